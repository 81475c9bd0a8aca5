"""Each task's earliest and latest start, kept up to date through crews, routes and precedence.

A change queues the tasks beside it, and `settle` passes it on for as far as it moves anything.
"""

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import SLACK, Day, Desk
from shiftroute.heuristics.tasks.kernels.hours import arrival, departure
from shiftroute.heuristics.tasks.kernels.routes import is_role, is_scheduled, touch


@helper
def enqueue(desk: Desk, task: int) -> None:
    if not desk.marks[task].queue:
        desk.marks[task].queue, desk.queue[desk.tally.queued] = 1, task
        desk.tally.queued += 1


@helper
def enqueue_stop(day: Day, desk: Desk, stop: int) -> None:
    if is_role(day, stop):
        enqueue(desk, day.roles[stop].task)


@routine
def settle(day: Day, stops: Records, desk: Desk) -> bool:
    """Retimes from the queued tasks on. False if the plan is then infeasible, and must be dropped."""
    seeds = desk.tally.queued
    for index in range(seeds):
        desk.seeds[index] = desk.queue[index]
    fine = _drain(day, stops, desk, False)
    for index in range(seeds - 1, -1, -1):
        enqueue(desk, desk.seeds[index])
    return _drain(day, stops, desk, True) and fine


@helper
def _drain(day: Day, stops: Records, desk: Desk, forwards: bool) -> bool:
    """The queue is a ring. It holds a task at most once, so it never overtakes itself."""
    head, fine, size = 0, True, len(desk.queue)
    tail = desk.tally.queued
    while head != tail:
        task = desk.queue[head]
        head = head + 1 if head + 1 < size else 0
        desk.marks[task].queue = 0
        if not fine or not is_scheduled(day, stops, task):
            continue
        own, first = day.tasks[task], stops[day.tasks[task].first_role]
        moved = _move_start(day, stops, task) if forwards else _move_late(day, stops, task)
        fine = (first.start if forwards else first.floor) <= first.late + 3 * SLACK
        if not moved:
            continue
        for role in range(own.first_role, own.first_role + own.crew):
            touch(desk, stops[role].resource)
            neighbour = stops[role].after if forwards else stops[role].before
            if is_role(day, neighbour):
                tail = _append(desk, tail, day.roles[neighbour].task)
        links = own.first_successor if forwards else own.first_predecessor
        for link in range(links, own.end_successor if forwards else own.first_successor):
            tail = _append(desk, tail, day.links[link])
    desk.tally.queued = 0
    return fine


@helper
def _append(desk: Desk, tail: int, task: int) -> int:
    if desk.marks[task].queue:
        return tail
    desk.marks[task].queue, desk.queue[tail] = 1, task
    return tail + 1 if tail + 1 < len(desk.queue) else 0


@helper
def _move_start(day: Day, stops: Records, task: int) -> bool:
    own = day.tasks[task]
    first = stops[own.first_role]
    start = first.floor
    for link in range(own.first_predecessor, own.first_successor):
        start = max(start, stops[day.tasks[day.links[link]].first_role].done)
    for role in range(own.first_role, own.first_role + own.crew):
        before = stops[stops[role].before]
        start = max(start, arrival(day, before.resource, before.done, before.leg))
    if start == first.start:
        return False
    for role in range(own.first_role, own.first_role + own.crew):
        stops[role].start, stops[role].done = start, start + first.duration
    return True


@helper
def _move_late(day: Day, stops: Records, task: int) -> bool:
    own = day.tasks[task]
    first = stops[own.first_role]
    late = first.ceiling
    for link in range(own.first_successor, own.end_successor):
        if is_scheduled(day, stops, day.links[link]):
            late = min(late, stops[day.tasks[day.links[link]].first_role].late - first.duration)
    for role in range(own.first_role, own.first_role + own.crew):
        stop = stops[role]
        late = min(late, departure(day, stop.resource, stops[stop.after].late, stop.leg) - first.duration)
    if late == first.late:
        return False
    for role in range(own.first_role, own.first_role + own.crew):
        stops[role].late = late
    return True
