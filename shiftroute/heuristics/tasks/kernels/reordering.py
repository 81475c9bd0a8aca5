"""Changes of order that reinserting tasks one by one would hardly find.

A run of stops is reversed or moved, or two resources swap the rest of their day. A task that then does not
fit stays pending.
"""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.insertion import (
    book,
    choose_crew,
    offer_place,
    offer_routes,
    open_offers,
)
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_open, is_role, is_scheduled
from shiftroute.heuristics.tasks.kernels.ruin import MoveParameters, add_pending, take_out
from shiftroute.heuristics.tasks.kernels.timing import settle
from shiftroute.problems.tasks.arrays import NOBODY

_NEAREST = 5
_LONGEST_RUN = 12


@routine
def reorder(
    data: ProblemData, stops: Records, workspace: Workspace, moves: MoveParameters, seed: int
) -> bool:
    """Two neighbours near the seed come to follow each other. False if the plan is infeasible."""
    one = _scheduled_near(data, stops, workspace, moves, seed, 0)
    if one == NOBODY:
        return True
    other = _scheduled_near(
        data, stops, workspace, moves, data.roles[one].task, 1 + below(workspace.random, _NEAREST)
    )
    # Around a crew, such moves hardly ever fit.
    if other == NOBODY or data.tasks[data.roles[one].task].crew + data.tasks[data.roles[other].task].crew > 2:
        return True
    if stops[other].start < stops[one].start:
        one, other = other, one
    if stops[one].resource == stops[other].resource:
        count = _plan_within_route(data, stops, workspace, one, other)
    else:
        count = _plan_tail_swap(data, stops, workspace, one, other)
    fine = _carry_out(data, stops, workspace, count)
    _keep_unscheduled_pending(data, stops, workspace)
    return fine


@helper
def _carry_out(data: ProblemData, stops: Records, workspace: Workspace, count: int) -> bool:
    """A move that names no stop to follow comes after the move before it."""
    for index in range(count):
        _note_crew(data, stops, workspace, data.roles[workspace.moves[index].role].task)
    for index in range(count):
        task = data.roles[workspace.moves[index].role].task
        if is_scheduled(data, stops, task):
            take_out(data, stops, workspace, task)
    fine, reference = settle(data, stops, workspace), NOBODY
    for index in range(count):
        move = workspace.moves[index]
        reference = reference if move.after == NOBODY else move.after
        if fine and _find_after(data, stops, workspace, move.role, reference):
            fine, reference = book(data, stops, workspace, data.roles[move.role].task), move.role
    return fine


@helper
def _keep_unscheduled_pending(data: ProblemData, stops: Records, workspace: Workspace) -> None:
    count, workspace.tally.pending = workspace.tally.pending, 0
    for index in range(count):
        task = workspace.pending[index]
        workspace.marks[task].pending = 0
        if not is_scheduled(data, stops, task):
            add_pending(workspace, task)


@helper
def _scheduled_near(
    data: ProblemData, stops: Records, workspace: Workspace, moves: MoveParameters, task: int, skip: int
) -> int:
    for rank in range(moves.neighbours.shape[1]):
        own = data.tasks[moves.neighbours[task, rank]]
        if stops[own.first_role].resource != NOBODY and not own.fixed:
            if not skip:
                return int(own.first_role + below(workspace.random, own.crew))
            skip -= 1
    return NOBODY


@helper
def _note_crew(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> None:
    own = data.tasks[task]
    for role in range(own.first_role, own.first_role + own.crew):
        workspace.held_by[role] = stops[role].resource


@helper
def _plan_run(
    stops: Records, workspace: Workspace, count: int, first: int, end: int, after: int, backwards: bool
) -> int:
    """Adds the stops from `first` up to `end` to the moves, to follow `after`."""
    while first != end:
        workspace.moves[count].role, workspace.moves[count].after = first, after
        first, count, after = stops[first].before if backwards else stops[first].after, count + 1, NOBODY
    return count


@helper
def _plan_within_route(data: ProblemData, stops: Records, workspace: Workspace, one: int, other: int) -> int:
    """One of two reversals, or a run that starts with `other` or ends with `one` moves beside the other."""
    random = workspace.random
    kind = uniform(random)
    if stops[one].start == stops[other].start:
        return 0
    if kind < 0.25:
        return _plan_run(stops, workspace, 0, other, one, one, True)
    if kind < 0.5:
        before = stops[one].before
        return _plan_run(stops, workspace, 0, stops[other].before, before, before, True)
    length = 1 + below(random, _LONGEST_RUN)
    if kind < 0.75:
        end = other
        while length and is_role(data, end):
            end, length = stops[end].after, length - 1
        return _plan_run(stops, workspace, 0, other, end, one, False)
    first = one
    while length > 1 and is_role(data, stops[first].before):
        first, length = stops[first].before, length - 1
    if stops[other].before == one:
        return _plan_run(stops, workspace, 0, first, other, other, False)
    return _plan_run(stops, workspace, 0, first, stops[one].after, stops[other].before, False)


@helper
def _plan_tail_swap(data: ProblemData, stops: Records, workspace: Workspace, one: int, other: int) -> int:
    count = _plan_run(stops, workspace, 0, other, home_of(data, stops[other].resource) + 1, one, False)
    back = home_of(data, stops[one].resource) + 1
    return _plan_run(stops, workspace, count, stops[one].after, back, stops[other].before, False)


@helper
def _find_after(data: ProblemData, stops: Records, workspace: Workspace, role: int, reference: int) -> bool:
    """The role goes right after the given stop, and the rest of its crew is as it was."""
    task = data.roles[role].task
    own, resource = data.tasks[task], stops[reference].resource
    if resource == NOBODY or not is_open(data, stops, task):
        return False
    slowness = data.slowness[data.roles[role].skill, resource]
    if slowness == math.inf:
        return False
    open_offers(data, stops, workspace, task)
    for mate in range(own.first_role, own.first_role + own.crew):
        if mate == role:
            offer_place(data, stops, workspace, role, reference, data.roles[role].amount * slowness)
        else:
            offer_routes(data, stops, workspace, mate, workspace.held_by[mate : mate + 1])
    return choose_crew(data, stops, workspace, task)
