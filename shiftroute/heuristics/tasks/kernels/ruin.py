"""Which tasks a step takes out: strings of stops around related tasks.

The strings follow Christiaens and Vanden Berghe's slack induction by string removals (2020).
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.tasks.kernels.data import Day, Desk
from shiftroute.heuristics.tasks.kernels.routes import is_role, is_scheduled, join, touch
from shiftroute.heuristics.tasks.kernels.timing import enqueue, enqueue_stop
from shiftroute.problems.arrays import Ints
from shiftroute.problems.tasks.arrays import NOBODY

_LEAST_SHARE = 0.5
# Crews can only be dealt anew among members who are free at the same time. So this share of ruins takes only
# tasks whose middle is within so many of their durations of one moment.
_IN_STEP, _DURATIONS = 0.8, 1.2


class Mix(NamedTuple):
    """How a step ruins and recreates: see `RuinParameters` and `sizing`."""

    neighbours: Ints
    homes: Ints
    smallest: int
    largest: int
    candidates: int
    shortlist: int
    """With no more resources than this, insertion looks at them all."""
    reorders: float
    always_worth: float
    """An unscheduled task of half this worth is tried half of the time."""


@helper
def add_pending(desk: Desk, task: int) -> None:
    if not desk.marks[task].pending:
        desk.marks[task].pending, desk.pending[desk.tally.pending] = 1, task
        desk.tally.pending += 1


@helper
def drop_pending(desk: Desk) -> None:
    for index in range(desk.tally.pending):
        desk.marks[desk.pending[index]].pending = 0
    desk.tally.pending = 0


@routine
def take_out(day: Day, stops: Records, desk: Desk, task: int) -> None:
    """Makes it pending, with all the tasks that need it. Their times stay as they were until `settle`."""
    index = desk.tally.pending
    add_pending(desk, task)
    while index < desk.tally.pending:
        own, index = day.tasks[desk.pending[index]], index + 1
        desk.tally.owed += own.required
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
    longest, share = 1 + below(dice, mix.largest), _LEAST_SHARE + (1 - _LEAST_SHARE) * uniform(dice)
    in_step, moment = uniform(dice) < _IN_STEP, math.nan
    for rank in range(mix.neighbours.shape[1]):
        if desk.tally.pending >= wanted:
            break
        task = mix.neighbours[seed, rank]
        own = day.tasks[task]
        first = stops[own.first_role]
        if first.resource == NOBODY or own.fixed or uniform(dice) > share:
            continue
        if in_step and math.isnan(moment):
            moment = first.start + first.duration * uniform(dice)
        if not in_step or abs(first.start + first.duration / 2 - moment) <= _DURATIONS * first.duration:
            length = 1 + below(dice, min(longest, wanted - desk.tally.pending))
            _take_string(day, stops, desk, own.first_role + below(dice, own.crew), length)


@helper
def _take_string(day: Day, stops: Records, desk: Desk, role: int, length: int) -> None:
    """Up to `length` stops in a row, with this one among them. Fixed ones stay."""
    for _ in range(below(desk.dice, length)):
        if is_role(day, stops[role].before):
            role = stops[role].before
    anchor = stops[role].before
    for _ in range(length):
        following = stops[anchor].after
        if is_role(day, following) and day.tasks[day.roles[following].task].fixed:
            anchor = following
        elif is_role(day, following):
            take_out(day, stops, desk, day.roles[following].task)
