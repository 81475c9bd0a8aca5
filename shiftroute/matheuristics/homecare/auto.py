"""The default home-care method: ruin and recreate for the plan, and a proof beside it."""

from functools import partial

from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.matheuristics.engine.side_rows import (
    search_until_feasible,
    search_with_repairs,
)
from shiftroute.matheuristics.homecare.bounds import HomecareBounds
from shiftroute.matheuristics.homecare.methods import ENGINE
from shiftroute.matheuristics.homecare.parameters import AutoParameters, RepairParameters
from shiftroute.matheuristics.homecare.subproblems import recombine
from shiftroute.models.homecare.whole import legs_before_pruning
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget
from shiftroute.search.protocols import MipLimits
from shiftroute.search.run import Run

_ITERATIONS_A_PRICING = 100
_SHARE_TO_WARM_UP, _SHARE_TO_PROVE_ALONE = 0.05, 0.3
_SHARE_TO_SEEK = 0.4
# Branching closes little of a large week's gap, so a second round of annealing gains more.
_SHARE_TO_PROVE_A_WEEK, _MOST_LEGS_PROVEN_IN_A_WEEK = 0.4, 20_000
# The MIP is tried if the time left has a second for this many legs: enough to reach a bound.
_LEGS_A_SECOND = 2800
_LEGS_ALWAYS_TRIED = 2_000
_LEGS_IN_A_COUNTED_RUN = 15_000
_MOST_LEGS = 200_000
# Past this size there is one round of annealing a thread, and so nothing to recombine.
_MOST_ROLES_RECOMBINED = 200


def auto(instance: Instance, parameters: AutoParameters, run: Run[Schedule]) -> None:
    if not (started := ENGINE.start(instance, parameters, run)):
        return
    heuristic, bounds = started
    if run.threads > 1:
        search = partial(_search, heuristic, bounds, run.threads - 1, parameters.repairs)
        run.side_by_side([search, partial(_prove_then_search, heuristic, bounds)])
    else:
        _prove(heuristic, bounds, _SHARE_TO_PROVE_ALONE)
        _search(heuristic, bounds, 1, parameters.repairs)


def _prove_then_search(heuristic: HomecareHeuristic, bounds: HomecareBounds) -> None:
    if heuristic.arrays.week and legs_before_pruning(heuristic.arrays) > _MOST_LEGS_PROVEN_IN_A_WEEK:
        _prove(heuristic, bounds, _SHARE_TO_PROVE_A_WEEK)
        heuristic.on_threads(heuristic.search, heuristic.run.budget.phase(0.97), 1)
        return
    _prove(heuristic, bounds, 0.97)
    heuristic.on_threads(heuristic.polish, heuristic.run.budget.phase(0.97), 1)


def _prove(heuristic: HomecareHeuristic, bounds: HomecareBounds, share: float) -> None:
    """The MIP takes over if there is no plan yet, or if the tree ends without a proof."""
    heuristic.warm_up(_SHARE_TO_WARM_UP, threads=1)
    whole = heuristic.run.budget
    budget = whole.phase(share, iterations=1 + (whole.iterations or 0) // _ITERATIONS_A_PRICING)
    is_small = legs_before_pruning(heuristic.arrays) <= _LEGS_ALWAYS_TRIED
    if heuristic.arrays.side and not heuristic.best.feasible and not is_small:
        repairs = partial(ENGINE.repairs, heuristic, bounds, RepairParameters())
        search_until_feasible(
            heuristic,
            bounds.refute,
            repairs,
            whole.phase(_SHARE_TO_SEEK * share),
            heuristic.run.rng.spawn(1)[0],
        )
    if heuristic.best.feasible or not _mip_pays(heuristic, budget):
        has_rows = heuristic.arrays.side or heuristic.arrays.week
        bounds.relaxation(budget.phase(bounds.share_for_rounds) if is_small and has_rows else budget)
    if not budget.exhausted() and _mip_pays(heuristic, budget):
        with heuristic.run.despite_solver_errors():
            bounds.solve_full_model(budget.phase())


def _mip_pays(heuristic: HomecareHeuristic, budget: Budget) -> bool:
    affordable = _LEGS_IN_A_COUNTED_RUN if budget.counted else _LEGS_A_SECOND * budget.seconds_left()
    return legs_before_pruning(heuristic.arrays) <= min(max(affordable, _LEGS_ALWAYS_TRIED), _MOST_LEGS)


def _search(heuristic: HomecareHeuristic, bounds: HomecareBounds, threads: int, repairs: bool) -> None:
    budget = heuristic.run.budget
    if heuristic.left_to_a_solver:
        prestart(threads)
        operators = partial(ENGINE.repairs, heuristic, bounds, RepairParameters())
        heuristic.on_threads(partial(search_with_repairs, heuristic, operators), budget.phase(), threads)
        return
    if not repairs or heuristic.arrays.roles > _MOST_ROLES_RECOMBINED:
        heuristic.on_threads(heuristic.search, budget.phase(), threads)
        return
    prestart(1)
    heuristic.pools_every_batch = True
    heuristic.on_threads(heuristic.explore, budget.phase(0.88), threads)
    recombining = budget.phase(0.7)
    limits = MipLimits(
        heuristic.run.solver, recombining.seconds, RepairParameters().repair_nodes, recombining
    )
    if recombined := recombine(heuristic, heuristic.empty_search(), limits, heuristic.best):
        heuristic.run.incumbent.offer(recombined, "set-partitioning")
    heuristic.on_threads(heuristic.polish, budget.phase(0.12 if budget.counted else 1), threads)
