"""The entry points of ruin and recreate."""

import math

from shiftroute.heuristics.chance import below, uniform
from shiftroute.heuristics.compiling import Records, entry
from shiftroute.heuristics.tasks.data import Day, Desk
from shiftroute.heuristics.tasks.insertion import book_safely
from shiftroute.heuristics.tasks.recreate import draw_shortlist, find_insertion, recreate
from shiftroute.heuristics.tasks.reordering import reorder
from shiftroute.heuristics.tasks.routes import copy_touched, forget_touched, home_of, join, recost, touch
from shiftroute.heuristics.tasks.ruin import Mix, ruin
from shiftroute.heuristics.tasks.timing import enqueue, settle
from shiftroute.problems.arrays import Ints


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
    """Annealing. The price of busy minutes guides it, but `best` goes by the true cost."""
    above_best = 0.0
    for resource in range(day.setting.resources):
        above_best += stops[home_of(day, resource)].cost - best[home_of(day, resource)].cost
    for _ in range(iterations):
        seed = below(desk.dice, day.setting.tasks)
        desk.choice.per_wait = mix.knobs[12] * uniform(desk.dice)
        fine = uniform(desk.dice) >= mix.reorders or reorder(day, trial, desk, mix, seed)
        if not desk.tally.pending or uniform(desk.dice) < mix.knobs[13]:
            ruin(day, trial, desk, mix, seed)
        draw_shortlist(day, trial, desk, mix, seed)
        fine &= settle(day, trial, desk)
        if not fine:
            for index in range(desk.tally.pending):
                desk.marks[desk.pending[index]].pending = 0
            desk.tally.pending = 0
        if fine and recreate(day, trial, desk, mix, seed):
            rise, priced = recost(day, trial, desk)
            if above_best + rise < -1e-7:
                for stop in range(len(trial)):
                    best[stop] = trial[stop]
                above_best = -rise
            if rise + mix.knobs[14] * priced <= -temperature * math.log(1 - uniform(desk.dice)):
                above_best += rise
                copy_touched(day, trial, stops, desk)
                continue
        copy_touched(day, stops, trial, desk)


@entry
def insert_in_order(day: Day, stops: Records, spare: Records, desk: Desk, tasks: Ints) -> None:
    """Adds each task that gains, where it is cheapest."""
    for index in range(len(tasks)):
        task = tasks[index]
        if find_insertion(day, stops, desk, task) and day.tasks[task].worth > desk.choice.money:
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
