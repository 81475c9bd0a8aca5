"""Proofs about a whole instance: the relaxation, the method `exact`, and the command `bound`."""

import math
from dataclasses import replace

from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.workbench import Workbench
from shiftroute.matheuristics.homecare.parameters import StartParameters
from shiftroute.matheuristics.homecare.repair import adopt
from shiftroute.models.door import prestart, solve_mip
from shiftroute.models.homecare.network import Draft
from shiftroute.models.homecare.part import draft_of
from shiftroute.models.homecare.relaxation import relaxation_bound
from shiftroute.models.homecare.whole import MAX_LEGS, legs_before_pruning, whole_network
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

_NO_PLAN = "no plan serves every visit: together they need more than the able workers can do"


def exact(instance: Instance, parameters: StartParameters, run: Run[Schedule]) -> None:
    bench = open_with_bound(instance, parameters, run)
    if bench is None:
        return
    fits = legs_before_pruning(bench.tables) <= MAX_LEGS
    prestart(int(fits))
    if parameters.initial == "heuristic":
        bench.warm_up()
    if fits:
        solve_whole(bench, run.budget.phase(), warmed_up=parameters.initial == "heuristic")
    else:
        run.board.notes.append(f"the model would pass the limit of {MAX_LEGS:,} legs, so no MIP was solved")


def open_with_bound(instance: Instance, parameters: RuinParameters, run: Run[Schedule]) -> Workbench | None:
    """A workbench whose scoreboard has a first plan and a first bound; None if no plan can exist."""
    bench = Workbench.open(instance, parameters, run)
    if bench is None:
        return None
    bound, source = relaxation_bound(bench.tables, run.budget.phase(0.2))
    if bound == math.inf:
        run.board.prove_infeasible(_NO_PLAN)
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
            run.board.prove_infeasible(_NO_PLAN)

    if network is not None:
        build = deferred("homecare.formulation:formulate", network, start)
        job = Job(build, run.solver, budget.iterations, report_bounds=not budget.counted)
        solve_mip(replace(job, purpose="prove") if warmed_up and best.feasible else job, budget, on_news)
