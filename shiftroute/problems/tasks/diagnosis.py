"""Tasks that no plan can hold, each with its reason."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, row_blocks
from shiftroute.problems.tasks.checker import NOISE
from shiftroute.problems.tasks.tables import Tables


def impossible_tasks(tables: Tables) -> dict[int, str]:
    able, reasons = able_resources(tables), {}
    names = [quote(task.id) for task in tables.instance.tasks]
    for task in tables.in_order:
        blocked = [
            f"it needs {names[each]}, which cannot" for each in tables.predecessors[task] if each in reasons
        ]
        if reason := _without_a_crew(tables, task, able) or next(iter(blocked), None):
            reasons[task] = f"task {names[task]} cannot be done: {reason}"
    return reasons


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


def _without_a_crew(tables: Tables, task: int, able: Flags) -> str | None:
    roles = tables.roles[task]
    own = able[roles.start : roles.stop]
    if (counts := own.sum(axis=1)).min() >= len(roles):
        return None
    skills = [quote(tables.instance.skills[skill]) for skill in tables.skill[roles]]
    if not (held := tables.competency[:, tables.skill[roles]].any(axis=0)).all():
        return f"no resource works with the skill {skills[held.argmin()]}"
    if not counts.all():
        when = " start in its windows," * bool(tables.instance.tasks[task].windows)
        return f"no resource with the skill {skills[counts.argmin()]} can come,{when} finish and get home"
    if own[linear_sum_assignment(own, maximize=True)].sum() < len(roles):
        return f"it needs a different resource for each of {', '.join(skills)}, and too few can come in time"
    return None
