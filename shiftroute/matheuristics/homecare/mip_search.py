"""The methods `lns-mip` and `vns-mip`."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.homecare.walker import Walker
from shiftroute.heuristics.homecare.workbench import Workbench
from shiftroute.matheuristics.homecare.exact import open_with_bound
from shiftroute.matheuristics.homecare.parameters import LnsParameters, RepairParameters
from shiftroute.matheuristics.homecare.pool import RoutePool
from shiftroute.matheuristics.homecare.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.acceptance import Acceptance, Annealing, Threshold, no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.run import Run
from shiftroute.search.vns import vns

_SHAKES = (1, 2, 4, 8)
# Neighbourhoods are drawn at random, so one failure says little: a descent gives each this many.
_DRAWS = 4
_POOL_CAPACITY = 600
_NEW_PLANS_TO_RECOMBINE = 25


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Schedule]) -> None:
    if bench := _start(instance, parameters, run):
        run.side_by_side(lns_searches(bench, parameters, run.budget, run.threads))


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Schedule]) -> None:
    if bench := _start(instance, parameters, run):
        pool, searches = RoutePool(bench.tables, _POOL_CAPACITY), []
        for rng in run.rng.spawn(run.threads):
            budget, walker = run.budget.phase(), bench.walker()
            shakes = [Operator(f"shake-{steps}", partial(_shake, walker, steps)) for steps in _SHAKES]
            descents = _operators(bench, parameters, budget, pool) * _DRAWS
            searches.append(partial(vns, shakes, descents, run.board, budget, rng))
        run.side_by_side(searches)


def lns_searches(
    bench: Workbench, parameters: LnsParameters, budget: Budget, count: int
) -> list[Callable[[], None]]:
    """LNS loops that share their best plan and a pool of routes, each for a thread of its own."""
    pool, accept = RoutePool(bench.tables, _POOL_CAPACITY), _acceptance(parameters.acceptance, bench.cooling)
    searches: list[Callable[[], None]] = []
    for rng in bench.run.rng.spawn(count):
        own = budget.phase()
        searches.append(
            partial(lns, _operators(bench, parameters, own, pool), bench.run.board, own, rng, accept)
        )
    return searches


def _start(instance: Instance, parameters: RepairParameters, run: Run[Schedule]) -> Workbench | None:
    bench = open_with_bound(instance, parameters, run)
    if bench is not None:
        prestart(run.threads)
        if parameters.initial == "heuristic":
            bench.warm_up(share=0.2)
    return bench


def _acceptance(name: str, cooling: Annealing) -> Acceptance:
    return {"no-worse": no_worse, "annealing": cooling, "threshold": Threshold(cooling.first)}[name]


def _shake(walker: Walker, steps: int, schedule: Schedule, _: Generator) -> Schedule:
    """A few steps of ruin and recreate, accepted whatever they cost."""
    walker.restart(schedule)
    walker.advance(steps, np.inf)
    return walker.current()


def _operators(
    bench: Workbench, parameters: RepairParameters, budget: Budget, pool: RoutePool
) -> list[Operator[Schedule]]:
    """The MIP repairs, which feed the pool, and set partitioning, which waits until they have."""
    repairer, new_plans = Repairer(bench, parameters, budget), 0

    def repair(operator: Operator[Schedule], schedule: Schedule, rng: Generator) -> Schedule | None:
        nonlocal new_plans
        candidate = operator.apply(schedule, rng)
        if candidate is not None and candidate.routes != schedule.routes:
            pool.add(candidate)
            new_plans += 1
        return candidate

    def recombine(schedule: Schedule, _: Generator) -> Schedule | None:
        nonlocal new_plans
        if new_plans < _NEW_PLANS_TO_RECOMBINE:
            return None
        new_plans = 0
        return repairer.recombine(schedule, pool.columns(), parameters.repair_seconds)

    repairs = [Operator(operator.name, partial(repair, operator)) for operator in repairer.operators()]
    return [*repairs, Operator("set-partitioning", recombine)]
