"""The method `exact`, which is also the command `bound`."""

from functools import cache

from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.heuristics.patterns.workbench import (
    Workbench,
    exercise_kernels,
    smallest_bench,
)
from shiftroute.matheuristics.patterns.parameters import StartParameters
from shiftroute.matheuristics.patterns.relaxation import prove_by_prices
from shiftroute.matheuristics.patterns.repair import adopted, arrays_of
from shiftroute.models.door import prestart, solve_mip
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.models.patterns.part import Answer, Part, TooLarge
from shiftroute.problems.patterns import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

SOURCE = "MIP"
# Past this, HiGHS takes minutes to reach the bound that the prices give in seconds.
_MOST_VARIABLES = 50_000
_PIECES_EACH_WAY = 2


def exact(instance: Instance, parameters: StartParameters, run: Run[Solution]) -> None:
    bench = open_with_bound(instance, parameters, run)
    prestart(1)
    if parameters.initial == "heuristic":
        bench.warm_up()
    prove_by_prices(bench, run.budget.phase(0.6))
    try:
        solve_whole(bench, run.budget.phase(), _MOST_VARIABLES)
    except TooLarge as reason:
        run.board.notes.append(f"{reason}, so the bound is the relaxation's")
        run.on_all_threads(bench.search, run.budget.phase())


def open_with_bound(instance: Instance, parameters: SearchParameters, run: Run[Solution]) -> Workbench:
    """A workbench whose scoreboard has a first plan and a bound."""
    bench = Workbench.open(instance, run, parameters, exercise_all_kernels)
    run.board.prove(-1.0, "every fitness at 1")
    bench.construct()
    return bench


@cache
def exercise_all_kernels() -> None:
    exercise_kernels()
    prove_by_prices(smallest_bench(), Budget(iterations=1))


def solve_whole(bench: Workbench, budget: Budget, most_variables: int) -> None:
    """Starts with the linear pieces around the best plan's supply, and adds those around each optimum's.

    Raises TooLarge past so many variables.
    """
    if budget.out_of_time():
        return
    run, start = bench.run, bench.best
    part = Part.whole(bench.tables, arrays_of(start), most_variables)
    supply = part.start_supply()

    def on_news(news: Outcome[Answer]) -> None:
        if news.answer:
            run.board.offer(adopted(bench, start, news.answer), SOURCE)
        if news.bound is not None:
            run.board.prove(-bench.tables.fitness(-news.bound), SOURCE)

    while True:
        part = part.with_pieces_near(supply, _PIECES_EACH_WAY)
        build = deferred("patterns.formulation:formulate", part)
        job = Job(build, run.solver, budget.iterations, purpose="prove", report_bounds=not budget.counted)
        outcome = solve_mip(job, budget, on_news)
        if (
            outcome.status != "optimal"
            or not outcome.answer
            or part.is_exact_at(supply := outcome.answer.supply)
        ):
            return
