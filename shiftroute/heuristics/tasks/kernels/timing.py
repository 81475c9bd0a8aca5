"""Each task's earliest and latest start, kept up to date through crews, routes and precedence.

A change queues the tasks beside it, and `settle` passes it on for as far as it moves anything.
"""

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.hours import arrival, departure
from shiftroute.heuristics.tasks.kernels.routes import is_role, is_scheduled, touch


@helper
def enqueue(workspace: Workspace, task: int) -> None:
    if not workspace.marks[task].queue:
        workspace.marks[task].queue, workspace.queue[workspace.tally.queued] = 1, task
        workspace.tally.queued += 1


@helper
def enqueue_stop(data: ProblemData, workspace: Workspace, stop: int) -> None:
    if is_role(data, stop):
        enqueue(workspace, data.roles[stop].task)


@routine
def settle(data: ProblemData, stops: Records, workspace: Workspace) -> bool:
    """Retimes from the queued tasks on. False if the plan is then infeasible, and must be dropped."""
    seeds = workspace.tally.queued
    for index in range(seeds):
        workspace.seeds[index] = workspace.queue[index]
    fine = _drain(data, stops, workspace, False)
    for index in range(seeds - 1, -1, -1):
        enqueue(workspace, workspace.seeds[index])
    return _drain(data, stops, workspace, True) and fine


@helper
def _drain(data: ProblemData, stops: Records, workspace: Workspace, forwards: bool) -> bool:
    """The queue is a ring. It holds a task at most once, so it never overtakes itself."""
    head, fine, size = 0, True, len(workspace.queue)
    tail = workspace.tally.queued
    while head != tail:
        task = workspace.queue[head]
        head = head + 1 if head + 1 < size else 0
        workspace.marks[task].queue = 0
        if not fine or not is_scheduled(data, stops, task):
            continue
        own, first = data.tasks[task], stops[data.tasks[task].first_role]
        moved = _move_start(data, stops, task) if forwards else _move_late(data, stops, task)
        fine = (first.start if forwards else first.floor) <= first.late + 3 * SLACK
        if not moved:
            continue
        for role in range(own.first_role, own.first_role + own.crew):
            touch(workspace, stops[role].resource)
            neighbour = stops[role].after if forwards else stops[role].before
            if is_role(data, neighbour):
                tail = _append(workspace, tail, data.roles[neighbour].task)
        links = own.first_successor if forwards else own.first_predecessor
        for link in range(links, own.end_successor if forwards else own.first_successor):
            tail = _append(workspace, tail, data.links[link])
    workspace.tally.queued = 0
    return fine


@helper
def _append(workspace: Workspace, tail: int, task: int) -> int:
    if workspace.marks[task].queue:
        return tail
    workspace.marks[task].queue, workspace.queue[tail] = 1, task
    return tail + 1 if tail + 1 < len(workspace.queue) else 0


@helper
def _move_start(data: ProblemData, stops: Records, task: int) -> bool:
    own = data.tasks[task]
    first = stops[own.first_role]
    start = first.floor
    for link in range(own.first_predecessor, own.first_successor):
        start = max(start, stops[data.tasks[data.links[link]].first_role].done)
    for role in range(own.first_role, own.first_role + own.crew):
        before = stops[stops[role].before]
        start = max(start, arrival(data, before.resource, before.done, before.leg))
    if start == first.start:
        return False
    for role in range(own.first_role, own.first_role + own.crew):
        stops[role].start, stops[role].done = start, start + first.duration
    return True


@helper
def _move_late(data: ProblemData, stops: Records, task: int) -> bool:
    own = data.tasks[task]
    first = stops[own.first_role]
    late = first.ceiling
    for link in range(own.first_successor, own.end_successor):
        if is_scheduled(data, stops, data.links[link]):
            late = min(late, stops[data.tasks[data.links[link]].first_role].late - first.duration)
    for role in range(own.first_role, own.first_role + own.crew):
        stop = stops[role]
        late = min(late, departure(data, stop.resource, stops[stop.after].late, stop.leg) - first.duration)
    if late == first.late:
        return False
    for role in range(own.first_role, own.first_role + own.crew):
        stops[role].late = late
    return True
