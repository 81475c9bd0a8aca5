"""Routes of roles, to and from plans in the user's names."""

from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.tasks.plan import Assignment, Member, Plan
from shiftroute.problems.tasks.rounds import jobs_of
from shiftroute.problems.tasks.tables import Routes, Tables


def named_plan(tables: Tables, routes: Routes, starts: Floats) -> Plan:
    """Tasks are listed by start. Those that take no time may tie, and then keep their routes' order."""
    instance, task_of = tables.instance, tables.task_of.tolist()
    members, follows = {}, dict[int, list[int]]()
    for resource, route in zip(instance.resources, routes, strict=True):
        for role in route:
            members[role] = Member(resource=resource.id, skill=instance.skills[tables.skill[role]])
            follows.setdefault(task_of[role], [])
        for before, after in pairwise(route):
            follows[task_of[after]].append(task_of[before])
    times: dict[int, float] = {}
    for task in TopologicalSorter(follows).static_order():
        # A solver's rounding must not turn such a tie round.
        times[task] = max([float(starts[task]), *(times[other] for other in follows[task])])
    assignments = (
        Assignment(
            task=instance.tasks[task].id,
            start=times[task],
            crew=tuple(members[role] for role in tables.roles[task]),
        )
        for task in sorted(times, key=times.__getitem__)
    )
    return Plan(assignments=tuple(assignments))


def indexed_plan(tables: Tables, plan: Plan) -> tuple[Routes, Floats]:
    """The routes of a valid plan, and a start for each task."""
    instance, starts = tables.instance, np.zeros(tables.tasks)
    position = {task.id: index for index, task in enumerate(instance.tasks)}
    routes: dict[str, list[int]] = {resource.id: [] for resource in instance.resources}
    for job in jobs_of(instance, plan):
        task = position[job.task.id]
        role_for = {instance.skills[tables.skill[role]]: role for role in tables.roles[task]}
        starts[task] = job.start
        for resource, skill in job.crew:
            routes[resource.id].append(role_for[skill])
    return list(routes.values()), starts
