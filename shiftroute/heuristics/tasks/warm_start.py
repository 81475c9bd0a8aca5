"""Keeps all that still fits of an earlier plan."""

from typing import NamedTuple, Self

import numpy as np

from shiftroute.heuristics.tasks.kernels.adopting import adopt, confine
from shiftroute.heuristics.tasks.kernels.data import Day, Desk, empty_plan
from shiftroute.heuristics.tasks.kernels.restoring import restore
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.planning.reference_roles import FormerRoles
from shiftroute.problems.tasks.arrays import NOBODY, Routes, Tables


class Hint(NamedTuple):
    holders: Ints
    """By role. The others are by task."""
    starts: Floats
    turns: Ints
    """Settles the order of tasks that start and end together."""

    @classmethod
    def of(cls, tables: Tables, previous: FormerRoles) -> Self:
        return cls(previous.holders, previous.starts[tables.first_role], previous.turns[tables.first_role])

    def with_tasks_of(self, solution: Solution) -> Self:
        done, roles = solution.scheduled, solution.holders != NOBODY
        holders, starts = (
            np.where(roles, solution.holders, self.holders),
            np.where(done, solution.starts, self.starts),
        )
        return type(self)(holders, starts, self.turns)


def kept_of(tables: Tables, day: Day, desk: Desk, hint: Hint, wanted: Flags) -> Solution:
    """Those of the wanted tasks that fit with their old crews, in their old order. Required ones go first."""
    durations = _durations(tables, day, hint.holders)
    order = np.lexsort((hint.turns, durations, hint.starts))
    ranks, usable = np.argsort(order), wanted & np.isfinite(durations)
    for task in tables.in_order:
        usable[task] &= usable[tables.predecessors[task]].all()
    tasks = order[usable[order]]
    if whole := adopt(tables, day, desk, _routes(tables, hint.holders, tasks), hint.starts):
        return whole
    old, stops = empty_plan(tables), empty_plan(tables)
    old["resource"][: len(hint.holders)] = hint.holders
    for task in tasks.tolist():
        confine(tables, day, old, task, hint.starts[task])
    required_first = tasks[np.argsort(~tables.ties.required[tasks], kind="stable")]
    restore(day, stops, stops.copy(), desk, old, ranks, required_first)
    return Solution(tables, stops)


def _durations(tables: Tables, day: Day, holders: Ints) -> Floats:
    """Infinite where a member is missing, lacks the skill or has two roles, or the task is impossible."""
    slowness = np.where(holders == NOBODY, np.inf, day.slowness[tables.skill, holders])
    _, pair, uses = np.unique(np.c_[tables.task_of, holders], axis=0, return_inverse=True, return_counts=True)
    able = np.isfinite(slowness) & (uses[pair.ravel()] == 1)
    minutes = np.multiply(tables.amount, slowness, out=np.full(len(able), np.inf), where=able)
    return np.maximum(np.maximum.reduceat(minutes, tables.first_role), day.tasks["shortest"])


def _routes(tables: Tables, holders: Ints, tasks: Ints) -> Routes:
    routes: Routes = [[] for _ in range(tables.resources)]
    for task in tasks.tolist():
        for role in tables.roles[task]:
            routes[holders[role]].append(role)
    return routes
