"""The default dial-a-ride method.

OR-Tools builds routes. One thread takes them on by ruin and recreate, set partitioning and OR-Tools
again. Another works on the proof, and joins the search when it can do no more.
"""

from collections.abc import Callable
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.darp.heuristic import Workbench
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.matheuristics.darp.bounds import FEW_FRAGMENTS, DarpBounds
from shiftroute.matheuristics.darp.methods import ENGINE
from shiftroute.matheuristics.darp.parameters import MOST_FRAGMENTS, AutoParameters
from shiftroute.matheuristics.darp.recombining import recombine
from shiftroute.matheuristics.darp.routing import MOST_REQUESTS_ROUTED, TO_A_LOCAL_OPTIMUM, Router
from shiftroute.problems.darp import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.protocols import MipLimits
from shiftroute.search.run import Run

_ITERATIONS_A_ROUND = 1000
_ARCS_FOR_THE_COMPACT_MODEL = 600
_MOST_SECONDS_TO_RECOMBINE = 6.0


def auto(instance: Instance, parameters: AutoParameters, run: Run[Solution]) -> None:
    if not (started := ENGINE.start(instance, parameters, run, solvers=min(2, run.threads))):
        return
    bench, bounds = started
    bench.pools_every_batch = parameters.repairs and bench.tables.requests <= MOST_REQUESTS_ROUTED
    _build(bench, run.rng)
    if run.threads == 1:
        _prove(bench, bounds, 0.5, run.rng)
        _improve(bench, run.rng)
        return

    def prove(rng: Generator) -> None:
        _prove(bench, bounds, 0.95, rng)
        follow(rng)

    def follow(rng: Generator) -> None:
        bench.search(run.budget.phase(), rng)

    roles: list[Callable[[Generator], None]] = [
        partial(_improve, bench),
        prove,
        *[follow] * (run.threads - 2),
    ]
    run.side_by_side(
        [partial(role, rng) for role, rng in zip(roles, run.rng.spawn(run.threads), strict=True)]
    )


def _build(bench: Workbench, rng: Generator) -> None:
    """OR-Tools starts from the user's plan if there is one, and otherwise from nothing.

    Ruin and recreate is quicker to complete a plan, and to improve one under pins or a change cost.
    """
    if (anchor := bench.run.anchor) and (anchor.binds or not bench.best.feasible):
        return
    budget = bench.run.budget.phase(0.1, at_most=3.0, iterations=30)
    if bench.tables.requests > MOST_REQUESTS_ROUTED:
        _route_groups(bench, budget, rng)
        return
    start = bench.best.routes if anchor else ()
    with bench.run.despite_solver_errors():
        Router(bench, TO_A_LOCAL_OPTIMUM, budget, rng).route_all(start)


def _improve(bench: Workbench, rng: Generator) -> None:
    run, budget = bench.run, bench.run.budget
    bench.explore(budget.phase(0.85), rng)
    if bench.pools_every_batch and not budget.out_of_time():
        seconds = min(0.55 * budget.seconds_left(), _MOST_SECONDS_TO_RECOMBINE)
        limits = MipLimits(run.solver, seconds, 0, budget)
        with bench.run.despite_solver_errors():
            if found := recombine(bench.garage(rng), bench.pool, limits, bench.best):
                run.board.offer(found, "set-partitioning")
    _route_groups(bench, budget.phase(0.25, at_most=2.0, iterations=1), rng)
    bench.polish(budget.phase(0.15 if budget.counted else 1), rng)


def _route_groups(bench: Workbench, budget: Budget, rng: Generator) -> None:
    with bench.run.despite_solver_errors():
        lns([Router(bench, TO_A_LOCAL_OPTIMUM, budget, rng).operator()], bench.run.board, budget, rng)


def _prove(bench: Workbench, bounds: DarpBounds, share: float, rng: Generator) -> None:
    whole = bench.run.budget
    budget = whole.phase(share, iterations=1 + (whole.iterations or 0) // _ITERATIONS_A_ROUND)
    bench.search(bench.warm_up_budget(), rng)
    bounds.relaxation(budget.phase(0.8), FEW_FRAGMENTS if budget.counted else MOST_FRAGMENTS)
    if bounds.has_fragments or bench.arcs.sum() <= _ARCS_FOR_THE_COMPACT_MODEL:
        with bench.run.despite_solver_errors():
            (bounds.solve_fragments if bounds.has_fragments else bounds.solve_full_model)(budget)
