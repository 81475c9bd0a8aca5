"""The entry points of ruin and recreate."""

import math

from shiftroute.heuristics.jit.compiling import Records, entry, helper
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.tasks.kernels.data import Day, Desk
from shiftroute.heuristics.tasks.kernels.insertion import book_safely
from shiftroute.heuristics.tasks.kernels.recreate import draw_shortlist, find_insertion, recreate
from shiftroute.heuristics.tasks.kernels.reordering import reorder
from shiftroute.heuristics.tasks.kernels.routes import (
    copy_touched,
    forget_touched,
    home_of,
    join,
    recost,
    touch,
)
from shiftroute.heuristics.tasks.kernels.ruin import Mix, drop_pending, ruin
from shiftroute.heuristics.tasks.kernels.timing import enqueue, settle
from shiftroute.problems.arrays import Ints

# The share of the price of busy minutes that acceptance counts. Insertion counts all of it.
_GUIDANCE = 0.15
# A minute of waiting is priced as up to this share of a busy one.
_MOST_PER_WAIT = 0.7
# The share of reorderings that a ruin follows, though they left a task pending already.
_RUIN_AS_WELL = 0.2


@entry
def search(
    day: Day,
    stops: Records,
    trial: Records,
    best: Records,
    desk: Desk,
    mix: Mix,
    iterations: int,
    temperature: float,
) -> None:
    """Annealing. The price of busy minutes guides it, but `best` goes by the true cost.

    No step may leave more required tasks out, and one that leaves fewer is the best whatever it costs.
    """
    above_best = 0.0
    for resource in range(day.setting.resources):
        above_best += stops[home_of(day, resource)].cost - best[home_of(day, resource)].cost
    for _ in range(iterations):
        desk.tally.owed = 0
        if _step(day, trial, desk, mix) and desk.tally.owed <= 0:
            rise, priced = recost(day, trial, desk)
            repaid = desk.tally.owed < 0
            if repaid or above_best + rise < -1e-7:
                for stop in range(len(trial)):
                    best[stop] = trial[stop]
                above_best = -rise
            if repaid or rise + _GUIDANCE * priced <= -temperature * math.log(1 - uniform(desk.dice)):
                above_best += rise
                copy_touched(day, trial, stops, desk)
                continue
        copy_touched(day, stops, trial, desk)


@helper
def _step(day: Day, stops: Records, desk: Desk, mix: Mix) -> bool:
    """False if the plan is then infeasible."""
    seed = below(desk.dice, day.setting.tasks)
    desk.choice.per_wait = _MOST_PER_WAIT * uniform(desk.dice)
    fine = uniform(desk.dice) >= mix.reorders or reorder(day, stops, desk, mix, seed)
    if not desk.tally.pending or uniform(desk.dice) < _RUIN_AS_WELL:
        ruin(day, stops, desk, mix, seed)
    draw_shortlist(day, stops, desk, mix, seed)
    if settle(day, stops, desk) and fine:
        return recreate(day, stops, desk, mix, seed)
    drop_pending(desk)
    return False


@entry
def insert_in_order(day: Day, stops: Records, spare: Records, desk: Desk, tasks: Ints) -> None:
    """Adds each task that gains or is required, where it is cheapest."""
    for index in range(len(tasks)):
        task, own = tasks[index], day.tasks[tasks[index]]
        if find_insertion(day, stops, desk, task) and (own.required or own.worth > desk.choice.money):
            book_safely(day, stops, spare, desk, task)


@entry
def refresh(day: Day, stops: Records, desk: Desk, tasks: Ints) -> bool:
    """Times and costs a plan of which only the links, durations, floors and ceilings are set.

    `tasks` are those scheduled, the last to start first.
    """
    for resource in range(day.setting.resources):
        touch(desk, resource)
        stop = home_of(day, resource)
        while stop != home_of(day, resource) + 1:
            join(day, stops, stop, stops[stop].after)
            stop = stops[stop].after
    for index in range(len(tasks)):
        enqueue(desk, tasks[index])
    fine = settle(day, stops, desk)
    recost(day, stops, desk)
    forget_touched(desk)
    return fine
