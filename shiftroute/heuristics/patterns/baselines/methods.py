"""The paper's configurations as methods. An iteration is a pass, from its thread's best plan."""

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.heuristics.patterns.baselines import kernels
from shiftroute.heuristics.patterns.baselines.kernels import Rates, Recipe, Scale
from shiftroute.heuristics.patterns.baselines.parameters import HybridParameters
from shiftroute.heuristics.patterns.heuristic import PatternsHeuristic, smallest_heuristic
from shiftroute.heuristics.patterns.local_search import PatternsSearch
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.patterns import Instance
from shiftroute.problems.patterns.arrays import InstanceArrays
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# A call of a kernel handles about this many cells, and then the clock is read.
_CELLS_A_BATCH = 20_000_000


def current(instance: Instance, _: Parameters, run: Run[Solution]) -> None:
    PatternsHeuristic.open(instance, run, precompile_passes)


def configured(instance: Instance, parameters: Parameters, run: Run[Solution]) -> None:
    """The parameters say which parts run: cooling has a temperature, and each VNS a count."""

    def repeat(budget: Budget, rng: Generator) -> None:
        local_search = heuristic.local_search(rng)
        while not budget.exhausted():
            for stage in _one_pass(local_search, parameters):
                if run.incumbent.would_improve(local_search.best_cost()):
                    run.incumbent.offer(local_search.best(), stage)
                if budget.out_of_time():
                    return
            budget.spent += 1

    compile_first(precompile_passes, run.budget)
    heuristic = PatternsHeuristic.prepare(instance, run)
    run.on_all_threads(repeat, run.budget.phase())


def ruined_by_evolution(local_search: PatternsSearch, rates: Rates) -> Ints:
    """The employees that selection and mutation would take out of the search's plan, in random order."""
    fitness = np.zeros(local_search.arrays.staff)
    count = kernels.ruin(local_search.data, local_search.state, scale_of(local_search.arrays), rates, fitness)
    return local_search.state.ruined[:count].astype(np.int64)


def scale_of(arrays: InstanceArrays) -> Scale:
    shares, cover = arrays.instance.weights.shares(), arrays.cover
    both = shares["demand"] + shares["evenness"]
    return Scale(arrays.fitness(0.0), cover.point, both, arrays.unlisted_loss, cover.hours)


@cache
def precompile_passes() -> None:
    heuristic = smallest_heuristic()
    list(
        _one_pass(
            heuristic.local_search(heuristic.run.rng), HybridParameters(cooling_rate=0.5, sequential_vns=1)
        )
    )


def _one_pass(local_search: PatternsSearch, parameters: Parameters) -> Iterator[str]:
    """Yields the stage's name after each batch of work."""
    settings = parameters.model_dump()
    lines_a_batch = max(
        1, _CELLS_A_BATCH // (local_search.state.margin.size + local_search.state.lines.skills.shape[1] * 100)
    )
    if "temperature" in settings:
        yield from _cooling(local_search, settings, lines_a_batch)
        local_search.restart(local_search.best())
    for batch in _batches(settings.get("sequential_vns", 0), lines_a_batch):
        kernels.vns(local_search.data, local_search.state, batch, settings["tries"])
        yield "vns"


def _cooling(local_search: PatternsSearch, settings: dict[str, float], lines_a_batch: int) -> Iterator[str]:
    rates = Rates(*(float(settings.get(name, 0)) for name in Rates._fields))
    recipe = Recipe(
        cooling_rate=settings["cooling_rate"],
        rates=rates,
        internal_vns=int(settings.get("internal_vns", 0)),
        tries=int(settings.get("tries", 0)),
        single_moves=int(settings.get("moves", 0)),
    )
    temperature = float(settings["temperature"])
    steps = math.ceil(
        math.log(settings["final_temperature"] / temperature) / math.log(1 - recipe.cooling_rate)
    )
    lines_a_step = recipe.single_moves or local_search.arrays.staff + recipe.internal_vns
    fitness = np.zeros(local_search.arrays.staff)
    cool = partial(
        kernels.cool, local_search.data, local_search.state, scale_of(local_search.arrays), recipe, fitness
    )
    for batch in _batches(steps, max(1, lines_a_batch // lines_a_step)):
        temperature = cool(batch, temperature)
        yield "annealing" if recipe.single_moves else "ersr"


def _batches(total: int, size: int) -> Iterator[int]:
    return (min(size, total - done) for done in range(0, total, size))
