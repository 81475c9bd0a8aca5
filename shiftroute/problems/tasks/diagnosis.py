"""Tasks that no plan can hold, each with its reason."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.explanation.insertion_filter import Obstacle
from shiftroute.problems.explanation.reach import Reach
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.problems.tasks.checker import NOISE
from shiftroute.problems.tasks.wording import deadline_of


def impossible_tasks(arrays: InstanceArrays) -> dict[int, str]:
    return {
        task: f"task {quote(arrays.instance.tasks[task].id)} cannot be done: {obstacle.message}"
        for task, obstacle in obstacles(arrays).items()
    }


def plan_remarks(arrays: InstanceArrays, scheduled: Flags, missing: Sequence[int]) -> list[str]:
    """`missing` has the required tasks that the plan lacks."""
    if names := [quote(arrays.instance.tasks[task].id) for task in missing]:
        if arrays.with_predecessors(arrays.reference.pinned)[list(missing)].all():
            return [f"the pins need these tasks, which found no place: {some(names)}"]
        return [f"these tasks have to be done, and found no place in the best attempt: {some(names)}"]
    if scheduled.any() or not arrays.priority.any():
        return []
    possible = np.setdiff1d(np.arange(arrays.tasks), list(obstacles(arrays)))
    if not len(possible) or (arrays.priority > _least_costs_alone(arrays))[possible].any():
        return []
    costs = f"its windows and for travel, at {arrays.per_minute:g} a minute"
    return [f"the plan is empty: on its own, no task's priority pays for {costs}; check the weights"]


def _least_costs_alone(arrays: InstanceArrays) -> Floats:
    """By task: no plan that holds only it pays less. Roads are taken at their quickest."""
    rate = np.array([min(window.cost for window in own) for own in arrays.working_windows])
    roads, by_role = arrays.quick_roads, []
    for roles in row_blocks(len(arrays.skill), arrays.resources):
        tasks = arrays.task_of[roles, None]
        drives = roads.leg_minutes(arrays.home, arrays.place[tasks]) + roads.leg_minutes(
            arrays.place[tasks], arrays.home
        )
        able = (arrays.competency.T[arrays.skill[roles]] > 0) & np.isfinite(drives + arrays.shortest[tasks])
        drives, work = np.where(able, drives * arrays.slowness, 0), np.where(able, arrays.shortest[tasks], 0)
        by_role.append(((arrays.per_minute + rate) * drives + rate * work).min(1, where=able, initial=np.inf))
    starting = [min(window.cost for window in own) for own in arrays.start_windows]
    return np.add.reduceat(np.concatenate(by_role), arrays.first_role) + starting


def obstacles(arrays: InstanceArrays) -> dict[int, Obstacle]:
    proofs = Proofs(arrays)
    able = np.concatenate([proofs.able(roles) for roles in row_blocks(len(arrays.skill), arrays.resources)])
    return {task: found for task in arrays.in_order if (found := proofs.obstacle(task, able))}


class Proofs:
    """Works out each task's obstacle when it is first asked for."""

    def __init__(self, arrays: InstanceArrays) -> None:
        self._arrays, instance = arrays, arrays.instance
        self.reach = Reach(arrays.roads, instance.places, (task.place for task in instance.tasks))
        self._opens = np.array([own[0].opens for own in arrays.working_windows])
        self._closes = np.array([own[-1].closes for own in arrays.working_windows])
        self._last_starts = np.array([max(each.closes for each in own) for own in arrays.start_windows])
        self._found: dict[int, Obstacle | None] = {}

    def obstacle(self, task: int, able: Flags | None = None) -> Obstacle | None:
        """`able` has the rows of all roles, if they are at hand."""
        pending = [task]  # a chain of predecessors may be too long to recurse along
        while pending:
            if unknown := [
                each for each in self._arrays.predecessors[pending[-1]] if each not in self._found
            ]:
                pending += unknown
            elif (ready := pending.pop()) not in self._found:
                self._found[ready] = self._given_its_predecessors(ready, able)
        return self._found[task]

    def able(self, roles: Ints, by_deadline: bool = True) -> Flags:
        """By role and shift: whether it has the skill, and is long enough to come, work and return."""
        arrays, roads = self._arrays, self._arrays.quick_roads
        tasks, competency = arrays.task_of[roles, None], arrays.competency.T[arrays.skill[roles]]
        arrives = self._opens + roads.leg_minutes(arrays.home, arrays.place[tasks]) * arrays.slowness
        leaves = self._closes - roads.leg_minutes(arrays.place[tasks], arrays.home) * arrays.slowness
        own = arrays.amount[roles, None] / np.where(competency > 0, competency, 1)
        ends = np.minimum(leaves, arrays.deadline[tasks]) if by_deadline else leaves
        latest = np.minimum(self._last_starts[tasks], ends - np.maximum(own, arrays.shortest[tasks]))
        return (competency > 0) & (np.maximum(arrives, arrays.opens[tasks]) <= latest + NOISE)

    def _given_its_predecessors(self, task: int, able: Flags | None) -> Obstacle | None:
        arrays, roles = self._arrays, self._arrays.roles[task]
        own = self.able(np.array(roles)) if able is None else able[roles.start : roles.stop]
        blocked = (
            Obstacle("precedence", f"it needs {quote(arrays.instance.tasks[each].id)}, which cannot be done")
            for each in arrays.predecessors[task]
            if self._found[each]
        )
        return _cut_off(arrays, task, self.reach) or self._without_time(task, own) or next(blocked, None)

    def _without_time(self, task: int, own: Flags) -> Obstacle | None:
        arrays = self._arrays
        if arrays.instance.timetable.tasks[task].windows == ():
            return Obstacle("availability", "none of its windows is on a day of the plan")
        found, due = _without_a_crew(arrays, task, own), arrays.deadline[task]
        if not found or due == np.inf:
            return found
        anyway = _without_a_crew(arrays, task, self.able(np.array(arrays.roles[task]), by_deadline=False))
        when = deadline_of(arrays.instance.tasks[task])
        return anyway or Obstacle("availability", f"no crew can finish it by its deadline, {when}")


