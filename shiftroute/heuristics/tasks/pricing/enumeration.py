"""Goes through every plan of a small day that might beat a given value, and notes what those plans use.

A plan is built in order of time, each task as early as its crew and window allow. Minutes are charged at the
cheapest rates still to come, so no timing of the same crews, routes and windows is worth more. A part of a
plan is dropped once the Lagrangian relaxation by routes shows that no completion of it is good enough.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData
from shiftroute.heuristics.tasks.kernels.hours import (
    arrival,
    charge,
    departure,
    drive,
    stretch_for,
    unbroken_minutes,
    with_pauses,
)
from shiftroute.problems.arrays import Floats, Ints

# One way to staff a task. `fee` is for its changes, and `most` is its priority less the least it could cost.
CREW = record("task size", "duration fee most")
# A level holds the plan before its task, and the crew and window that it is trying for that.
# Its `credit` is what the multipliers' rows and the tasks that are left may add to the routes' completions.
LEVEL = record("crew window", "value now credit")
# A resource's last task, or the number of tasks for home, and when it is free.
STATE = record("task place", "free")
SEARCH = record("depth best_depth", "to_beat best step")
_MARGIN = 10 * SLACK


class Tree(NamedTuple):
    crews: Records
    """In order of their tasks."""
    members: Ints
    levels: Records
    states: Records
    """By level and resource. At the first level all are at home."""
    ends: Floats
    """By task. Infinite for one that is not in the plan."""
    latest: Floats
    """Scratch: by task, then by resource."""
    crew_values: Floats
    """The answer, as is `leg_values`: the most that a plan with this crew could be worth."""
    leg_values: Floats
    """By resource, tail and head. The last index is home."""
    best_levels: Records
    """Those of the plan that could be worth most."""
    completions: Records
    """By resource, task and slot, as `RoutePricer` gives them. The slots count from `first_slots`."""
    first_slots: Ints
    credits: Floats
    """By task: what doing it changes in a level's credit."""
    search: Records


@entry
def explore(data: ProblemData, tree: Tree, steps: int) -> bool:
    """Goes on from where it stopped. True once the whole tree is done."""
    search = tree.search
    for _ in range(steps):
        level = tree.levels[search.depth]
        if not _next_choice(data, tree, level):
            if not search.depth:
                return True
            search.depth -= 1
            tree.ends[tree.crews[tree.levels[search.depth].crew].task] = math.inf
        elif _add(data, tree, search.depth) and _may_be_completed(data, tree, search.depth):
            search.depth += 1
            _note_if_promising(data, tree, search.depth)
            deeper = tree.levels[search.depth]
            hopeful = deeper.value + _still_to_gain(data, tree, search.depth) > search.to_beat
            deeper.crew, deeper.window = -1 if hopeful else len(tree.crews), 0
    return False


@helper
def _next_choice(data: ProblemData, tree: Tree, level: Records) -> bool:
    level.window += 1
    if (
        0 <= level.crew < len(tree.crews)
        and level.window < data.tasks[tree.crews[level.crew].task].end_window
    ):
        return True
    level.crew += 1
    while level.crew < len(tree.crews) and tree.ends[tree.crews[level.crew].task] < math.inf:
        level.crew += 1
    if level.crew >= len(tree.crews):
        return False
    level.window = data.tasks[tree.crews[level.crew].task].first_window
    return True


@helper
def _add(data: ProblemData, tree: Tree, depth: int) -> bool:
    """Fills the next level. A task that could start before the last one did is met in another order."""
    level, deeper = tree.levels[depth], tree.levels[depth + 1]
    crew, window, start = tree.crews[level.crew], data.windows[level.window], _first_start(data, tree, depth)
    if not level.now - _MARGIN <= start <= window.closes + _MARGIN:
        return False
    own, duration = data.tasks[crew.task], crew.duration
    if own.may_pause:
        duration = with_pauses(data, tree.members[level.crew][: crew.size], start, duration)[0]
    if duration == math.inf or start + duration > own.deadline + _MARGIN:
        return False
    deeper.value, deeper.now = level.value + own.priority - window.cost - crew.fee, start
    deeper.credit = level.credit + tree.credits[crew.task]
    for resource in range(data.setting.resources):
        tree.states[depth + 1, resource] = tree.states[depth, resource]
    for member in range(crew.size):
        resource = tree.members[level.crew, member]
        state, hours = tree.states[depth + 1, resource], data.resources[resource]
        deeper.value -= _drive_cost(data, resource, state, own.place, math.inf)
        deeper.value -= charge(data.windows, hours, start, math.inf, crew.duration)
        state.task, state.place, state.free = crew.task, own.place, start + duration
    return True


@helper
def _may_be_completed(data: ProblemData, tree: Tree, depth: int) -> bool:
    """If so, the task that was just added is entered among those done."""
    deeper, crew = tree.levels[depth + 1], tree.levels[depth].crew
    most, task = deeper.value + deeper.credit, tree.crews[crew].task
    for resource in range(data.setting.resources):
        state = tree.states[depth + 1, resource]
        slot = math.floor(state.free / tree.search.step + 1e-10) - tree.first_slots[resource]
        rest = tree.completions[resource, state.task, min(max(0, slot), tree.completions.shape[2] - 1)]
        is_done = rest.next >= 0 and (rest.next == task or tree.ends[rest.next] < math.inf)
        most += rest.second if is_done else rest.best
    if most > tree.search.to_beat:
        tree.ends[task] = tree.states[depth + 1, tree.members[crew, 0]].free
    return bool(most > tree.search.to_beat)


