"""Ways to prove a bound that several problems share."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from numpy.random import Generator

from shiftroute.errors import ModelTooLarge
from shiftroute.models.job import Answer, Formulation, Job, Outcome
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import S
from shiftroute.search.protocols import Bounds, Heuristic
from shiftroute.search.run import Run


def solve_whole_mip(
    build: Callable[[], Formulation[Answer]],
    run: Run[S],
    budget: Budget,
    source: str,
    adopt: Callable[[Answer], S | None],
    prove: Callable[[float, str], None] | None = None,
    **options: Any,
) -> Outcome[Answer]:
    """Passes on each solution and bound as the solver finds it. The `options` are a job's."""

    def callback(outcome: Outcome[Answer]) -> None:
        if outcome.answer is not None and (solution := adopt(outcome.answer)):
            run.incumbent.offer(solution, source, tallied=True)
        if outcome.bound is not None:
            (prove or run.incumbent.prove)(outcome.bound, source)

    options.setdefault("purpose", "prove")
    job = Job(build, run.solver, budget.iterations, report_bounds=not budget.counted, **options)
    with run.incumbent.tallying(source):
        return solve_mip(job, budget, callback)


def relax_then_solve(heuristic: Heuristic[Any], bounds: Bounds, initial: str, share_to_relax: float) -> None:
    """The method `exact`. If the model is too large, the time goes to the heuristic."""
    budget = heuristic.run.budget
    if initial == "heuristic":
        heuristic.warm_up()
    bounds.relaxation(budget.phase(share_to_relax))
    try:
        bounds.solve_full_model(budget.phase())
    except ModelTooLarge as reason:
        heuristic.run.incumbent.notes.append(f"{reason}, so the bound is a relaxation's")
        heuristic.improve()


def bound_beside_search(
    heuristic: Heuristic[Any], bounds: Bounds, solve_small: Callable[[Budget], None] | None
) -> None:
    """All threads search, and one first proves a bound: with `solve_small`, by the full model too."""
    run, alone = heuristic.run, heuristic.run.threads == 1

    def prove_then_search(rng: Generator) -> None:
        # A small instance's ascent soon ends. A large one's search has one round, so a second adds little.
        bounds.relaxation(run.budget.phase(0.25 if alone else 0.9))
        if solve_small:
            with suppress(ModelTooLarge), run.despite_solver_errors():
                solve_small(run.budget.phase(0.7 if alone else 1))
        heuristic.search(run.budget.phase(), rng)

    if solve_small:
        heuristic.warm_up()
    first, *others = run.rng.spawn(run.threads)
    searches = [partial(heuristic.search, run.budget.phase(), rng) for rng in others]
    run.side_by_side([partial(prove_then_search, first), *searches])
