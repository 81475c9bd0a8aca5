"""The paper's constructions and configurations as methods. docs/homecare.md lists our choices in them."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.errors import InputError, quote
from shiftroute.heuristics.homecare.baselines import kernels
from shiftroute.heuristics.homecare.baselines.flaws import SHAKES
from shiftroute.heuristics.homecare.baselines.parameters import VnsParameters
from shiftroute.heuristics.homecare.baselines.search import Assignments, Configuration, Search
from shiftroute.heuristics.homecare.kernels.data import NOBODY
from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.arrays import Tables, smallest_tables
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.schedule import Schedule, indexed_plan
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

_FULL = Configuration("full-vns", SHAKES, (kernels.PRIORITY_SEARCH, kernels.AVAILABILITY_SEARCH))
_PBS = Configuration("pbs-vns", SHAKES, (kernels.PRIORITY_SEARCH,))
_AVS = Configuration("avs-vns", SHAKES, (kernels.AVAILABILITY_SEARCH,))
_HC = Configuration("hc-vns", SHAKES[:-1], (kernels.HILL_CLIMBING,))
_NO_TEMPERATURE = Annealing(1.0, 1.0)


def _construction(name: str, instance: Instance, _: Parameters, run: Run[Schedule]) -> None:
    if _open(instance, name, exercise_constructions, run):
        _explain(run)


def _vns(
    configuration: Configuration, instance: Instance, parameters: VnsParameters, run: Run[Schedule]
) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        assert day is not None
        kernel = Search(day, start, configuration, budget, rng)
        anneal(kernel, _NO_TEMPERATURE, run.board, budget)

    configuration = configuration._replace(always_moves=parameters.acceptance == "always")
    if day := _open(instance, parameters.initial, exercise_vns, run):
        assert run.board.best is not None
        owners = run.board.best.worker_of()
        start = np.array([owners.get(role, NOBODY) for role in range(day.tables.roles)])
        run.on_all_threads(search, run.budget)
        _explain(run)


def _explain(run: Run[Schedule]) -> None:
    board = run.board
    if board.objective is None:
        board.notes.append(
            'this method found no plan that serves every visit; the method "auto" may find one'
        )
    elif board.trace[-1].operator == "start":
        board.notes.append("this method found nothing better than the starting plan, so that is the result")


greedy, flat_costs = (partial(_construction, name) for name in ("greedy", "flat-costs"))
full_vns, pbs_vns, avs_vns, hc_vns = (partial(_vns, each) for each in (_FULL, _PBS, _AVS, _HC))


def _open(
    instance: Instance, construction: str, exercise: Callable[[], None], run: Run[Schedule]
) -> Assignments | None:
    """Puts a first plan on the scoreboard. None if there are no visits."""
    tables = Tables(instance)
    _require_fixed_starts(tables)
    if not tables.roles:
        run.board.offer(Schedule(tables, {}, np.zeros(0), 0.0), "construction")
        run.board.prove(0.0, "no visits")
        return None
    compile_first(exercise, run.budget)
    if isinstance(run.start, Plan):  # it may start visits late, so it is kept as it is
        routes, starts = indexed_plan(tables, run.start)
        times = np.array([starts.get(role, 0.0) for role in range(tables.roles)])
        run.board.offer(Schedule(tables, routes, times, check(instance, run.start).objective), "start")
    day = Assignments(tables)
    run.board.offer(day.construct(construction == "flat-costs", run.rng), construction)
    return day


def _require_fixed_starts(tables: Tables) -> None:
    if tables.movable.any():
        role = int(tables.movable.argmax())
        visit = tables.instance.visits[tables.visit[role]].id
        raise InputError(
            f"the paper's methods need fixed start times, but visit {quote(visit)} may start from minute "
            f'{tables.opens[role]:g} to {tables.due[role]:g}; use the method "auto" or "vns-mip"'
        )


@cache
def exercise_constructions() -> None:
    Assignments(smallest_tables()).construct(True, np.random.default_rng(0))


@cache
def exercise_vns() -> None:
    exercise_constructions()
    day = Assignments(smallest_tables())
    Search(day, np.zeros(1, np.int64), _FULL, Budget(), np.random.default_rng(0)).advance(1, 0.0)
