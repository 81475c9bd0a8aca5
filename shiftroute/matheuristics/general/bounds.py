"""Solves of the whole program: for a first solution, the LP's advice, and the bound."""

from dataclasses import replace
from typing import cast

import numpy as np

from shiftroute.errors import InputError
from shiftroute.matheuristics.general.mip_search import Workbench
from shiftroute.matheuristics.general.neighbourhoods import releasing, support_of
from shiftroute.models.job import Outcome
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.search.budget import Budget, Halt

_EFFORT_TO_MEND = 3
_SHARE_TO_MEND = 0.5
_ITERATIONS_A_NODE = 10


def take_start(bench: Workbench, given: Floats) -> None:
    """The values that the model holds. Gaps are filled, and what breaks a row is planned again."""
    program, known = bench.program, ~np.isnan(given)
    if start := bench.point(given):
        bench.run.board.offer(start, "start")
        return
    x = program.tidied(np.nan_to_num(given))
    if not (support_of(program, x) & known).any():
        return
    rest = program.fixing(program.whole & known, x)
    if known[program.whole].all():  # an LP is left, and no other way to a solution is quicker
        found = bench.point(bench.solve(rest, None, bench.run.budget).answer)
    else:
        found, _ = bench.repair(rest, None, bench.run.budget.phase(_SHARE_TO_MEND), _EFFORT_TO_MEND)
    if found:
        bench.run.board.offer(found, "start")
    else:
        _mend(bench, x, known, bench.run.budget.phase(_SHARE_TO_MEND))


def _mend(bench: Workbench, x: Floats, known: Flags, budget: Budget) -> None:
    """Releases ever more decisions around the broken rows, until the rest can stay."""
    program = bench.program
    support = support_of(program, x) & known
    seeds = np.flatnonzero(
        bench.graph.in_rows(program.broken_rows(x) & ~_has_any(bench, ~known & ~program.whole))
    )
    count, found = 4, None
    while found is None and count < 2 * support.sum() and not budget.out_of_time():
        released = bench.graph.nearest(seeds, support, count, bench.run.rng)
        found, _ = bench.repair(releasing(program, x, released), None, budget, _EFFORT_TO_MEND)
        count *= 2
    if found:
        bench.run.board.offer(found, "mended start")


def relax(bench: Workbench, budget: Budget) -> None:
    outcome = bench.solve(replace(bench.program, whole=np.zeros_like(bench.program.whole)), None, budget)
    if outcome.status == "optimal" and outcome.bound is not None:
        bench.relaxed = outcome.answer
        bench.run.board.prove(outcome.bound, "lp")


def solve_whole(bench: Workbench, share: float) -> None:
    """For this share of the budget, and for longer while there is no solution at all."""
    board, budget = bench.run.board, bench.run.budget
    if board.best is not None and not share:
        return
    if not budget.counted:
        patience = _UntilSolution(bench, budget.phase(share))
        _solve(bench, replace(budget.phase(share if board.best else 1), halt=cast(Halt, patience)), None)
        return
    nodes = 1 + int(share * (budget.iterations or 0)) // _ITERATIONS_A_NODE
    while _solve(bench, budget.phase(), nodes) and board.best is None and not budget.out_of_time():
        nodes *= 10


def _solve(bench: Workbench, budget: Budget, nodes: int | None) -> bool:
    """False once there is nothing more to find."""
    board = bench.run.board

    def on_news(news: Outcome[Floats]) -> None:
        if found := bench.point(news.answer):
            board.offer(found, "mip")
        if news.bound is not None:
            board.prove(news.bound, "mip")

    start = None if board.best is None else board.best.x
    outcome = bench.solve(bench.program, start, budget, on_news, nodes=nodes, report_bounds=nodes is None)
    if found := bench.completed(outcome.answer, bench.run.budget):
        board.offer(found, "mip")
    on_news(outcome)
    if outcome.status in ("infeasible", "unbounded"):
        _explain_no_optimum(bench)
    elif outcome.status == "optimal" and board.best is None:
        board.notes.append("the solver's optimum breaks a constraint once it is rounded; tighten any big M")
    return outcome.status == "stopped"


def _explain_no_optimum(bench: Workbench) -> None:
    """A solver may say only "infeasible or unbounded"."""
    program, board = bench.program, bench.run.board
    if np.isinf(program.floor()):
        any_solution = replace(program, cost=np.zeros_like(program.cost))
        status = "optimal" if board.best else bench.solve(any_solution, None, bench.run.budget).status
        if status == "optimal":
            raise InputError("the objective can improve without end; bound the variables")
        if status != "infeasible":
            return
    if board.best is None:
        board.prove_infeasible("no values satisfy all the constraints")


def _has_any(bench: Workbench, columns: Flags) -> Flags:
    """By row."""
    return abs(bench.program.matrix) @ columns.astype(float) > 0


class _UntilSolution:
    """Stands in for the run's halt, and also stops a solve that has a solution once its share is over."""

    def __init__(self, bench: Workbench, share: Budget) -> None:
        self._run, self._share, self._started_without = bench.run, share, bench.run.board.best is None

    @property
    def reason(self) -> str | None:
        enough = self._started_without and self._run.board.best is not None and not self._share.seconds_left()
        return self._run.budget.halt.reason or ("enough" if enough else None)
