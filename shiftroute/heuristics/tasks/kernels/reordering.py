"""Changes of order that reinserting tasks one by one would hardly find.

A run of stops is reversed or moved, or two resources swap the rest of their day. A task that then does not
fit stays pending.
"""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.tasks.kernels.data import Day, Desk
from shiftroute.heuristics.tasks.kernels.insertion import (
    book,
    choose_crew,
    offer_place,
    offer_routes,
    open_offers,
)
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_open, is_role, is_scheduled
from shiftroute.heuristics.tasks.kernels.ruin import Mix, add_pending, take_out
from shiftroute.heuristics.tasks.kernels.timing import settle
from shiftroute.problems.tasks.arrays import NOBODY

_NEAREST = 5
_LONGEST_RUN = 12


@routine
def reorder(day: Day, stops: Records, desk: Desk, mix: Mix, seed: int) -> bool:
    """Two neighbours near the seed come to follow each other. False if the plan is infeasible."""
    one = _scheduled_near(day, stops, desk, mix, seed, 0)
    if one == NOBODY:
        return True
    other = _scheduled_near(day, stops, desk, mix, day.roles[one].task, 1 + below(desk.dice, _NEAREST))
    # Around a crew, such moves hardly ever fit.
    if other == NOBODY or day.tasks[day.roles[one].task].crew + day.tasks[day.roles[other].task].crew > 2:
        return True
    if stops[other].start < stops[one].start:
        one, other = other, one
    if stops[one].resource == stops[other].resource:
        count = _plan_within_route(day, stops, desk, one, other)
    else:
        count = _plan_tail_swap(day, stops, desk, one, other)
    fine = _carry_out(day, stops, desk, count)
    _keep_unscheduled_pending(day, stops, desk)
    return fine


@helper
def _carry_out(day: Day, stops: Records, desk: Desk, count: int) -> bool:
    """A move that names no stop to follow comes after the move before it."""
    for index in range(count):
        _note_crew(day, stops, desk, day.roles[desk.moves[index].role].task)
    for index in range(count):
        task = day.roles[desk.moves[index].role].task
        if is_scheduled(day, stops, task):
            take_out(day, stops, desk, task)
    fine, anchor = settle(day, stops, desk), NOBODY
    for index in range(count):
        move = desk.moves[index]
        anchor = anchor if move.after == NOBODY else move.after
        if fine and _find_after(day, stops, desk, move.role, anchor):
            fine, anchor = book(day, stops, desk, day.roles[move.role].task), move.role
    return fine


@helper
def _keep_unscheduled_pending(day: Day, stops: Records, desk: Desk) -> None:
    count, desk.tally.pending = desk.tally.pending, 0
    for index in range(count):
        task = desk.pending[index]
        desk.marks[task].pending = 0
        if not is_scheduled(day, stops, task):
            add_pending(desk, task)


@helper
def _scheduled_near(day: Day, stops: Records, desk: Desk, mix: Mix, task: int, skip: int) -> int:
    for rank in range(mix.neighbours.shape[1]):
        own = day.tasks[mix.neighbours[task, rank]]
        if stops[own.first_role].resource != NOBODY and not own.fixed:
            if not skip:
                return int(own.first_role + below(desk.dice, own.crew))
            skip -= 1
    return NOBODY


@helper
def _note_crew(day: Day, stops: Records, desk: Desk, task: int) -> None:
    own = day.tasks[task]
    for role in range(own.first_role, own.first_role + own.crew):
        desk.held_by[role] = stops[role].resource


@helper
def _plan_run(
    stops: Records, desk: Desk, count: int, first: int, end: int, after: int, backwards: bool
) -> int:
    """Adds the stops from `first` up to `end` to the moves, to follow `after`."""
    while first != end:
        desk.moves[count].role, desk.moves[count].after = first, after
        first, count, after = stops[first].before if backwards else stops[first].after, count + 1, NOBODY
    return count


@helper
def _plan_within_route(day: Day, stops: Records, desk: Desk, one: int, other: int) -> int:
    """One of two reversals, or a run that starts with `other` or ends with `one` moves beside the other."""
    dice = desk.dice
    kind = uniform(dice)
    if stops[one].start == stops[other].start:
        return 0
    if kind < 0.25:
        return _plan_run(stops, desk, 0, other, one, one, True)
    if kind < 0.5:
        before = stops[one].before
        return _plan_run(stops, desk, 0, stops[other].before, before, before, True)
    length = 1 + below(dice, _LONGEST_RUN)
    if kind < 0.75:
        end = other
        while length and is_role(day, end):
            end, length = stops[end].after, length - 1
        return _plan_run(stops, desk, 0, other, end, one, False)
    first = one
    while length > 1 and is_role(day, stops[first].before):
        first, length = stops[first].before, length - 1
    if stops[other].before == one:
        return _plan_run(stops, desk, 0, first, other, other, False)
    return _plan_run(stops, desk, 0, first, stops[one].after, stops[other].before, False)


@helper
def _plan_tail_swap(day: Day, stops: Records, desk: Desk, one: int, other: int) -> int:
    count = _plan_run(stops, desk, 0, other, home_of(day, stops[other].resource) + 1, one, False)
    back = home_of(day, stops[one].resource) + 1
    return _plan_run(stops, desk, count, stops[one].after, back, stops[other].before, False)


@helper
def _find_after(day: Day, stops: Records, desk: Desk, role: int, anchor: int) -> bool:
    """The role goes right after the anchor, and the rest of its crew is as it was."""
    task = day.roles[role].task
    own, resource = day.tasks[task], stops[anchor].resource
    if resource == NOBODY or not is_open(day, stops, task):
        return False
    slowness = day.slowness[day.roles[role].skill, resource]
    if slowness == math.inf:
        return False
    open_offers(day, stops, desk, task)
    for mate in range(own.first_role, own.first_role + own.crew):
        if mate == role:
            offer_place(day, stops, desk, role, anchor, day.roles[role].amount * slowness)
        else:
            offer_routes(day, stops, desk, mate, desk.held_by[mate : mate + 1])
    return choose_crew(day, stops, desk, task)