def _cut_off(arrays: InstanceArrays, task: int, reach: Reach) -> Obstacle | None:
    if reach.is_complete:
        return None
    holders = (
        skilled for skilled in arrays.competency.T[arrays.skill[arrays.roles[task]]] > 0 if skilled.any()
    )
    found = (reach.obstacle(int(arrays.place[task]), arrays.home, arrays.home, each) for each in holders)
    return next(filter(None, found), None)


def _without_a_crew(arrays: InstanceArrays, task: int, own: Flags) -> Obstacle | None:
    roles, own = arrays.roles[task], _by_resource(arrays, own)
    if (counts := own.sum(axis=1)).min() >= len(roles):
        return None
    skills = [quote(arrays.instance.skills[skill]) for skill in arrays.skill[roles]]
    skilled = _by_resource(arrays, arrays.competency.T[arrays.skill[roles]] > 0)
    if not (held := skilled.any(axis=1)).all():
        return Obstacle("skill", f"no resource works with the skill {skills[held.argmin()]}")
    needs = f"it needs a different resource for each of {', '.join(skills)}"
    if not _can_be_matched(skilled):
        return Obstacle("skill", f"{needs}, and too few work with those skills")
    if not counts.all():
        when = " start in its windows," * bool(arrays.instance.tasks[task].windows)
        within = " within one working day" * arrays.instance.timetable.goes_home
        who = f"no resource with the skill {skills[counts.argmin()]}"
        return Obstacle("availability", f"{who} can come,{when} finish and get home{within}")
    return (
        None if _can_be_matched(own) else Obstacle("availability", f"{needs}, and too few can come in time")
    )


def _by_resource(arrays: InstanceArrays, by_shift: Flags) -> Flags:
    """Whether it holds in any of the resource's shifts."""
    is_one_each = len(arrays.first_shifts) == arrays.resources
    return by_shift if is_one_each else np.logical_or.reduceat(by_shift, arrays.first_shifts, axis=1)


def _can_be_matched(able: Flags) -> bool:
    return bool(able[linear_sum_assignment(able, maximize=True)].sum() == len(able))
