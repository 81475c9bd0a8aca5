"""Solves of the whole program: for a first solution, the LP's advice, and the bound."""

from dataclasses import replace
from typing import cast

import numpy as np

from shiftroute.errors import InputError
from shiftroute.matheuristics.general.mip_search import MipSearch
from shiftroute.matheuristics.general.neighbourhoods import releasing, support_of
from shiftroute.models.job import Outcome
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.search.budget import Budget, Halt

_EFFORT_TO_REPAIR = 3
_SHARE_TO_REPAIR = 0.5
_ITERATIONS_A_NODE = 10


def take_start(mip: MipSearch, given: Floats) -> None:
    """The values that the model holds. Gaps are filled, and what breaks a row is planned again."""
    program, known = mip.program, ~np.isnan(given)
    if start := mip.point(given):
        mip.run.incumbent.offer(start, "start")
        return
    x = program.tidied(np.nan_to_num(given))
    if not (support_of(program, x) & known).any():
        return
    rest = program.fixing(program.whole & known, x)
    if known[program.whole].all():  # an LP is left, and no other way to a solution is quicker
        found = mip.point(mip.solve(rest, None, mip.run.budget).answer)
    else:
        found, _ = mip.repair(rest, None, mip.run.budget.phase(_SHARE_TO_REPAIR), _EFFORT_TO_REPAIR)
    if found:
        mip.run.incumbent.offer(found, "start")
    else:
        _repair(mip, x, known, mip.run.budget.phase(_SHARE_TO_REPAIR))


def _repair(mip: MipSearch, x: Floats, known: Flags, budget: Budget) -> None:
    """Releases ever more decisions around the broken rows, until the rest can stay."""
    program = mip.program
    support = support_of(program, x) & known
    seeds = np.flatnonzero(
        mip.graph.in_rows(program.broken_rows(x) & ~_has_any(mip, ~known & ~program.whole))
    )
    count, found = 4, None
    while found is None and count < 2 * support.sum() and not budget.out_of_time():
        released = mip.graph.nearest(seeds, support, count, mip.run.rng)
        found, _ = mip.repair(releasing(program, x, released), None, budget, _EFFORT_TO_REPAIR)
        count *= 2
    if found:
        mip.run.incumbent.offer(found, "mended start")


def relax(mip: MipSearch, budget: Budget) -> None:
    outcome = mip.solve(replace(mip.program, whole=np.zeros_like(mip.program.whole)), None, budget)
    if outcome.status == "optimal" and outcome.bound is not None:
        mip.relaxed = outcome.answer
        mip.run.incumbent.prove(outcome.bound, "lp")


def solve_whole(mip: MipSearch, share: float) -> None:
    """For this share of the budget, and for longer while there is no solution at all."""
    incumbent, budget = mip.run.incumbent, mip.run.budget
    if incumbent.solution is not None and not share:
        return
    if not budget.counted:
        patience = _UntilSolution(mip, budget.phase(share))
        _solve(
            mip, replace(budget.phase(share if incumbent.solution else 1), halt=cast(Halt, patience)), None
        )
        return
    nodes = 1 + int(share * (budget.iterations or 0)) // _ITERATIONS_A_NODE
    while _solve(mip, budget.phase(), nodes) and incumbent.solution is None and not budget.out_of_time():
        nodes *= 10


def _solve(mip: MipSearch, budget: Budget, nodes: int | None) -> bool:
    """False once there is nothing more to find."""
    incumbent = mip.run.incumbent

    def callback(update: Outcome[Floats]) -> None:
        if found := mip.point(update.answer):
            incumbent.offer(found, "mip")
        if update.bound is not None:
            incumbent.prove(update.bound, "mip")

    start = None if incumbent.solution is None else incumbent.solution.x
    outcome = mip.solve(mip.program, start, budget, callback, nodes=nodes, report_bounds=nodes is None)
    if found := mip.completed(outcome.answer, mip.run.budget):
        incumbent.offer(found, "mip")
    callback(outcome)
    if outcome.status in ("infeasible", "unbounded"):
        _explain_no_optimum(mip)
    elif outcome.status == "optimal" and incumbent.solution is None:
        incumbent.notes.append(
            "the solver's optimum breaks a constraint once it is rounded; tighten any big M"
        )
    return outcome.status == "stopped"


def _explain_no_optimum(mip: MipSearch) -> None:
    """A solver may say only "infeasible or unbounded"."""
    program, incumbent = mip.program, mip.run.incumbent
    if np.isinf(program.lower_bound()):
        any_solution = replace(program, cost=np.zeros_like(program.cost))
        status = "optimal" if incumbent.solution else mip.solve(any_solution, None, mip.run.budget).status
        if status == "optimal":
            raise InputError("the objective can improve without end; bound the variables")
        if status != "infeasible":
            return
    if incumbent.solution is None:
        incumbent.prove_infeasible("no values satisfy all the constraints")


def _has_any(mip: MipSearch, columns: Flags) -> Flags:
    """By row."""
    return abs(mip.program.matrix) @ columns.astype(float) > 0


class _UntilSolution:
    """Stands in for the run's halt, and also stops a solve that has a solution once its share is over."""

    def __init__(self, mip: MipSearch, share: Budget) -> None:
        self._run, self._share, self._started_without = mip.run, share, mip.run.incumbent.solution is None

    @property
    def reason(self) -> str | None:
        enough = (
            self._started_without
            and self._run.incumbent.solution is not None
            and not self._share.seconds_left()
        )
        return self._run.budget.halt.reason or ("enough" if enough else None)