@helper
def _first_start(data: ProblemData, tree: Tree, depth: int) -> float:
    level = tree.levels[depth]
    crew, start = tree.crews[level.crew], data.windows[level.window].opens
    own = data.tasks[crew.task]
    for link in range(own.first_predecessor, own.first_successor):
        start = max(start, tree.ends[data.links[link]])
    for member in range(crew.size):
        resource = tree.members[level.crew, member]
        state = tree.states[depth, resource]
        start = max(start, arrival(data, resource, state.free, drive(data, resource, state.place, own.place)))
    tried, unbroken = -math.inf, unbroken_minutes(own, crew.duration)
    while tried < start < math.inf:
        tried = start
        for member in range(crew.size):
            start = max(
                start, stretch_for(data, tree.members[level.crew, member], start - _MARGIN, unbroken)[0]
            )
    return float(start)


@routine
def _drive_cost(data: ProblemData, resource: int, state: Records, place: int, due: float) -> float:
    minutes = drive(data, resource, state.place, place)
    return float(
        data.setting.per_minute * minutes
        + charge(data.windows, data.resources[resource], state.free, due, minutes)
    )


@helper
def _still_to_gain(data: ProblemData, tree: Tree, depth: int) -> float:
    """From each task left, with the best of its crews that still has the time."""
    total, task, best = 0.0, -1, 0.0
    for index in range(len(tree.crews)):
        crew = tree.crews[index]
        if crew.task != task:
            total, task, best = total + best, crew.task, 0.0
        if crew.most <= best or tree.ends[task] < math.inf:
            continue
        first, last = tree.levels[depth].now - _MARGIN, data.tasks[task].closes
        for member in range(crew.size):
            resource = tree.members[index, member]
            first = max(first, tree.states[depth, resource].free)
            last = min(last, _closing(data, resource) - crew.duration)
        if first <= last + _MARGIN:
            best = crew.most
    return total + best


@helper
def _closing(data: ProblemData, resource: int) -> float:
    return float(data.windows[data.resources[resource].end_window - 1].closes)


@routine
def _note_if_promising(data: ProblemData, tree: Tree, depth: int) -> None:
    """The plan in which everybody now goes home."""
    if tree.levels[depth].value <= tree.search.to_beat:
        return
    for task in range(data.setting.tasks):
        if data.tasks[task].required and tree.ends[task] == math.inf:
            return
    value, home = _value_timed_from_both_ends(data, tree, depth), data.setting.tasks
    if value > max(tree.search.to_beat, tree.search.best):
        tree.search.best, tree.search.best_depth = value, depth
        for index in range(depth + 1):
            tree.best_levels[index] = tree.levels[index]
    for index in range(depth + 1 if value > tree.search.to_beat else 0):
        for resource in range(data.setting.resources):
            tail = tree.states[index, resource].task
            head = tree.states[index + 1, resource].task if index < depth else home
            if head != tail:
                tree.leg_values[resource, tail, head] = max(tree.leg_values[resource, tail, head], value)
        if index < depth:
            crew = tree.levels[index].crew
            tree.crew_values[crew] = max(tree.crew_values[crew], value)


@helper
def _value_timed_from_both_ends(data: ProblemData, tree: Tree, depth: int) -> float:
    """Goes backwards, so that no minute is charged at a rate which comes too late for it."""
    value, tasks, latest = 0.0, data.setting.tasks, tree.latest
    for task in range(tasks):
        latest[task] = math.inf
    for resource in range(data.setting.resources):
        state, home = tree.states[depth, resource], tree.states[0, resource].place
        if state.task != tasks:
            minutes = drive(data, resource, state.place, home)
            latest[tasks + resource] = departure(data, resource, _closing(data, resource), minutes)
            if state.free > latest[tasks + resource] + _MARGIN:
                return -math.inf
            value -= _drive_cost(data, resource, state, home, math.inf)
    for index in range(depth - 1, -1, -1):
        value += _value_of_level(data, tree, index)
    return value


@helper
def _value_of_level(data: ProblemData, tree: Tree, index: int) -> float:
    """`latest` has each later task's last start, and the last time at which each resource may set out."""
    level, latest, tasks = tree.levels[index], tree.latest, data.setting.tasks
    crew, window, start = tree.crews[level.crew], data.windows[level.window], tree.levels[index + 1].now
    own = data.tasks[crew.task]
    end = min(own.deadline, math.inf if own.may_pause else window.closes + crew.duration)
    for link in range(own.first_successor, own.end_successor):
        end = min(end, latest[data.links[link]])
    for member in range(crew.size):
        end = min(end, latest[tasks + tree.members[level.crew, member]])
    value, latest[crew.task] = own.priority - window.cost - crew.fee, end - crew.duration
    for member in range(crew.size):
        resource = tree.members[level.crew, member]
        state, due = tree.states[index, resource], latest[crew.task]
        value -= _drive_cost(data, resource, state, own.place, due)
        value -= charge(data.windows, data.resources[resource], start, end, crew.duration)
        latest[tasks + resource] = departure(
            data, resource, due, drive(data, resource, state.place, own.place)
        )
    return float(value)
