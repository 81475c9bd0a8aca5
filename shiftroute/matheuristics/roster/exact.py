"""Proofs about a whole instance: the method `exact`, which is also the command `bound`."""

from dataclasses import replace

import numpy as np

from shiftroute.heuristics.roster.rounds import warm_up
from shiftroute.heuristics.roster.workbench import Workbench
from shiftroute.matheuristics.roster.parameters import StartParameters
from shiftroute.matheuristics.roster.relaxation import Relaxation, rounded_up
from shiftroute.models.door import prestart, solve_mip
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.models.roster.part import MAX_VARIABLES, Draft, part_of, variables_of, whole
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# Counting minutes and weekends exactly takes time in proportion to the cube of the days.
_LONGEST_KEPT_EXACTLY = 120
# On a small instance, time beyond this is better left to the MIP.
_VARIABLES_A_SECOND = 200
_MOST_ROUNDS = 6
_SMALL_GAP = 0.001
_NODES_FOR_A_LINE = 10_000


def exact(instance: Instance, parameters: StartParameters, run: Run[Roster]) -> None:
    if not (bench := open_with_lines(instance, run)):
        return
    fits = variables_of(bench.tables) <= MAX_VARIABLES
    prestart(int(fits))
    relaxation = Relaxation(bench)
    if parameters.initial == "heuristic":
        warm_up(bench, parameters, run.rng)
    tighten(relaxation, bench, run.budget.phase(0.6 if fits else 1))
    if fits:
        solve_whole(bench, run.budget.phase(), warmed_up=parameters.initial == "heuristic")
    else:
        run.board.notes.append(f"the model would pass {MAX_VARIABLES:,} variables, so no MIP was solved")


def open_with_lines(instance: Instance, run: Run[Roster]) -> Workbench | None:
    """A workbench with a valid roster. The MIP finds, or rules out, each line that construction could not."""
    if not (bench := Workbench.open(instance, run)):
        return None
    roster = bench.best
    for employee in roster.in_breach:
        free = np.zeros(roster.shifts.shape, dtype=bool)
        free[employee] = True
        build = deferred("roster.formulation:formulate_line", part_of(roster, free))
        nodes = _NODES_FOR_A_LINE if run.budget.counted else None
        outcome = solve_mip(Job[Draft](build, run.solver, nodes), run.budget)
        if outcome.status == "infeasible":
            bench.prove_no_line([employee])
        elif outcome.answer is None:
            run.board.notes.append("not every line was valid when the run ended; give it longer")
        if outcome.answer is None:
            return None
        roster = bench.builder.load(*outcome.answer.laid_over(roster))
    run.board.offer(roster, "mip")
    return bench


def tighten(relaxation: Relaxation, bench: Workbench, budget: Budget) -> None:
    """The quick ascent, then rounds with minutes, weekends and ever more caps kept in the path search."""
    tables, board = bench.tables, bench.run.board
    budget = budget.phase(at_most=variables_of(tables) / _VARIABLES_A_SECOND)
    relaxation.ascend(budget.phase(0.6))
    if tables.days > _LONGEST_KEPT_EXACTLY:
        return
    for _ in range(_MOST_ROUNDS):
        if not relaxation.solve_master(budget.phase(0.7)):
            relaxation.ascend(budget.phase(0.4), exactly=True)
        closed = (board.bound or 0) > (1 - _SMALL_GAP) * bench.best.cost
        if closed or budget.out_of_time() or not relaxation.count_more_caps():
            return


def solve_whole(bench: Workbench, budget: Budget, *, warmed_up: bool = True) -> None:
    """Solves the compact model from the best roster, and passes its rosters and bounds to the scoreboard."""
    if budget.out_of_time():
        return
    run, best, walker = bench.run, bench.best, bench.walker()

    def on_news(outcome: Outcome[Draft]) -> None:
        if outcome.answer is not None:
            run.board.offer(walker.load(*outcome.answer.laid_over(best)), "mip")
        if outcome.bound is not None:
            run.board.prove(rounded_up(bench.tables, outcome.bound), "mip")

    build = deferred("roster.formulation:formulate", whole(best))
    job = Job(build, run.solver, budget.iterations, report_bounds=not budget.counted)
    solve_mip(replace(job, purpose="prove") if warmed_up else job, budget, on_news)
