"""Proofs about a whole instance: the relaxation, the method `exact`, and the command `bound`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from shiftroute.heuristics.aside import compiling_aside
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.walker import exercise_kernels
from shiftroute.heuristics.homecare.workbench import Workbench
from shiftroute.matheuristics.homecare.columns.proof import exercise_pricing, prove_by_rounds
from shiftroute.matheuristics.homecare.parameters import ExactParameters
from shiftroute.matheuristics.homecare.repair import adopt
from shiftroute.models.door import solve_mip
from shiftroute.models.homecare.network import Draft
from shiftroute.models.homecare.part import draft_of
from shiftroute.models.homecare.relaxation import relaxation_bound
from shiftroute.models.homecare.whole import MAX_LEGS, legs_before_pruning, whole_network
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.diagnosis import no_plan
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# Past this, the compact MIP is tried only if the tree ends without a proof.
_MOST_LEGS_RACED = 3_000
_SHARE_FOR_ROUNDS = 0.8


def exact(instance: Instance, parameters: ExactParameters, run: Run[Schedule]) -> None:
    bench = open_with_bound(instance, parameters, run, exercise_all_kernels)
    if bench is None:
        return
    if parameters.initial == "heuristic":
        bench.warm_up()
    compact = partial(_solve_compact, bench, warmed_up=parameters.initial == "heuristic")
    both, legs = parameters.formulation == "both", legs_before_pruning(bench.tables)
    if parameters.formulation == "compact" or (both and legs <= MAX_LEGS and not bench.best.feasible):
        compact()
        return

    def by_rounds(share: float, then_compact: bool) -> None:
        prove_by_rounds(bench, run.budget.phase(share))
        if then_compact and not run.budget.out_of_time():
            compact()

    racing = both and legs <= _MOST_LEGS_RACED
    if run.threads == 1:
        by_rounds(_SHARE_FOR_ROUNDS if racing else 1, both)
        return
    tasks: list[Callable[[], None]] = [partial(by_rounds, 1, both and not racing), *[compact] * racing]
    if idle := run.threads - len(tasks):
        tasks.append(partial(bench.search, run.budget.phase(), idle))
    run.side_by_side(tasks)


def _solve_compact(bench: Workbench, *, warmed_up: bool) -> None:
    run = bench.run
    if legs_before_pruning(bench.tables) <= MAX_LEGS:
        solve_whole(bench, run.budget.phase(), warmed_up=warmed_up)
    else:
        run.board.notes.append(f"the model would pass the limit of {MAX_LEGS:,} legs, so no MIP was solved")


@cache
def exercise_all_kernels() -> None:
    with compiling_aside(exercise_pricing):
        exercise_kernels()
    exercise_pricing()


def open_with_bound(
    instance: Instance,
    parameters: RuinParameters,
    run: Run[Schedule],
    exercise: Callable[[], None] = exercise_kernels,
) -> Workbench | None:
    """A workbench whose scoreboard has a first plan and a first bound; None if no plan can exist."""
    bench = Workbench.open(instance, parameters, run, exercise)
    if bench is None:
        return None
    bound, source = relaxation_bound(bench.tables, run.budget.phase(0.2))
    if bound == math.inf:
        run.board.prove_infeasible(no_plan(bench.tables))
        return None
    run.board.prove(bound, source)
    return bench


def solve_whole(bench: Workbench, budget: Budget, *, warmed_up: bool) -> None:
    """Solves the compact model from the best plan, and passes its plans and bounds to the scoreboard."""
    if budget.out_of_time():
        return
    run, best, walker = bench.run, bench.best, bench.walker()
    network = whole_network(bench.tables, best.cost if best.feasible else None, budget)
    start = draft_of(best, best.routes) if best.feasible else None

    def on_news(outcome: Outcome[Draft]) -> None:
        if schedule := adopt(walker, best, best.routes, outcome.answer):
            run.board.offer(schedule, "mip")
        if outcome.bound is not None:
            run.board.prove(outcome.bound, "mip")
        if outcome.status == "infeasible":
            run.board.prove_infeasible(no_plan(bench.tables))

    if network is not None:
        build = deferred("homecare.formulation:formulate", network, start)
        job = Job(build, run.solver, budget.iterations, report_bounds=not budget.counted)
        solve_mip(replace(job, purpose="prove") if warmed_up and best.feasible else job, budget, on_news)
