"""Quick proofs that the pins cannot hold. Each forgives what the checker forgives."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.planning.reference_roles import ReferenceRoles
from shiftroute.problems.schema.clock import moment
from shiftroute.problems.tasks.arrays import NOBODY, InstanceArrays, Window
from shiftroute.problems.tasks.checker import ROUNDING
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.reference import reference_roles, role_key, with_reference

# A pinned start may move by one allowance, and so may its neighbour, and the rule between them has a third.
_MARGIN = 3 * ROUNDING


def clashes(
    arrays: InstanceArrays, reference: ReferencePlan[Plan], impossible: Mapping[int, str]
) -> Iterator[str]:
    """`impossible` has the tasks that cannot be done even without pins, with the reasons."""
    earlier, loose = reference_roles(arrays, reference), with_reference(arrays, reference, _MARGIN)
    if unfit := list(_unfit_holders(arrays, reference, earlier)):
        yield from unfit
        return
    yield from _overbooked(arrays, earlier)
    for task in np.flatnonzero(loose.required).tolist():
        if task in impossible:
            yield impossible[task]
        elif loose.opens[task] > arrays.day_ends:
            yield f"{_named(arrays, task)} has to be done, and the pins leave it no time to start"
        elif loose.opens[task] > loose.closes[task] + _MARGIN:
            yield f"{_named(arrays, task)} has to be done, and the pins leave it no time before its deadline"


def _unfit_holders(
    arrays: InstanceArrays, reference: ReferencePlan[Plan], earlier: ReferenceRoles
) -> Iterator[str]:
    for role in np.flatnonzero(earlier.pinned).tolist():
        booking, holder = reference.bookings[role_key(arrays, role)], earlier.holders[role]
        if holder == NOBODY or not arrays.competency[holder, arrays.skill[role]]:
            gone = "is gone" + " or off duty" * arrays.instance.timetable.goes_home
            fault = gone if holder == NOBODY else "does not work with that skill"
            yield f"{booking.subject} is pinned to {booking.value}, which {fault}"


def _overbooked(arrays: InstanceArrays, earlier: ReferenceRoles) -> Iterator[str]:
    """Each resource's pinned tasks, with the best mates and the quickest ways between them."""
    roles = np.flatnonzero(earlier.pinned)
    tasks, holders, starts = arrays.task_of[roles], earlier.holders[roles], earlier.starts[roles]
    durations = arrays.shortest.copy()
    np.maximum.at(durations, tasks, arrays.amount[roles] / arrays.competency[holders, arrays.skill[roles]])
    diaries: dict[int, list[tuple[float, float, int]]] = {}
    for holder, start, task in zip(holders.tolist(), starts.tolist(), tasks.tolist(), strict=True):
        if durations[task] < np.inf:
            diaries.setdefault(holder, []).append((start, start + durations[task], task))
    for resource, diary in diaries.items():
        who = quote(arrays.shifts[resource].resource.id)
        yield from (f"resource {who} {fault}" for fault in _faults_in(arrays, resource, sorted(diary)))


def _faults_in(arrays: InstanceArrays, resource: int, diary: list[tuple[float, float, int]]) -> Iterator[str]:
    hours, home = arrays.working_windows[resource], arrays.home[resource]
    for start, end, task in diary:
        if _working_minutes(hours, start, np.inf if arrays.may_pause[task] else end) < end - start - _MARGIN:
            yield f"does not work throughout {_named(arrays, task)}, from {moment(start)}"
    places = np.r_[home, arrays.place[[task for *_, task in diary]], home]
    drives = arrays.quick_roads.leg_minutes(places[:-1], places[1:]) * arrays.slowness[resource]
    stops = [(-np.inf, -np.inf, NOBODY), *diary, (np.inf, np.inf, NOBODY)]
    for ((began, free, tail), (due, _, head)), minutes in zip(pairwise(stops), drives, strict=True):
        # Tasks that take no time may come in either order.
        short = _working_minutes(hours, free, due) < minutes - _MARGIN and due > began + _MARGIN
        if short or due < free - _MARGIN:
            why = ": there is no route" if minutes == np.inf else " in time"
            yield f"cannot get from {_named(arrays, tail)} to {_named(arrays, head)}{why}"


def _working_minutes(hours: list[Window], begin: float, end: float) -> float:
    return sum(max(0.0, min(end, own.closes) - max(begin, own.opens)) for own in hours)


def _named(arrays: InstanceArrays, task: int) -> str:
    return "home" if task == NOBODY else f"task {quote(arrays.instance.tasks[task].id)}"
