"""The arrays that kernels work on.

A plan is one array of stops: the roles, then for each resource its leaving home and its coming back.
Routes are linked lists. All stops of a task carry the same times.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.random_state import RandomState, new_random_state
from shiftroute.heuristics.missing_legs import stand_ins
from shiftroute.heuristics.travel import matrices
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import NOBODY, InstanceArrays, Window
from shiftroute.problems.tasks.parts import MAX_CREW
from shiftroute.problems.travel.roads import largest_finite

SLACK = 1e-8
# A required task is taken to be worth so many times all others, which puts it first in any order.
_URGENCY = 1e3

_SETTING = record("tasks roles resources", "per_minute per_missing_leg radius")
# Windows and links run from a first index to an end. Predecessors end where successors begin.
_TASK = record(
    "place first_role crew first_window end_window first_predecessor first_successor end_successor plain "
    "required fixed may_pause",
    "priority worth opens closes shortest least_fee deadline",
)
# Any resource but its `holders` one pays the `fee`.
_ROLE = record("task skill holders", "amount fee")
# `unbroken`: no break between its windows. `flat`: unbroken, at one rate. `falls`: a rate follows a higher.
_RESOURCE = record("first_window end_window unbroken flat falls", "pace least_rate")
# Touching windows form a stretch, from `since` to `until`. Through `by_cost`, the cheapest comes first.
_WINDOW = record("by_cost", "opens closes cost since until")
# A task starts as early as it can from its `floor`, and could be put off until `late`, at most its `ceiling`.
# Its `duration` includes any pauses, which are the same for all starts in that range.
# `leg` is the minutes to the next stop. The stop that leaves home has its route's `cost` and `busy` minutes.
_STOP = record("after before resource place", "done late leg start duration floor ceiling cost busy")
# A place in a route for one role. `least` is a lower bound on its share of an insertion's score, each further
# minute adds at least `rate`, and `refund` is what the leg that it replaces paid for its windows.
_OFFER = record("stop resource", "arrives leaves duration leg_in leg_out detour refund fee rate least")
# One role's offers, and what the crew chosen before it has in common. `rest` is the least of the later roles.
_LEVEL = record("offers sorted cursor picked best", "arrives leaves duration rate least rest bar")
# How to choose an insertion, and then the one chosen. With `pins`, a task never moves once it is booked.
_CHOICE = record(
    "earliest_wins pins most_tries", "blink per_wait score money minutes start floor ceiling duration"
)
# `owed`: the required tasks that a step has taken out, less those that it has booked.
_TALLY = record("touched queued pending shortlisted reached owed", "work")


class ProblemData(NamedTuple):
    """The instance. It never changes, so threads share it."""

    setting: Records
    tasks: Records
    roles: Records
    resources: Records
    windows: Records
    links: Ints
    slowness: Floats
    """By skill and resource: the minutes for one of a task's, or infinity."""
    lengths: Floats
    points: Floats
    surcharges: Floats
    """By place and place. Empty unless missing legs have stand-ins."""


class Workspace(NamedTuple):
    """One search's scratch space."""

    tally: Records
    choice: Records
    levels: Records
    offers: Records
    prices: Floats
    """By resource: what insertion takes one of its minutes to be worth to other tasks."""
    room: Floats
    """By resource: no longer task fits anywhere in its route."""
    queue: Ints
    seeds: Ints
    pending: Ints
    touched: Ints
    shortlist: Ints
    reached: Ints
    marks: Records
    """By task and by resource: whether it is in the list of that name."""
    keys: Floats
    luck: Floats
    moves: Records
    held_by: Ints
    members: Ints
    """The resources of a crew that is being tried for a task that may pause."""
    random: RandomState


def new_data(arrays: InstanceArrays, impossible: Sequence[int] = ()) -> ProblemData:
    setting, (distances, minutes) = np.zeros(1, _SETTING)[0], matrices(arrays.roads)
    setting["tasks"], setting["roles"], setting["resources"] = (
        arrays.tasks,
        len(arrays.skill),
        arrays.resources,
    )
    setting["per_minute"], setting["radius"] = arrays.per_minute, arrays.roads.radius
    setting["per_missing_leg"] = np.inf
    roles = np.zeros(len(arrays.skill), _ROLE)
    roles["task"], roles["skill"], roles["amount"] = arrays.task_of, arrays.skill, arrays.amount
    roles["holders"], roles["fee"] = arrays.reference.holders, arrays.reference.fee
    tasks, resources = _tasks(arrays), _resources(arrays, 1.0 if len(minutes) else arrays.roads.pace)
    tasks["shortest"][list(impossible)] = np.inf
    lists = [*arrays.start_windows, *arrays.working_windows]
    ends = np.cumsum([0, *map(len, lists)])
    tasks["first_window"], resources["first_window"] = np.split(ends[:-1], [arrays.tasks])
    tasks["end_window"], resources["end_window"] = np.split(ends[1:], [arrays.tasks])
    windows = np.array(
        [row for first, own in zip(ends, lists, strict=False) for row in _rows(own, first)], _WINDOW
    )
    pairs = zip(arrays.predecessors, arrays.successors, strict=True)
    links = np.array([task for before, after in pairs for task in (*before, *after)], dtype=np.int64)
    with np.errstate(divide="ignore"):
        slowness = np.ascontiguousarray(1 / arrays.competency.T)
    lengths = minutes if len(minutes) else distances
    points, no_surcharges = arrays.roads.points, np.zeros((0, 0))
    return ProblemData(
        setting, tasks, roles, resources, windows, links, slowness, lengths, points, no_surcharges
    )


