"""Puts pins and the change cost into the arrays.

A pinned start is a window without width. To drop a task costs changes, so that cost joins its priority.
"""

import math
from dataclasses import replace

import numpy as np

from shiftroute.problems.arrays import totals
from shiftroute.problems.planning.reference_plan import Key, ReferencePlan
from shiftroute.problems.planning.reference_roles import ReferenceRoles
from shiftroute.problems.tasks.arrays import NOBODY, InstanceArrays, ReferenceTasks, Window, never
from shiftroute.problems.tasks.bookings import holder
from shiftroute.problems.tasks.checker import NOISE, ROUNDING
from shiftroute.problems.tasks.plan import Plan

# How far a pinned start may move, if it was rounded and does not fit as it is.
LEEWAY = 0.9 * ROUNDING


def reference_roles(arrays: InstanceArrays, reference: ReferencePlan[Plan]) -> ReferenceRoles:
    """Their GONE is the arrays' NOBODY."""
    roles = [role_key(arrays, role) for role in range(len(arrays.skill))]
    number = {name: index for index, name in enumerate(holder_names(arrays))}
    booked = (reference.bookings.get(key) for key in roles)
    holders = np.array(
        [number.get(each.value, NOBODY) if each else NOBODY for each in booked], dtype=np.int64
    )
    return ReferenceRoles.of(reference, roles, ())._replace(holders=holders)


def holder_names(arrays: InstanceArrays) -> list[str]:
    """Each shift as a booking's value."""
    return [holder(arrays.instance.timetable, shift.resource.id, shift.day) for shift in arrays.shifts]


def role_key(arrays: InstanceArrays, role: int) -> Key:
    return arrays.instance.tasks[arrays.task_of[role]].id, arrays.instance.skills[arrays.skill[role]]


def with_reference(
    arrays: InstanceArrays, reference_plan: ReferencePlan[Plan], leeway: float = 0.0
) -> InstanceArrays:
    """A task that is left no time to start has one window, after everybody's day."""
    earlier = reference_roles(arrays, reference_plan)
    fees = earlier.fees(reference_plan.change_cost) * ~earlier.pinned
    pinned, fixed = (
        each.reduceat(earlier.pinned, arrays.first_role) for each in (np.logical_or, np.logical_and)
    )
    reference = ReferenceTasks(earlier.holders, np.where(earlier.pinned, np.inf, fees), pinned, fixed)
    spans = zip(arrays.start_windows, *_start_spans(arrays, earlier, reference_plan.now, leeway), strict=True)
    windows = [_cut(*each) or [never(arrays.day_ends)] for each in spans]
    lifted = arrays.requiring(pinned, totals(arrays.task_of, fees, arrays.tasks).astype(float))
    return replace(lifted, start_windows=windows, reference=reference)


def _start_spans(
    arrays: InstanceArrays, earlier: ReferenceRoles, now: float, leeway: float
) -> tuple[list[float], list[float]]:
    """Each task's first and last start. What a pinned task waits for has to end in time for it."""
    held, starts = earlier.pinned, earlier.starts
    # A task under way may have gained a skill, for which nobody can be booked in the past.
    firsts = np.maximum.reduceat(np.where(held, starts - leeway, now), arrays.first_role)
    lasts = np.minimum.reduceat(np.where(held, starts + leeway, np.inf), arrays.first_role)
    firsts = np.where(firsts <= lasts + LEEWAY - leeway, np.minimum(firsts, lasts), firsts)
    for task in reversed(arrays.in_order):
        for other in arrays.predecessors[task] if lasts[task] < math.inf else ():
            lasts[other] = min(lasts[other], lasts[task] - arrays.shortest[other] + NOISE / 2)
    return firsts.tolist(), lasts.tolist()


def _cut(windows: list[Window], first: float, last: float) -> list[Window]:
    return sorted(
        Window(min(max(own.opens, first), last), max(min(own.closes, last), first), own.cost)
        for own in windows
        if first <= last and max(own.opens, first) <= min(own.closes, last) + NOISE
    )
