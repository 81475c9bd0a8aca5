"""The most that one resource could earn in its day, when each role pays a prize.

It never falls short, because it relaxes a route in these ways. Mates are always the best, and always there.
A task may come twice, though not twice in three stops. Arrivals in one slot of time count as the earliest.
Past a task's nearest neighbours, all others count as just beyond them. The roads must have no shortcuts.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData
from shiftroute.heuristics.tasks.kernels.hours import charge, drive, stretch_for
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import NOBODY

# An arrival: what it has earned, the task that it came from, the role taken there, and the label before it.
LABEL = record("previous role source", "value time")
# Whether the task has a role that pays, and the best two arrivals so far that come from different tasks.
VISIT = record("pays previous", "best second")
SEARCH = record("resource home role source", "opens closes slot slowness best")
_MARGIN = 10 * SLACK


class Chart(NamedTuple):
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
def best_route(data: ProblemData, chart: Chart, prizes: Floats, usage: Floats, copies: float) -> float:
    """For the resource in `chart.search`. Adds the roles that it takes to `usage`, once for each copy."""
    search, tasks = chart.search, data.setting.tasks
    free_gains = _screen_roles(data, chart, prizes, usage, copies)
    search.best, search.role = 0.0, NOBODY
    per_minute = data.setting.per_minute + data.resources[search.resource].least_rate
    for task in range(tasks):
        if chart.visits[task].pays:
            minutes = drive(data, search.resource, search.home, data.tasks[task].place)
            _arrive(
                data, chart, task, 0, (search.opens + minutes, -per_minute * minutes), NOBODY, NOBODY, NOBODY
            )
    for slot in range(len(chart.labels) // (2 * tasks + 2)):
        _spread_from_elsewhere(data, chart, slot)
        for task in range(tasks):
            if chart.visits[task].pays:
                _go_on(data, chart, prizes, slot, task)
    role, source = search.role, search.source
    while role != NOBODY:
        usage[role] += copies
        role, source = chart.labels[source].role, chart.labels[source].source
    return float(search.best + free_gains)


@helper
def _screen_roles(data: ProblemData, chart: Chart, prizes: Floats, usage: Floats, copies: float) -> float:
    """A role shorter than a slot could loop for ever, so its prize is taken once, for no time at all."""
    resource, free_gains = chart.search.resource, 0.0
    for task in range(data.setting.tasks):
        own, visit = data.tasks[task], chart.visits[task]
        visit.pays, visit.previous, visit.best, visit.second = 0, NOBODY, -math.inf, -math.inf
        for role in range(own.first_role, own.first_role + own.crew):
            slowness, chart.durations[role] = data.slowness[data.roles[role].skill, resource], math.inf
            if slowness == math.inf or own.shortest == math.inf:
                continue
            duration = max(data.roles[role].amount * slowness, own.shortest)
            gain = prizes[role] - own.least_fee / own.crew - data.resources[resource].least_rate * duration
            if gain > 0 and duration < chart.search.slot:
                free_gains, usage[role] = free_gains + gain, usage[role] + copies
            elif gain > 0:
                visit.pays, chart.durations[role] = 1, duration
    return free_gains


@helper
def _state(data: ProblemData, slot: int, task: int) -> int:
    return int(2 * (slot * (data.setting.tasks + 1) + task))


@helper
def _arrive(
    data: ProblemData,
    chart: Chart,
    task: int,
    least_slot: int,
    arrival: tuple[float, float],
    previous: int,
    role: int,
    source: int,
) -> None:
    time, value = arrival
    search, last_start = chart.search, chart.search.closes
    if task < data.setting.tasks:
        time, last_start = max(time, data.tasks[task].opens), min(last_start, data.tasks[task].closes)
        if value <= chart.visits[task].second:
            return
    if time > last_start + _MARGIN:
        return
    state = _state(data, max(least_slot, int((time - search.opens) / search.slot)), task)
    first, second = chart.labels[state], chart.labels[state + 1]
    first.time = min(first.time, time)
    if value > first.value:
        if previous != first.previous:
            second.value, second.previous = first.value, first.previous
            second.role, second.source = first.role, first.source
        first.value, first.previous, first.role, first.source = value, previous, role, source
    elif value > second.value and previous != first.previous:
        second.value, second.previous, second.role, second.source = value, previous, role, source


@helper
def _clear(chart: Chart, state: int) -> None:
    """For the next resource. The way back stays readable."""
    chart.labels[state].value = chart.labels[state + 1].value = -math.inf
    chart.labels[state].time = math.inf


@routine
def _spread_from_elsewhere(data: ProblemData, chart: Chart, slot: int) -> None:
    state = _state(data, slot, data.setting.tasks)
    first = chart.labels[state]
    for task in range(data.setting.tasks if first.value > -math.inf else 0):
        label = chart.labels[state + (first.previous == task)]
        if chart.visits[task].pays and label.value > -math.inf:
            _arrive(
                data, chart, task, slot, (first.time, label.value), label.previous, label.role, label.source
            )
    _clear(chart, state)


@helper
def _go_on(data: ProblemData, chart: Chart, prizes: Floats, slot: int, task: int) -> None:
    """An arrival no better than an earlier one is of use only to go where that one came from."""
    state, visit = _state(data, slot, task), chart.visits[task]
    first = chart.labels[state]
    if first.value == -math.inf:
        return
    if first.value > visit.best:
        _serve(data, chart, prizes, slot, task, state, NOBODY)
        if first.previous != visit.previous:
            visit.second = visit.best
        visit.best, visit.previous = first.value, first.previous
    other = state + (first.previous == visit.previous)
    if chart.labels[other].value > visit.second:
        visit.second = chart.labels[other].value
        if visit.previous != NOBODY:
            _serve(data, chart, prizes, slot, task, other, visit.previous)
    _clear(chart, state)


@routine
def _serve(
    data: ProblemData, chart: Chart, prizes: Floats, slot: int, task: int, source: int, only_to: int
) -> None:
    """In each role, and in each window that is cheaper than the ones before it."""
    own, search = data.tasks[task], chart.search
    hours, arrives = data.resources[search.resource], chart.labels[_state(data, slot, task)].time
    homewards = drive(data, search.resource, own.place, search.home)
    for role in range(own.first_role, own.first_role + own.crew):
        duration, fee = chart.durations[role], math.inf
        for index in range(own.first_window, own.end_window if duration < math.inf else 0):
            window = data.windows[index]
            start = max(arrives, window.opens)
            start = max(start, stretch_for(data, search.resource, start - _MARGIN, duration)[0])
            done = start + duration
            if (
                window.cost >= fee
                or start > window.closes + _MARGIN
                or done + homewards > search.closes + _MARGIN
            ):
                continue
            fee = window.cost
            value = chart.labels[source].value + prizes[role] - fee / own.crew
            value -= charge(data.windows, hours, start, math.inf, duration)
            at_home = (
                value
                - data.setting.per_minute * homewards
                - charge(data.windows, hours, done, math.inf, homewards)
            )
            if at_home > search.best:
                search.best, search.role, search.source = at_home, role, source
            _leave(data, chart, slot, done, value, role, source, only_to)


@helper
def _leave(
    data: ProblemData,
    chart: Chart,
    slot: int,
    time: float,
    value: float,
    role: int,
    source: int,
    only_to: int,
) -> None:
    task, resource = data.roles[role].task, chart.search.resource
    hours, count = data.resources[resource], chart.neighbours.shape[1]
    per_minute = data.setting.per_minute + _least_rate_from(data, hours, time)
    for rank in range(count + 1 if only_to == NOBODY else 1):
        if only_to == NOBODY:
            head = chart.neighbours[task, rank] if rank < count else data.setting.tasks
            minutes = chart.minutes[task, rank] * chart.search.slowness
        else:
            head, minutes = only_to, drive(data, resource, data.tasks[task].place, data.tasks[only_to].place)
        if chart.visits[head].pays and head != chart.labels[source].previous:
            _arrive(
                data,
                chart,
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
