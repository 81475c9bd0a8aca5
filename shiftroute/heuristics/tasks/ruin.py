"""Which tasks a step takes out: strings of stops around related tasks, after Christiaens and Vanden Berghe's
slack induction by string removals (2020)."""

import math
from typing import NamedTuple

from shiftroute.heuristics.chance import below, uniform
from shiftroute.heuristics.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.data import Day, Desk
from shiftroute.heuristics.tasks.routes import is_role, is_scheduled, join, touch
from shiftroute.heuristics.tasks.timing import enqueue, enqueue_stop
from shiftroute.problems.arrays import Ints
from shiftroute.problems.tasks.tables import NOBODY



class Mix(NamedTuple):
    """How a step ruins and recreates: see `RuinParameters`."""

    neighbours: Ints
    homes: Ints
    smallest: int
    largest: int
    string: int
    candidates: int
    shortlist: int
    reorders: float
    knobs: Records


@helper
def add_pending(desk: Desk, task: int) -> None:
    if not desk.marks[task].pending:
        desk.marks[task].pending, desk.pending[desk.tally.pending] = 1, task
        desk.tally.pending += 1


@routine
def take_out(day: Day, stops: Records, desk: Desk, task: int) -> None:
    """Makes it pending, with all the tasks that need it. Their times stay as they were until `settle`."""
    index = desk.tally.pending
    add_pending(desk, task)
    while index < desk.tally.pending:
        own, index = day.tasks[desk.pending[index]], index + 1
        for role in range(own.first_role, own.first_role + own.crew):
            stop = stops[role]
            touch(desk, stop.resource)
            join(day, stops, stop.before, stop.after)
            enqueue_stop(day, desk, stop.before)
            enqueue_stop(day, desk, stop.after)
            stop.resource = NOBODY
        for link in range(own.first_predecessor, own.first_successor):
            enqueue(desk, day.links[link])
        for link in range(own.first_successor, own.end_successor):
            if is_scheduled(day, stops, day.links[link]):
                add_pending(desk, day.links[link])


@routine
def ruin(day: Day, stops: Records, desk: Desk, mix: Mix, seed: int) -> None:
    dice = desk.dice
    wanted = desk.tally.pending + mix.smallest + below(dice, mix.largest - mix.smallest + 1)
    longest, share = 1 + below(dice, mix.string), mix.knobs[0] + (1 - mix.knobs[0]) * uniform(dice)
    # Crews can only be dealt anew among members who are free at the same time.
    in_step, moment = uniform(dice) < mix.knobs[1], math.nan
    for rank in range(mix.neighbours.shape[1]):
        if desk.tally.pending >= wanted:
            break
        task = mix.neighbours[seed, rank]
        own = day.tasks[task]
        first = stops[own.first_role]
        if first.resource == NOBODY or uniform(dice) > share:
            continue
        if in_step and math.isnan(moment):
            moment = first.start + first.duration * uniform(dice)
        if not abs(first.start + first.duration / 2 - moment) > mix.knobs[2] * first.duration:
            length = 1 + below(dice, min(longest, wanted - desk.tally.pending))
            _take_string(day, stops, desk, own.first_role + below(dice, own.crew), length)


@helper
def _take_string(day: Day, stops: Records, desk: Desk, role: int, length: int) -> None:
    """Up to `length` stops in a row, with this one among them."""
    for _ in range(below(desk.dice, length)):
        if is_role(day, stops[role].before):
            role = stops[role].before
    anchor = stops[role].before
    for _ in range(length):
        if is_role(day, stops[anchor].after):
            take_out(day, stops, desk, day.roles[stops[anchor].after].task)
