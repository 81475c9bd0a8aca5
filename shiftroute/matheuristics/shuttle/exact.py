"""The method `exact`, which is also the command `bound`."""

from functools import cache
from typing import Any

from shiftroute.heuristics.aside import compiling_aside
from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.heuristics.shuttle.solution import Solution
from shiftroute.heuristics.shuttle.workbench import (
    Workbench,
    exercise_duties,
    exercise_routing,
    smallest_bench,
)
from shiftroute.matheuristics.shuttle.parameters import StartParameters
from shiftroute.matheuristics.shuttle.relaxation import prove_by_relaxation
from shiftroute.models.door import prestart, solve_mip
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.models.shuttle.whole import Limits, NoJointModel, Whole, require_few_offers
from shiftroute.problems.shuttle import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

SOURCE = "joint MIP"
_SECONDS_FOR_A_FIRST_BOUND = 0.3
# For each pair of a worker and a shift, the relaxation gains nothing after this long.
_SECONDS_AN_OFFER = 0.02


def exact(instance: Instance, parameters: StartParameters, run: Run[Solution]) -> None:
    if not (bench := open_with_bound(instance, parameters, run, share=0)):
        return
    try:
        require_few_offers(bench.tables)
        prove_by_relaxation(bench, run.budget.phase(0.1, at_most=_SECONDS_FOR_A_FIRST_BOUND))
        if parameters.initial == "heuristic":
            bench.warm_up()
        solve_jointly(bench, run.budget.phase(), Limits())
    except NoJointModel as reason:
        run.board.notes.append(f"{reason}. The bound is a relaxation's")
        prove_by_relaxation(bench, run.budget.phase(0.8))
        bench.search(run.budget.phase())


def open_with_bound(
    instance: Instance, parameters: SearchParameters, run: Run[Solution], share: float
) -> Workbench | None:
    """A workbench whose scoreboard has a first plan and a bound; None if there is no more to do."""
    if bench := Workbench.open(instance, run, parameters, exercise_all_kernels):
        bench.construct()
        prove_by_relaxation(
            bench, run.budget.phase(share, at_most=_SECONDS_AN_OFFER * bench.tables.eligible.sum())
        )
    return None if run.budget.out_of_time() else bench


@cache
def exercise_all_kernels() -> None:
    with compiling_aside(exercise_routing_and_pricing):
        exercise_duties()
    exercise_routing_and_pricing()


def exercise_routing_and_pricing() -> None:
    exercise_routing()
    prove_by_relaxation(smallest_bench(), Budget(iterations=1))


def solve_jointly(bench: Workbench, budget: Budget, limits: Limits) -> None:
    """From the best plan so far. Raises NoJointModel where there is none."""
    run, tables, start = bench.run, bench.tables, bench.best
    if budget.out_of_time():
        return
    prestart(1)
    whole = Whole.of(tables, start.grids, limits, budget.out_of_time)
    build = deferred(
        "shuttle.joint:formulate", tables, whole, start.grids, [day.routes for day in start.days]
    )

    def on_news(news: Outcome[Any]) -> None:
        if news.answer is not None:
            run.board.offer(bench.adopt(zip(*news.answer, strict=True)), SOURCE)
        if news.bound is not None:
            run.board.prove(news.bound, SOURCE)

    # Presolve would spend several times longer probing the rounds than the whole solve takes.
    job = Job(
        build,
        run.solver,
        budget.iterations,
        purpose="prove",
        report_bounds=not budget.counted,
        presolve=False,
    )
    solve_mip(job, budget, on_news)
