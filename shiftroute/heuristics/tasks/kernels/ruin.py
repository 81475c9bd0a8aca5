"""Which tasks a step takes out: strings of stops around related tasks.

The strings follow Christiaens and Vanden Berghe's slack induction by string removals (2020).
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.routes import is_role, is_scheduled, join, touch
from shiftroute.heuristics.tasks.kernels.timing import enqueue, enqueue_stop
from shiftroute.problems.arrays import Ints
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.tasks.arrays import NOBODY

_LEAST_SHARE = 0.5
# Crews can only be dealt anew among members who are free at the same time. So this share of ruins takes only
# tasks whose middle is within so many of their durations of one moment.
_IN_STEP, _DURATIONS = 0.8, 1.2


class MoveParameters(NamedTuple):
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
    mandatory: Ints
    """With their predecessors."""
    aims: bool
    """Whether a ruin for an unscheduled seed is at a time when that could start."""


@helper
def add_pending(workspace: Workspace, task: int) -> None:
    if not workspace.marks[task].pending:
        workspace.marks[task].pending, workspace.pending[workspace.tally.pending] = 1, task
        workspace.tally.pending += 1


@helper
def drop_pending(workspace: Workspace) -> None:
    for index in range(workspace.tally.pending):
        workspace.marks[workspace.pending[index]].pending = 0
    workspace.tally.pending = 0


@routine
def take_out(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> None:
    """Makes it pending, with all the tasks that need it. Their times stay as they were until `settle`."""
    index = workspace.tally.pending
    add_pending(workspace, task)
    while index < workspace.tally.pending:
        own, index = data.tasks[workspace.pending[index]], index + 1
        workspace.tally.owed += own.required
        for role in range(own.first_role, own.first_role + own.crew):
            stop = stops[role]
            touch(workspace, stop.resource)
            join(data, stops, stop.before, stop.after)
            enqueue_stop(data, workspace, stop.before)
            enqueue_stop(data, workspace, stop.after)
            stop.resource = NOBODY
        for link in range(own.first_predecessor, own.first_successor):
            enqueue(workspace, data.links[link])
        for link in range(own.first_successor, own.end_successor):
            if is_scheduled(data, stops, data.links[link]):
                add_pending(workspace, data.links[link])


@routine
def ruin(data: ProblemData, stops: Records, workspace: Workspace, moves: MoveParameters, seed: int) -> None:
    random = workspace.random
    wanted = workspace.tally.pending + moves.smallest + below(random, moves.largest - moves.smallest + 1)
    longest, share = 1 + below(random, moves.largest), _LEAST_SHARE + (1 - _LEAST_SHARE) * uniform(random)
    in_step, moment = uniform(random) < _IN_STEP, math.nan
    if moves.aims and not is_scheduled(data, stops, seed):
        moment = _moment_for(data, workspace, seed)
    for rank in range(moves.neighbours.shape[1]):
        if workspace.tally.pending >= wanted:
            break
        task = moves.neighbours[seed, rank]
        own = data.tasks[task]
        first = stops[own.first_role]
        if first.resource == NOBODY or own.fixed or uniform(random) > share:
            continue
        if in_step and math.isnan(moment):
            moment = first.start + first.duration * uniform(random)
        if not in_step or abs(first.start + first.duration / 2 - moment) <= _DURATIONS * first.duration:
            length = 1 + below(random, min(longest, wanted - workspace.tally.pending))
            _take_string(data, stops, workspace, own.first_role + below(random, own.crew), length)


@helper
def _moment_for(data: ProblemData, workspace: Workspace, task: int) -> float:
    """One at which it could be under way. NaN where its window spans nights, which would be drawn too."""
    own, random = data.tasks[task], workspace.random
    window = data.windows[own.first_window + below(random, own.end_window - own.first_window)]
    length = min(window.closes, own.closes) - window.opens
    return float(window.opens + (length + own.shortest) * uniform(random)) if 0 <= length < DAY else math.nan


@helper
def _take_string(data: ProblemData, stops: Records, workspace: Workspace, role: int, length: int) -> None:
    """Up to `length` stops in a row, with this one among them. Fixed ones stay."""
    for _ in range(below(workspace.random, length)):
        if is_role(data, stops[role].before):
            role = stops[role].before
    reference = stops[role].before
    for _ in range(length):
        following = stops[reference].after
        if is_role(data, following) and data.tasks[data.roles[following].task].fixed:
            reference = following
        elif is_role(data, following):
            take_out(data, stops, workspace, data.roles[following].task)
