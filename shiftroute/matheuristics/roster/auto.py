"""The default rostering method: priced lines for the roster, and beside them the bound and exact repairs."""

from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.engine.side_rows import (
    search_until_feasible,
    search_with_repairs,
)
from shiftroute.matheuristics.roster.bounds import RosterBounds
from shiftroute.matheuristics.roster.methods import ENGINE
from shiftroute.matheuristics.roster.parameters import AutoParameters, RepairParameters
from shiftroute.models.roster.subproblem import variables_of
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.run import Run
from shiftroute.search.vns import vns

# The whole MIP is tried if the time limit has a second for this many variables.
_VARIABLES_A_SECOND = 20
_VARIABLES_ALWAYS_TRIED, _MOST_VARIABLES = 500, 5_000
_ITERATIONS_A_NODE = 100
_ITERATIONS_A_REPAIR = 2_000
_SHARE_TO_REPAIR, _SHARE_BEFORE_REPAIRS = 0.2, 0.15
_VARIABLES_PROVEN_A_SECOND, _SHARE_TO_SEARCH_IF_SHORT = 150, 0.93


def auto(instance: Instance, parameters: AutoParameters, run: Run[Roster]) -> None:
    if not (started := ENGINE.start(instance, parameters, run)):
        return
    (heuristic, bounds), budget, (own_rng, *other_rngs) = started, run.budget, run.rng.spawn(run.threads)
    dives_help = parameters.repairs and not (
        heuristic.arrays.weights.headcount or heuristic.arrays.typical_cost
    )
    search = heuristic.search
    if heuristic.left_to_a_solver:
        search = partial(search_with_repairs, heuristic, partial(_mip_repairs, heuristic, bounds))
    elif parameters.repairs and heuristic.arrays.weights.headcount and _mip_pays(heuristic, budget):
        search = partial(_search_then_repair, heuristic, bounds)
    elif run.threads == 1 and _is_short(heuristic, budget):
        # Each second is then worth most to the compiled search, whose multipliers soon give a bound.
        heuristic.search(budget.phase(_SHARE_TO_SEARCH_IF_SHORT), own_rng)
        _seek_a_plan(heuristic, bounds, budget.phase(), own_rng)
        bounds.relaxation(budget.phase())
        return
    searching = budget.phase(1 - _SHARE_TO_REPAIR if dives_help else 1)

    def prove_then_search() -> None:
        _prove(heuristic, bounds, searching, own_rng)
        search(searching.phase(), own_rng)

    others = [partial(search, searching.phase(), rng) for rng in other_rngs]
    run.side_by_side([prove_then_search, *others])
    if dives_help:
        repairs = budget.phase(iterations=(budget.iterations or 0) // _ITERATIONS_A_REPAIR)
        run.on_all_threads(partial(_repair, heuristic, bounds), repairs)


def _prove(heuristic: RosterHeuristic, bounds: RosterBounds, budget: Budget, rng: Generator) -> None:
    share = 0.7 if heuristic.run.threads > 1 else 0.35
    mip_pays = _mip_pays(heuristic, budget)
    prestart(int(mip_pays))
    heuristic.warm_up(rng)
    if not mip_pays:
        _seek_a_plan(heuristic, bounds, budget.phase(0.85), rng)
    bounds.tighten(budget.phase(share))
    bounds.branch(budget.phase(share if mip_pays or heuristic.run.threads == 1 else 1))
    if mip_pays:
        share = 0.97 if heuristic.run.threads > 1 else share
        nodes = 1 + (budget.iterations or 0) // _ITERATIONS_A_NODE
        with heuristic.run.despite_solver_errors():
            bounds.solve_full_model(budget.phase(share, iterations=nodes))


def _search_then_repair(
    heuristic: RosterHeuristic, bounds: RosterBounds, budget: Budget, rng: Generator
) -> None:
    """On a small roster, sub-MIPs settle the headcounts far better than the compiled search does."""
    heuristic.search(budget.phase(_SHARE_BEFORE_REPAIRS), rng)
    repairs = budget.phase(iterations=(budget.iterations or 0) // _ITERATIONS_A_REPAIR)
    if not repairs.exhausted():
        descents = _mip_repairs(heuristic, bounds, repairs, rng)
        vns([heuristic.reheating(rng)], descents, heuristic.run.incumbent, repairs, rng)


def _seek_a_plan(heuristic: RosterHeuristic, bounds: RosterBounds, budget: Budget, rng: Generator) -> None:
    """If the compiled search has not yet kept the side rows."""
    if not heuristic.best.feasible:
        search_until_feasible(
            heuristic, bounds.refute, partial(_mip_repairs, heuristic, bounds), budget.phase(), rng
        )


def _mip_repairs(
    heuristic: RosterHeuristic, bounds: RosterBounds, budget: Budget, rng: Generator
) -> list[Operator[Roster]]:
    return ENGINE.repairs(heuristic, bounds, RepairParameters(repair="mip"), budget, rng)


def _is_short(heuristic: RosterHeuristic, budget: Budget) -> bool:
    """Too short for a proof of optimality to be likely."""
    is_large = variables_of(heuristic.arrays) > _VARIABLES_PROVEN_A_SECOND * budget.seconds
    return not budget.counted and is_large and not _mip_pays(heuristic, budget)


def _mip_pays(heuristic: RosterHeuristic, budget: Budget) -> bool:
    affordable = 0 if budget.counted else min(_VARIABLES_A_SECOND * budget.seconds_left(), _MOST_VARIABLES)
    return variables_of(heuristic.arrays) <= max(_VARIABLES_ALWAYS_TRIED, affordable)


def _repair(heuristic: RosterHeuristic, bounds: RosterBounds, budget: Budget, rng: Generator) -> None:
    if not budget.exhausted():
        dives = RepairParameters(repair="dive", free_cells=300)
        if heuristic.left_to_a_solver or not heuristic.best.feasible:
            dives = RepairParameters()
        lns(ENGINE.repairs(heuristic, bounds, dives, budget, rng), heuristic.run.incumbent, budget, rng)