def with_stand_ins(arrays: InstanceArrays, data: ProblemData) -> ProblemData:
    """For ruin and recreate alone: see `heuristics.missing_legs`. Elsewhere a missing leg takes for ever."""
    if not arrays.roads.lacks_legs:
        return data
    dearest = data.windows["cost"].max()
    a_member = (arrays.per_minute + dearest) * arrays.day_ends + largest_finite(arrays.reference.fee)
    penalty = 1 + 2 * (data.tasks["worth"].max() + dearest + arrays.crew_size.max() * a_member)
    minutes, surcharges = stand_ins(arrays.roads, arrays.quick_roads, penalty)
    setting = np.array([data.setting])[0]
    setting["per_missing_leg"] = penalty
    pace = arrays.roads.pace if arrays.roads.minutes_matrix is None else 1.0
    lengths = np.where(surcharges > 0, minutes / pace, data.lengths)
    return data._replace(setting=setting, lengths=lengths, surcharges=surcharges)


def new_workspace(data: ProblemData, rng: np.random.Generator) -> Workspace:
    tasks, resources = len(data.tasks), len(data.resources)
    return Workspace(
        tally=np.zeros(1, _TALLY)[0],
        choice=np.zeros(1, _CHOICE)[0],
        levels=np.zeros(MAX_CREW + 1, _LEVEL),
        offers=np.zeros((data.tasks["crew"].max(), len(data.roles) + resources + 1), _OFFER),
        prices=np.zeros(resources),
        room=np.full(resources, np.inf),
        queue=np.zeros(tasks + 1, np.int64),
        seeds=np.zeros(tasks, np.int64),
        pending=np.zeros(tasks, np.int64),
        touched=np.zeros(resources, np.int64),
        shortlist=np.zeros(resources, np.int64),
        reached=np.zeros(tasks, np.int64),
        marks=np.zeros(max(tasks, resources), record("queue pending touched shortlist reached")),
        keys=np.zeros(tasks),
        luck=np.zeros(tasks),
        moves=np.zeros(len(data.roles), record("role after")),
        held_by=np.zeros(len(data.roles), np.int64),
        members=np.zeros(MAX_CREW, np.int64),
        random=new_random_state(rng),
    )


def empty_plan(arrays: InstanceArrays) -> Records:
    roles = len(arrays.skill)
    stops = np.zeros(roles + 2 * arrays.resources, _STOP)
    stops["resource"] = np.r_[np.full(roles, NOBODY), np.repeat(np.arange(arrays.resources), 2)]
    stops["place"] = np.r_[arrays.place[arrays.task_of], np.repeat(arrays.home, 2)]
    leaving, back = stops[roles::2], stops[roles + 1 :: 2]
    leaving["after"], back["before"] = np.arange(roles + 1, len(stops), 2), np.arange(roles, len(stops), 2)
    leaving["done"], leaving["start"] = [own[0].opens for own in arrays.working_windows], -np.inf
    back["late"], back["start"] = [own[-1].closes for own in arrays.working_windows], np.inf
    return stops


def _tasks(arrays: InstanceArrays) -> Records:
    tasks = np.zeros(arrays.tasks, _TASK)
    for name in (
        "place",
        "first_role",
        "priority",
        "opens",
        "closes",
        "shortest",
        "deadline",
        "required",
        "may_pause",
    ):
        tasks[name] = getattr(arrays, name)
    tasks["crew"], tasks["worth"] = arrays.crew_size, _worth(arrays)
    tasks["fixed"] = arrays.reference.fixed
    tasks["least_fee"] = [min(window.cost for window in own) for own in arrays.start_windows]
    before, after = (np.array([*map(len, lists)]) for lists in (arrays.predecessors, arrays.successors))
    tasks["plain"] = [len(own) == 1 for own in arrays.start_windows] & (arrays.crew_size == 1) & (before == 0)
    tasks["end_successor"] = np.cumsum(before + after)
    tasks["first_successor"] = tasks["end_successor"] - after
    tasks["first_predecessor"] = tasks["first_successor"] - before
    return tasks


def _worth(arrays: InstanceArrays) -> Floats:
    """Its priority, and its share of that of all the tasks which wait for it."""
    worth = arrays.priority.copy()
    for task in reversed(arrays.in_order):
        if predecessors := arrays.predecessors[task]:
            worth[predecessors] += worth[task] / len(predecessors)
    return worth + _URGENCY * worth.sum() * arrays.required


def _resources(arrays: InstanceArrays, pace: float) -> Records:
    resources, working = np.zeros(arrays.resources, _RESOURCE), arrays.working_windows
    resources["pace"] = pace * arrays.slowness
    resources["least_rate"] = [min(window.cost for window in own) for own in working]
    resources["unbroken"] = [all(a.closes == b.opens for a, b in pairwise(own)) for own in working]
    resources["flat"] = resources["unbroken"] & [len({window.cost for window in own}) == 1 for own in working]
    resources["falls"] = [any(a.cost > b.cost for a, b in pairwise(own)) for own in working]
    return resources


def _rows(windows: list[Window], first: int) -> list[tuple[float, ...]]:
    since, until = [window.opens for window in windows], [window.closes for window in windows]
    touching = [index for index, (a, b) in enumerate(pairwise(windows)) if a.closes == b.opens]
    for index in touching:
        since[index + 1] = since[index]
    for index in reversed(touching):
        until[index] = until[index + 1]
    by_cost = sorted(range(first, first + len(windows)), key=lambda index: windows[index - first].cost)
    return [(*window, *rest) for window, *rest in zip(windows, since, until, by_cost, strict=True)]
