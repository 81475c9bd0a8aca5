"""The default dial-a-ride method.

OR-Tools builds routes. One thread takes them on by ruin and recreate, set partitioning and OR-Tools
again. Another works on the proof, and joins the search when it can do no more.
"""

from collections.abc import Callable
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.matheuristics.darp.bounds import FEW_FRAGMENTS, DarpBounds
from shiftroute.matheuristics.darp.methods import ENGINE
from shiftroute.matheuristics.darp.parameters import MOST_FRAGMENTS, AutoParameters
from shiftroute.matheuristics.darp.recombining import recombine
from shiftroute.matheuristics.darp.relinking import can_relink, relink
from shiftroute.matheuristics.darp.routing import (
    MOST_REQUESTS_ROUTED,
    TO_A_LOCAL_OPTIMUM,
    Router,
    needs_a_start,
)
from shiftroute.problems.darp import Instance
from shiftroute.problems.darp.arcs import arc_count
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
    heuristic, bounds = started
    heuristic.pools_every_batch = parameters.repairs and heuristic.arrays.requests <= MOST_REQUESTS_ROUTED
    _build(heuristic, run.rng)
    heuristic.minimise_fleet(run.budget)
    if run.threads == 1:
        _prove(heuristic, bounds, 0.5, run.rng)
        _improve(heuristic, run.rng)
        return

    def prove(rng: Generator) -> None:
        _prove(heuristic, bounds, 0.95, rng)
        follow(rng)

    def follow(rng: Generator) -> None:
        heuristic.search(run.budget.phase(), rng)

    roles: list[Callable[[Generator], None]] = [
        partial(_improve, heuristic),
        prove,
        *[follow] * (run.threads - 2),
    ]
    run.side_by_side(
        [partial(role, rng) for role, rng in zip(roles, run.rng.spawn(run.threads), strict=True)]
    )


def _build(heuristic: DarpHeuristic, rng: Generator) -> None:
    """OR-Tools starts from the user's plan if there is one, and otherwise from nothing.

    Ruin and recreate is quicker to complete a plan, and to improve one under pins, a change cost or breaks.
    """
    if (reference := heuristic.run.reference) and (reference.binds or not heuristic.best.feasible):
        return
    if needs_a_start(heuristic.arrays):
        return
    budget = heuristic.run.budget.phase(0.1, at_most=3.0, iterations=30)
    if heuristic.arrays.requests > MOST_REQUESTS_ROUTED:
        _route_groups(heuristic, budget, rng)
        return
    start = heuristic.best.typed_routes if reference else {}
    with heuristic.run.despite_solver_errors():
        Router(heuristic, TO_A_LOCAL_OPTIMUM, budget, rng).route_all(start)


def _improve(heuristic: DarpHeuristic, rng: Generator) -> None:
    run, budget = heuristic.run, heuristic.run.budget
    relinks = heuristic.pools_every_batch and can_relink(heuristic) and not budget.counted
    heuristic.explore(budget.phase(0.7 if relinks else 0.85), rng)
    if relinks:
        with run.despite_solver_errors():
            relink(heuristic, budget.phase(0.75), rng)
    elif heuristic.pools_every_batch and not budget.out_of_time():
        seconds = min(0.55 * budget.seconds_left(), _MOST_SECONDS_TO_RECOMBINE)
        limits = MipLimits(run.solver, seconds, 0, budget)
        with heuristic.run.despite_solver_errors():
            if found := recombine(heuristic.evaluator(rng), heuristic.pool, limits, heuristic.best):
                run.incumbent.offer(found, "set-partitioning")
    _route_groups(heuristic, budget.phase(0.25, at_most=2.0, iterations=1), rng)
    heuristic.polish(budget.phase(0.15 if budget.counted else 1), rng)


def _route_groups(heuristic: DarpHeuristic, budget: Budget, rng: Generator) -> None:
    with heuristic.run.despite_solver_errors():
        lns(
            [Router(heuristic, TO_A_LOCAL_OPTIMUM, budget, rng).operator()],
            heuristic.run.incumbent,
            budget,
            rng,
        )


def _prove(heuristic: DarpHeuristic, bounds: DarpBounds, share: float, rng: Generator) -> None:
    whole = heuristic.run.budget
    budget = whole.phase(share, iterations=1 + (whole.iterations or 0) // _ITERATIONS_A_ROUND)
    heuristic.search(heuristic.warm_up_budget(), rng)
    bounds.relax_fragments(budget.phase(0.8), FEW_FRAGMENTS if budget.counted else MOST_FRAGMENTS)
    bounds.relax_routes(budget.phase(0.8 if heuristic.run.threads > 1 else 0.4))
    if bounds.has_fragments or arc_count(heuristic.arrays, heuristic.arcs) <= _ARCS_FOR_THE_COMPACT_MODEL:
        with heuristic.run.despite_solver_errors():
            (bounds.solve_fragments if bounds.has_fragments else bounds.solve_full_model)(budget)
