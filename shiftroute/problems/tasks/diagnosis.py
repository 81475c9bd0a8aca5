"""Tasks that no plan can hold, each with its reason."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.explanation.insertion_filter import Obstacle
from shiftroute.problems.explanation.reach import Reach
from shiftroute.problems.tasks.arrays import Tables
from shiftroute.problems.tasks.checker import NOISE


def impossible_tasks(tables: Tables) -> dict[int, str]:
    return {
        task: f"task {quote(tables.instance.tasks[task].id)} cannot be done: {obstacle.message}"
        for task, obstacle in obstacles(tables).items()
    }


def plan_remarks(tables: Tables, scheduled: Flags, missing: Sequence[int]) -> list[str]:
    """`missing` has the tasks that the pins need, and that the plan lacks."""
    if names := [quote(tables.instance.tasks[task].id) for task in missing]:
        return [f"the pins need these tasks, which found no place: {some(names)}"]
    if scheduled.any() or not tables.priority.any():
        return []
    possible = np.setdiff1d(np.arange(tables.tasks), list(obstacles(tables)))
    if not len(possible) or (tables.priority > _least_costs_alone(tables))[possible].any():
        return []
    costs = f"its windows and for travel, at {tables.per_minute:g} a minute"
    return [f"the plan is empty: on its own, no task's priority pays for {costs}; check the weights"]


def _least_costs_alone(tables: Tables) -> Floats:
    """By task: no plan that holds only it pays less. Roads are taken at their quickest."""
    rate = np.array([min(window.cost for window in own) for own in tables.working_windows])
    roads, by_role = tables.quick_roads, []
    for roles in row_blocks(len(tables.skill), tables.resources):
        tasks = tables.task_of[roles, None]
        drives = roads.leg_minutes(tables.home, tables.place[tasks]) + roads.leg_minutes(
            tables.place[tasks], tables.home
        )
        able = (tables.competency.T[tables.skill[roles]] > 0) & np.isfinite(drives + tables.shortest[tasks])
        drives, work = np.where(able, drives * tables.slowness, 0), np.where(able, tables.shortest[tasks], 0)
        by_role.append(((tables.per_minute + rate) * drives + rate * work).min(1, where=able, initial=np.inf))
    starting = [min(window.cost for window in own) for own in tables.start_windows]
    return np.add.reduceat(np.concatenate(by_role), tables.first_role) + starting


def obstacles(tables: Tables) -> dict[int, Obstacle]:
    proofs = Proofs(tables)
    able = np.concatenate([proofs.able(roles) for roles in row_blocks(len(tables.skill), tables.resources)])
    return {task: found for task in tables.in_order if (found := proofs.obstacle(task, able))}


class Proofs:
    """Works out each task's obstacle when it is first asked for."""

    def __init__(self, tables: Tables) -> None:
        self._tables, instance = tables, tables.instance
        self.reach = Reach(tables.roads, instance.places, (task.place for task in instance.tasks))
        self._opens = np.array([own[0].opens for own in tables.working_windows])
        self._closes = np.array([own[-1].closes for own in tables.working_windows])
        self._found: dict[int, Obstacle | None] = {}

    def obstacle(self, task: int, able: Flags | None = None) -> Obstacle | None:
        """`able` has the rows of all roles, if they are at hand."""
        pending = [task]  # a chain of predecessors may be too long to recurse along
        while pending:
            if unknown := [
                each for each in self._tables.predecessors[pending[-1]] if each not in self._found
            ]:
                pending += unknown
            elif (ready := pending.pop()) not in self._found:
                self._found[ready] = self._given_its_predecessors(ready, able)
        return self._found[task]

    def able(self, roles: Ints) -> Flags:
        """By role and resource: whether it has the skill, and a day long enough to come, work and return."""
        tables, roads = self._tables, self._tables.quick_roads
        tasks, competency = tables.task_of[roles, None], tables.competency.T[tables.skill[roles]]
        arrives = self._opens + roads.leg_minutes(tables.home, tables.place[tasks]) * tables.slowness
        leaves = self._closes - roads.leg_minutes(tables.place[tasks], tables.home) * tables.slowness
        own = tables.amount[roles, None] / np.where(competency > 0, competency, 1)
        latest = np.minimum(tables.closes[tasks], leaves - np.maximum(own, tables.shortest[tasks]))
        return (competency > 0) & (np.maximum(arrives, tables.opens[tasks]) <= latest + NOISE)

    def _given_its_predecessors(self, task: int, able: Flags | None) -> Obstacle | None:
        tables, roles = self._tables, self._tables.roles[task]
        own = self.able(np.array(roles)) if able is None else able[roles.start : roles.stop]
        blocked = (
            Obstacle("precedence", f"it needs {quote(tables.instance.tasks[each].id)}, which cannot be done")
            for each in tables.predecessors[task]
            if self._found[each]
        )
        return _cut_off(tables, task, self.reach) or _without_a_crew(tables, task, own) or next(blocked, None)


def _cut_off(tables: Tables, task: int, reach: Reach) -> Obstacle | None:
    if reach.is_complete:
        return None
    holders = (
        skilled for skilled in tables.competency.T[tables.skill[tables.roles[task]]] > 0 if skilled.any()
    )
    found = (reach.obstacle(int(tables.place[task]), tables.home, tables.home, each) for each in holders)
    return next(filter(None, found), None)


def _without_a_crew(tables: Tables, task: int, own: Flags) -> Obstacle | None:
    roles = tables.roles[task]
    if (counts := own.sum(axis=1)).min() >= len(roles):
        return None
    skills = [quote(tables.instance.skills[skill]) for skill in tables.skill[roles]]
    skilled = tables.competency.T[tables.skill[roles]] > 0
    if not (held := skilled.any(axis=1)).all():
        return Obstacle("skill", f"no resource works with the skill {skills[held.argmin()]}")
    needs = f"it needs a different resource for each of {', '.join(skills)}"
    if not _can_be_matched(skilled):
        return Obstacle("skill", f"{needs}, and too few work with those skills")
    if not counts.all():
        when = " start in its windows," * bool(tables.instance.tasks[task].windows)
        who = f"no resource with the skill {skills[counts.argmin()]}"
        return Obstacle("availability", f"{who} can come,{when} finish and get home")
    return (
        None if _can_be_matched(own) else Obstacle("availability", f"{needs}, and too few can come in time")
    )


def _can_be_matched(able: Flags) -> bool:
    return bool(able[linear_sum_assignment(able, maximize=True)].sum() == len(able))
