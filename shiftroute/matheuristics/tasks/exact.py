"""The method `exact`, which is also the command `bound`."""

import math
from functools import cache

import numpy as np

from shiftroute.heuristics.aside import compiling_aside
from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.workbench import (
    Workbench,
    exercise_adopting,
    exercise_search,
    smallest_bench,
)
from shiftroute.matheuristics.tasks.parameters import StartParameters
from shiftroute.matheuristics.tasks.relaxation import Relaxer
from shiftroute.matheuristics.tasks.sieve import Sieve
from shiftroute.models.door import prestart, solve_mip
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.models.tasks.part import MOST_LEGS, Answer, Part, TooLarge
from shiftroute.problems.tasks import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

SOURCE = "MIP"
_NO_ROOM = "no plan has room for the pinned tasks, their mates and their predecessors"
_SHARE_FOR_CAPACITY, _SHARE_TO_SIFT = 0.1, 0.5


def exact(instance: Instance, parameters: StartParameters, run: Run[Solution]) -> None:
    if not (opened := open_with_bound(instance, parameters, run)):
        return
    bench, relaxer = opened
    prestart(1)
    if parameters.initial == "heuristic":
        bench.warm_up()
    relaxer.by_routes(run.budget.phase(0.5))
    try:
        solve_whole(bench, relaxer, run.budget.phase(), MOST_LEGS)
    except TooLarge as reason:
        run.board.notes.append(f"{reason}, so the bound is a relaxation's")
        run.on_all_threads(bench.search, run.budget.phase())


def open_with_bound(
    instance: Instance, parameters: RuinParameters, run: Run[Solution]
) -> tuple[Workbench, Relaxer] | None:
    """A workbench whose scoreboard has a first plan and a bound; None if there is no more to do."""
    if not (bench := Workbench.open(instance, run, parameters, exercise_all_kernels)):
        return None
    bench.construct()
    relaxer = Relaxer(bench)
    relaxer.by_capacity(run.budget.phase(_SHARE_FOR_CAPACITY))
    return None if run.budget.out_of_time() else (bench, relaxer)


@cache
def exercise_all_kernels() -> None:
    with compiling_aside(exercise_pricing):
        exercise_search()
    exercise_pricing()


def exercise_pricing() -> None:
    exercise_adopting()
    Sieve(bench := smallest_bench()).sift(Budget(iterations=1))
    relaxer = Relaxer(bench)
    relaxer.by_capacity(Budget(iterations=1))
    relaxer.by_routes(Budget(iterations=1))


def solve_whole(bench: Workbench, relaxer: Relaxer, budget: Budget, most_legs: int) -> None:
    """From the best plan so far. Raises TooLarge past so many legs."""
    sieve = Sieve(bench) if Sieve.suits(bench) else None
    if sieve and not sieve.sift(budget.phase(_SHARE_TO_SIFT)):
        sieve = None
    if sieve and sieve.most() == -math.inf:
        bench.refute_pins(_NO_ROOM)
    elif sieve:
        relaxer.prove(-sieve.most(), "enumeration")
    run, start = bench.run, bench.best
    if budget.out_of_time():
        return
    part = Part.whole(bench.tables, start.routes, (start.starts, start.ends), most_legs)
    if sieve:
        part = sieve.narrowed(part, start)

    def on_news(news: Outcome[Answer]) -> None:
        if news.answer and (found := bench.adopt(*part.merged(news.answer, start.starts))):
            run.board.offer(found, SOURCE)
        if news.bound is not None:
            relaxer.prove(news.bound * part.unit, SOURCE)

    if not part.has_offers_for(np.flatnonzero(bench.tables.ties.required).tolist()):
        bench.refute_pins(_NO_ROOM)
        return
    if not part.gaps:
        relaxer.prove(0.0, "nothing to gain")
        return
    build = deferred("tasks.formulation:formulate", part, start.feasible)
    job = Job(build, run.solver, budget.iterations, purpose="prove", report_bounds=not budget.counted)
    if solve_mip(job, budget, on_news).status == "infeasible":
        bench.refute_pins(_NO_ROOM)
