"""Keeps all that still fits of an earlier plan."""

from typing import NamedTuple, Self

import numpy as np

from shiftroute.heuristics.tasks.kernels.adopting import adopt, confine
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace, empty_plan
from shiftroute.heuristics.tasks.kernels.restoring import restore
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.planning.reference_roles import ReferenceRoles
from shiftroute.problems.tasks.arrays import NOBODY, InstanceArrays, Routes


class Hint(NamedTuple):
    holders: Ints
    """By role. The others are by task."""
    starts: Floats
    turns: Ints
    """Settles the order of tasks that start and end together."""

    @classmethod
    def of(cls, arrays: InstanceArrays, earlier: ReferenceRoles) -> Self:
        return cls(earlier.holders, earlier.starts[arrays.first_role], earlier.turns[arrays.first_role])

    def with_tasks_of(self, solution: Solution) -> Self:
        done, roles = solution.scheduled, solution.holders != NOBODY
        holders, starts = (
            np.where(roles, solution.holders, self.holders),
            np.where(done, solution.starts, self.starts),
        )
        return type(self)(holders, starts, self.turns)


def kept_of(
    arrays: InstanceArrays, data: ProblemData, workspace: Workspace, hint: Hint, wanted: Flags
) -> Solution:
    """Those of the wanted tasks that fit with their old crews, in their old order. Required ones go first."""
    durations = _durations(arrays, data, hint.holders)
    order = np.lexsort((hint.turns, durations, hint.starts))
    ranks, usable = np.argsort(order), wanted & np.isfinite(durations)
    for task in arrays.in_order:
        usable[task] &= usable[arrays.predecessors[task]].all()
    tasks = order[usable[order]]
    if whole := adopt(arrays, data, workspace, _routes(arrays, hint.holders, tasks), hint.starts):
        return whole
    old, stops = empty_plan(arrays), empty_plan(arrays)
    old["resource"][: len(hint.holders)] = hint.holders
    for task in tasks.tolist():
        confine(arrays, data, old, task, hint.starts[task])
    required_first = tasks[np.argsort(~arrays.required[tasks], kind="stable")]
    restore(data, stops, stops.copy(), workspace, old, ranks, required_first)
    return Solution(arrays, stops)


def _durations(arrays: InstanceArrays, data: ProblemData, holders: Ints) -> Floats:
    """Infinite where a member is missing, lacks the skill or has two roles, or the task is impossible."""
    slowness = np.where(holders == NOBODY, np.inf, data.slowness[arrays.skill, holders])
    _, pair, uses = np.unique(np.c_[arrays.task_of, holders], axis=0, return_inverse=True, return_counts=True)
    able = np.isfinite(slowness) & (uses[pair.ravel()] == 1)
    minutes = np.multiply(arrays.amount, slowness, out=np.full(len(able), np.inf), where=able)
    return np.maximum(np.maximum.reduceat(minutes, arrays.first_role), data.tasks["shortest"])


def _routes(arrays: InstanceArrays, holders: Ints, tasks: Ints) -> Routes:
    routes: Routes = [[] for _ in range(arrays.resources)]
    for task in tasks.tolist():
        for role in arrays.roles[task]:
            routes[holders[role]].append(role)
    return routes
