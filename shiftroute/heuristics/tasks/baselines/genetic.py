"""The method `genetic`. One generation is one iteration."""

from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.tasks.baselines.builder import open_baseline
from shiftroute.heuristics.tasks.baselines.parameters import GeneticParameters
from shiftroute.heuristics.tasks.baselines.serial import SerialState, schedule
from shiftroute.heuristics.tasks.heuristic import TasksHeuristic, precompile_adopting, smallest_heuristic
from shiftroute.heuristics.tasks.kernels.data import new_workspace
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.tasks import Instance
from shiftroute.problems.tasks.parts import MAX_CREW
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# A cost, and the order of tasks that has it.
Individual = tuple[float, Ints]

_TASKS_A_BATCH = 500


def genetic(instance: Instance, parameters: GeneticParameters, run: Run[Solution]) -> None:
    if heuristic := open_baseline(instance, run, precompile_decoding):
        run.on_all_threads(partial(_evolve, heuristic, parameters), run.budget.phase())


@cache
def precompile_decoding() -> None:
    Decoder(smallest_heuristic(), np.random.default_rng(0)).decode(np.arange(1), Budget())
    precompile_adopting()


class Decoder:
    def __init__(self, heuristic: TasksHeuristic, rng: Generator) -> None:
        self._heuristic, self._workspace, tasks = (
            heuristic,
            new_workspace(heuristic.data, rng),
            heuristic.arrays.tasks,
        )
        for switch in ("pins", "earliest_wins"):
            self._workspace.choice[switch] = True
        self._workspace.choice["most_tries"] = 10**5
        windows = max(map(len, (*heuristic.arrays.start_windows, *heuristic.arrays.working_windows)))
        spans = np.zeros((2, (MAX_CREW + 1) * windows + tasks, 2))
        self._slate = SerialState(
            heuristic.arrays.ranking, spans, np.zeros(MAX_CREW, np.int64), np.zeros(tasks, bool)
        )

    def decode(self, order: Ints, budget: Budget) -> Solution:
        """Of the whole order, unless the time runs out."""
        stops, spare = self._heuristic.empty.stops.copy(), self._heuristic.empty.stops.copy()
        self._slate.had_turn[:] = False
        while len(order) and not budget.out_of_time():
            schedule(self._heuristic.data, stops, spare, self._workspace, self._slate, order[:_TASKS_A_BATCH])
            order = order[_TASKS_A_BATCH:]
        return Solution(self._heuristic.arrays, stops)


def _evolve(heuristic: TasksHeuristic, parameters: GeneticParameters, budget: Budget, rng: Generator) -> None:
    decoder, size, population = Decoder(heuristic, rng), parameters.population, list[Individual]()
    while not budget.exhausted():
        if budget.spent % parameters.generations == 0:
            population = []
        children = list[Individual]()
        while len(children) < size and not budget.out_of_time():
            order = (
                _child(population, parameters, rng) if population else rng.permutation(heuristic.arrays.tasks)
            )
            solution = decoder.decode(order, budget)
            heuristic.run.incumbent.offer(solution, "serial scheduler")
            children.append((solution.cost, order))
        population = sorted(children + population, key=lambda individual: individual[0])[:size]
        budget.spent += 1


def _child(population: list[Individual], parameters: GeneticParameters, rng: Generator) -> Ints:
    """Each parent is the fitter of two. The population is in order, fittest first."""
    mother, father = (population[rank][1] for rank in rng.integers(len(population), size=(2, 2)).min(axis=0))
    child = uniform_crossover(mother, father, rng) if rng.random() < parameters.crossover else mother.copy()
    for one in np.flatnonzero(rng.random(len(child)) < parameters.mutation):
        other = rng.integers(len(child))
        child[[one, other]] = child[[other, one]]
    return child


def uniform_crossover(mother: Ints, father: Ints, rng: Generator) -> Ints:
    """A coin keeps each task where the mother has it. The rest fill the gaps in the father's order."""
    kept, child = rng.random(len(mother)) < 0.5, mother.copy()
    child[~kept] = father[np.isin(father, mother[~kept])]
    return child
