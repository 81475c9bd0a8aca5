"""The most that one resource could earn in its day, when each role pays a prize.

It never falls short, because it relaxes a route in these ways. Mates are always the best, and always there.
A task may come twice, though not twice in three stops. Arrivals in one slot of time count as the earliest.
Past a task's nearest neighbours, all others count as just beyond them. The roads must have no shortcuts.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData
from shiftroute.heuristics.tasks.kernels.hours import arrival as end_of_work
from shiftroute.heuristics.tasks.kernels.hours import charge, drive, stretch_for, unbroken_minutes
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import NOBODY

# An arrival: what it has earned, the task that it came from, the role taken there, and the label before it.
LABEL = record("previous role source", "value time")
# Whether the task has a role that pays, and the best two arrivals so far that come from different tasks.
VISIT = record("pays previous", "best second")
SEARCH = record("resource home role source", "opens closes slot slowness best")
_MARGIN = 10 * SLACK


class LabelTable(NamedTuple):
    neighbours: Ints
    minutes: Floats
    """To each neighbour, and in the last column to any other task."""
    labels: Records
    """Flat, by slot, task and rank: two a state, from different tasks. After the tasks comes "elsewhere"."""
    visits: Records
    durations: Floats
    """By role, or infinity where it does not pay."""
    search: Records


@entry
def best_route(data: ProblemData, table: LabelTable, prizes: Floats, usage: Floats, copies: float) -> float:
    """For the resource in `table.search`. Adds the roles that it takes to `usage`, once for each copy."""
    search, tasks = table.search, data.setting.tasks
    free_gains = _screen_roles(data, table, prizes, usage, copies)
    search.best, search.role = 0.0, NOBODY
    per_minute = data.setting.per_minute + data.resources[search.resource].least_rate
    for task in range(tasks):
        if table.visits[task].pays:
            minutes = drive(data, search.resource, search.home, data.tasks[task].place)
            _arrive(
                data, table, task, 0, (search.opens + minutes, -per_minute * minutes), NOBODY, NOBODY, NOBODY
            )
    for slot in range(len(table.labels) // (2 * tasks + 2)):
        _spread_from_elsewhere(data, table, slot)
        for task in range(tasks):
            if table.visits[task].pays:
                _go_on(data, table, prizes, slot, task)
    role, source = search.role, search.source
    while role != NOBODY:
        usage[role] += copies
        role, source = table.labels[source].role, table.labels[source].source
    return float(search.best + free_gains)


@helper
def _screen_roles(
    data: ProblemData, table: LabelTable, prizes: Floats, usage: Floats, copies: float
) -> float:
    """A role shorter than a slot could loop for ever, so its prize is taken once, for no time at all."""
    resource, free_gains = table.search.resource, 0.0
    for task in range(data.setting.tasks):
        own, visit = data.tasks[task], table.visits[task]
        visit.pays, visit.previous, visit.best, visit.second = 0, NOBODY, -math.inf, -math.inf
        for role in range(own.first_role, own.first_role + own.crew):
            slowness, table.durations[role] = data.slowness[data.roles[role].skill, resource], math.inf
            if slowness == math.inf or own.shortest == math.inf:
                continue
            duration = max(data.roles[role].amount * slowness, own.shortest)
            gain = prizes[role] - own.least_fee / own.crew - data.resources[resource].least_rate * duration
            if gain > 0 and duration < table.search.slot:
                free_gains, usage[role] = free_gains + gain, usage[role] + copies
            elif gain > 0:
                visit.pays, table.durations[role] = 1, duration
    return free_gains


@helper
def _state(data: ProblemData, slot: int, task: int) -> int:
    return int(2 * (slot * (data.setting.tasks + 1) + task))


@helper
def _arrive(
    data: ProblemData,
    table: LabelTable,
    task: int,
    least_slot: int,
    arrival: tuple[float, float],
    previous: int,
    role: int,
    source: int,
) -> None:
    time, value = arrival
    search, last_start = table.search, table.search.closes
    if task < data.setting.tasks:
        time, last_start = max(time, data.tasks[task].opens), min(last_start, data.tasks[task].closes)
        if value <= table.visits[task].second:
            return
    if time > last_start + _MARGIN:
        return
    state = _state(data, max(least_slot, int((time - search.opens) / search.slot)), task)
    first, second = table.labels[state], table.labels[state + 1]
    first.time = min(first.time, time)
    if value > first.value:
        if previous != first.previous:
            second.value, second.previous = first.value, first.previous
            second.role, second.source = first.role, first.source
        first.value, first.previous, first.role, first.source = value, previous, role, source
    elif value > second.value and previous != first.previous:
        second.value, second.previous, second.role, second.source = value, previous, role, source


@helper
def _clear(table: LabelTable, state: int) -> None:
    """For the next resource. The way back stays readable."""
    table.labels[state].value = table.labels[state + 1].value = -math.inf
    table.labels[state].time = math.inf


@routine
def _spread_from_elsewhere(data: ProblemData, table: LabelTable, slot: int) -> None:
    state = _state(data, slot, data.setting.tasks)
    first = table.labels[state]
    for task in range(data.setting.tasks if first.value > -math.inf else 0):
        label = table.labels[state + (first.previous == task)]
        if table.visits[task].pays and label.value > -math.inf:
            _arrive(
                data, table, task, slot, (first.time, label.value), label.previous, label.role, label.source
            )
    _clear(table, state)


@helper
def _go_on(data: ProblemData, table: LabelTable, prizes: Floats, slot: int, task: int) -> None:
    """An arrival no better than an earlier one is of use only to go where that one came from."""
    state, visit = _state(data, slot, task), table.visits[task]
    first = table.labels[state]
    if first.value == -math.inf:
        return
    if first.value > visit.best:
        _serve(data, table, prizes, slot, task, state, NOBODY)
        if first.previous != visit.previous:
            visit.second = visit.best
        visit.best, visit.previous = first.value, first.previous
    other = state + (first.previous == visit.previous)
    if table.labels[other].value > visit.second:
        visit.second = table.labels[other].value
        if visit.previous != NOBODY:
            _serve(data, table, prizes, slot, task, other, visit.previous)
    _clear(table, state)


@routine
def _serve(
    data: ProblemData, table: LabelTable, prizes: Floats, slot: int, task: int, source: int, only_to: int
) -> None:
    """In each role, and in each window that is cheaper than the ones before it."""
    own, search = data.tasks[task], table.search
    hours, arrives = data.resources[search.resource], table.labels[_state(data, slot, task)].time
    homewards = drive(data, search.resource, own.place, search.home)
    for role in range(own.first_role, own.first_role + own.crew):
        duration, fee = table.durations[role], math.inf
        for index in range(own.first_window, own.end_window if duration < math.inf else 0):
            window = data.windows[index]
            start = max(arrives, window.opens)
            start = max(
                start, stretch_for(data, search.resource, start - _MARGIN, unbroken_minutes(own, duration))[0]
            )
            # Work pauses over the resource's own breaks as a drive does. Those of its mates are ignored.
            done = end_of_work(data, search.resource, start, duration) if own.may_pause else start + duration
            if (
                window.cost >= fee
                or start > window.closes + _MARGIN
                or done > own.deadline + _MARGIN
                or done + homewards > search.closes + _MARGIN
            ):
                continue
            fee = window.cost
            value = table.labels[source].value + prizes[role] - fee / own.crew
            value -= charge(data.windows, hours, start, math.inf, duration)
            at_home = (
                value
                - data.setting.per_minute * homewards
                - charge(data.windows, hours, done, math.inf, homewards)
            )
            if at_home > search.best:
                search.best, search.role, search.source = at_home, role, source
            _leave(data, table, slot, done, value, role, source, only_to)


@helper
def _leave(
    data: ProblemData,
    table: LabelTable,
    slot: int,
    time: float,
    value: float,
    role: int,
    source: int,
    only_to: int,
) -> None:
    task, resource = data.roles[role].task, table.search.resource
    hours, count = data.resources[resource], table.neighbours.shape[1]
    per_minute = data.setting.per_minute + _least_rate_from(data, hours, time)
    for rank in range(count + 1 if only_to == NOBODY else 1):
        if only_to == NOBODY:
            head = table.neighbours[task, rank] if rank < count else data.setting.tasks
            minutes = table.minutes[task, rank] * table.search.slowness
        else:
            head, minutes = only_to, drive(data, resource, data.tasks[task].place, data.tasks[only_to].place)
        if table.visits[head].pays and head != table.labels[source].previous:
            _arrive(
                data,
                table,
                head,
                slot + 1,
                (time + minutes, value - per_minute * minutes),
                task,
                role,
                source,
            )


@helper
def _least_rate_from(data: ProblemData, hours: Records, time: float) -> float:
    least = data.windows[hours.end_window - 1].cost
    for index in range(hours.first_window, hours.end_window - 1):
        if data.windows[index].closes > time:
            least = min(least, data.windows[index].cost)
    return float(least)
