"""Puts pins and the change cost into the tables.

A pinned start is a window without width. To drop a task costs changes, so that cost joins its priority.
"""

import math
from dataclasses import replace

import numpy as np

from shiftroute.problems.arrays import Flags, Ints, totals
from shiftroute.problems.planning.reference_plan import Anchor, Key
from shiftroute.problems.planning.reference_roles import FormerRoles
from shiftroute.problems.tasks.arrays import Tables, Ties, Window
from shiftroute.problems.tasks.checker import NOISE, ROUNDING
from shiftroute.problems.tasks.plan import Plan

# How far a pinned start may move, if it was rounded and does not fit as it is.
LEEWAY = 0.9 * ROUNDING


def former_roles(tables: Tables, anchor: Anchor[Plan]) -> FormerRoles:
    """Their GONE is the tables' NOBODY."""
    roles = [role_key(tables, role) for role in range(len(tables.skill))]
    return FormerRoles.of(anchor, roles, (each.id for each in tables.instance.resources))


def role_key(tables: Tables, role: int) -> Key:
    return tables.instance.tasks[tables.task_of[role]].id, tables.instance.skills[tables.skill[role]]


def tied(tables: Tables, anchor: Anchor[Plan], leeway: float = 0.0) -> Tables:
    """A task that is left no time to start has one window, after everybody's day."""
    previous = former_roles(tables, anchor)
    required = _with_predecessors(tables, tables.task_of[previous.pinned])
    fees = previous.fees(anchor.change_cost) * ~previous.pinned
    lift = totals(tables.task_of, fees, tables.tasks).astype(float)
    # The search takes its scale from the priorities, so a task that has to be done needs one.
    lift[required & (tables.priority == 0)] += tables.priority.mean() or 1.0
    fixed = np.logical_and.reduceat(previous.pinned, tables.first_role)
    ties = Ties(previous.holders, np.where(previous.pinned, np.inf, fees), required, fixed, lift)
    spans = zip(tables.start_windows, *_start_spans(tables, previous, anchor.now, leeway), strict=True)
    never = Window(tables.day_ends + 1, tables.day_ends + 1, 0.0)
    windows = [_cut(*each) or [never] for each in spans]
    return replace(tables, priority=tables.priority + lift, start_windows=windows, ties=ties)


def _with_predecessors(tables: Tables, tasks: Ints) -> Flags:
    needed = np.isin(np.arange(tables.tasks), tasks)
    for task in reversed(tables.in_order):
        needed[tables.predecessors[task]] |= needed[task]
    return needed


def _start_spans(
    tables: Tables, previous: FormerRoles, now: float, leeway: float
) -> tuple[list[float], list[float]]:
    """Each task's first and last start. What a pinned task waits for has to end in time for it."""
    held, starts = previous.pinned, previous.starts
    # A task under way may have gained a skill, for which nobody can be booked in the past.
    firsts = np.maximum.reduceat(np.where(held, starts - leeway, now), tables.first_role)
    lasts = np.minimum.reduceat(np.where(held, starts + leeway, np.inf), tables.first_role)
    firsts = np.where(firsts <= lasts + LEEWAY - leeway, np.minimum(firsts, lasts), firsts)
    for task in reversed(tables.in_order):
        for other in tables.predecessors[task] if lasts[task] < math.inf else ():
            lasts[other] = min(lasts[other], lasts[task] - tables.shortest[other] + NOISE / 2)
    return firsts.tolist(), lasts.tolist()


def _cut(windows: list[Window], first: float, last: float) -> list[Window]:
    return sorted(
        Window(min(max(own.opens, first), last), max(min(own.closes, last), first), own.cost)
        for own in windows
        if first <= last and max(own.opens, first) <= min(own.closes, last) + NOISE
    )
