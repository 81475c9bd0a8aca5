"""Tasks that no plan can hold, each with its reason."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, row_blocks
from shiftroute.problems.funnel import Obstacle
from shiftroute.problems.tasks.checker import NOISE
from shiftroute.problems.tasks.tables import Tables


def impossible_tasks(tables: Tables) -> dict[int, str]:
    return {
        task: f"task {quote(tables.instance.tasks[task].id)} cannot be done: {obstacle.message}"
        for task, obstacle in obstacles(tables).items()
    }


def obstacles(tables: Tables) -> dict[int, Obstacle]:
    able, found = able_resources(tables), dict[int, Obstacle]()
    for task in tables.in_order:
        blocked = (
            Obstacle("precedence", f"it needs {quote(tables.instance.tasks[each].id)}, which cannot be done")
            for each in tables.predecessors[task]
            if each in found
        )
        if obstacle := _without_a_crew(tables, task, able) or next(blocked, None):
            found[task] = obstacle
    return found


def able_resources(tables: Tables) -> Flags:
    """By role and resource: whether it has the skill, and its day is long enough to come, work and return."""
    opens = np.array([own[0].opens for own in tables.working_windows])
    closes = np.array([own[-1].closes for own in tables.working_windows])
    roads, rows = tables.quick_roads, []
    for roles in row_blocks(len(tables.skill), tables.resources):
        tasks, competency = tables.task_of[roles, None], tables.competency.T[tables.skill[roles]]
        arrives = opens + roads.leg_minutes(tables.home, tables.place[tasks]) * tables.slowness
        leaves = closes - roads.leg_minutes(tables.place[tasks], tables.home) * tables.slowness
        own = tables.amount[roles, None] / np.where(competency > 0, competency, 1)
        latest = np.minimum(tables.closes[tasks], leaves - np.maximum(own, tables.shortest[tasks]))
        rows.append((competency > 0) & (np.maximum(arrives, tables.opens[tasks]) <= latest + NOISE))
    return np.concatenate(rows)


def _without_a_crew(tables: Tables, task: int, able: Flags) -> Obstacle | None:
    roles = tables.roles[task]
    own = able[roles.start : roles.stop]
    if (counts := own.sum(axis=1)).min() >= len(roles):
        return None
    skills = [quote(tables.instance.skills[skill]) for skill in tables.skill[roles]]
    if not (held := tables.competency[:, tables.skill[roles]].any(axis=0)).all():
        return Obstacle("skill", f"no resource works with the skill {skills[held.argmin()]}")
    if not counts.all():
        when = " start in its windows," * bool(tables.instance.tasks[task].windows)
        who = f"no resource with the skill {skills[counts.argmin()]}"
        return Obstacle("availability", f"{who} can come,{when} finish and get home")
    if own[linear_sum_assignment(own, maximize=True)].sum() < len(roles):
        needs = f"it needs a different resource for each of {', '.join(skills)}"
        return Obstacle("availability", f"{needs}, and too few can come in time")
    return None
