"""Quick proofs that the pins cannot hold. Each forgives what the checker forgives."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.planning.reference_plan import Anchor
from shiftroute.problems.planning.reference_roles import FormerRoles
from shiftroute.problems.schema.clock import moment
from shiftroute.problems.tasks.arrays import NOBODY, Tables, Window
from shiftroute.problems.tasks.checker import ROUNDING
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.reference import former_roles, role_key, tied

# A pinned start may move by one allowance, and so may its neighbour, and the rule between them has a third.
_MARGIN = 3 * ROUNDING


def clashes(tables: Tables, anchor: Anchor[Plan], impossible: Mapping[int, str]) -> Iterator[str]:
    """`impossible` has the tasks that cannot be done even without pins, with the reasons."""
    previous, loose = former_roles(tables, anchor), tied(tables, anchor, _MARGIN)
    if unfit := list(_unfit_holders(tables, anchor, previous)):
        yield from unfit
        return
    yield from _overbooked(tables, previous)
    for task in np.flatnonzero(loose.ties.required).tolist():
        if task in impossible:
            yield impossible[task]
        elif loose.opens[task] > tables.day_ends:
            yield f"{_named(tables, task)} has to be done, and the pins leave it no time to start"


def _unfit_holders(tables: Tables, anchor: Anchor[Plan], previous: FormerRoles) -> Iterator[str]:
    for role in np.flatnonzero(previous.pinned).tolist():
        booking, holder = anchor.bookings[role_key(tables, role)], previous.holders[role]
        if holder == NOBODY or not tables.competency[holder, tables.skill[role]]:
            fault = "is gone" if holder == NOBODY else "does not work with that skill"
            yield f"{booking.subject} is pinned to {booking.value}, which {fault}"


def _overbooked(tables: Tables, previous: FormerRoles) -> Iterator[str]:
    """Each resource's pinned tasks, with the best mates and the quickest ways between them."""
    roles = np.flatnonzero(previous.pinned)
    tasks, holders, starts = tables.task_of[roles], previous.holders[roles], previous.starts[roles]
    durations = tables.shortest.copy()
    np.maximum.at(durations, tasks, tables.amount[roles] / tables.competency[holders, tables.skill[roles]])
    diaries: dict[int, list[tuple[float, float, int]]] = {}
    for holder, start, task in zip(holders.tolist(), starts.tolist(), tasks.tolist(), strict=True):
        if durations[task] < np.inf:
            diaries.setdefault(holder, []).append((start, start + durations[task], task))
    for resource, diary in diaries.items():
        who = quote(tables.instance.resources[resource].id)
        yield from (f"resource {who} {fault}" for fault in _faults_in(tables, resource, sorted(diary)))


def _faults_in(tables: Tables, resource: int, diary: list[tuple[float, float, int]]) -> Iterator[str]:
    hours, home = tables.working_windows[resource], tables.home[resource]
    for start, end, task in diary:
        if _working_minutes(hours, start, end) < end - start - _MARGIN:
            yield f"does not work throughout {_named(tables, task)}, from {moment(start)}"
    places = np.r_[home, tables.place[[task for *_, task in diary]], home]
    drives = tables.quick_roads.leg_minutes(places[:-1], places[1:]) * tables.slowness[resource]
    stops = [(-np.inf, -np.inf, NOBODY), *diary, (np.inf, np.inf, NOBODY)]
    for ((began, free, tail), (due, _, head)), minutes in zip(pairwise(stops), drives, strict=True):
        # Tasks that take no time may come in either order.
        short = _working_minutes(hours, free, due) < minutes - _MARGIN and due > began + _MARGIN
        if short or due < free - _MARGIN:
            why = ": there is no route" if minutes == np.inf else " in time"
            yield f"cannot get from {_named(tables, tail)} to {_named(tables, head)}{why}"


def _working_minutes(hours: list[Window], begin: float, end: float) -> float:
    return sum(max(0.0, min(end, own.closes) - max(begin, own.opens)) for own in hours)


def _named(tables: Tables, task: int) -> str:
    return "home" if task == NOBODY else f"task {quote(tables.instance.tasks[task].id)}"
