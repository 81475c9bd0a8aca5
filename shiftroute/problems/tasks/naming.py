"""Routes of roles, to and from plans in the user's names."""

from graphlib import TopologicalSorter
from itertools import chain, pairwise

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.tasks.arrays import InstanceArrays, Routes
from shiftroute.problems.tasks.plan import Assignment, Member, Plan
from shiftroute.problems.tasks.rounds import jobs_of
from shiftroute.problems.tasks.timetable import Shift


def waits_for(arrays: InstanceArrays, routes: Routes) -> dict[int, list[int]]:
    """For each scheduled task: its predecessors, and its crew's tasks just before it."""
    task_of = arrays.task_of.tolist()
    earlier = {task_of[role]: list(arrays.predecessors[task_of[role]]) for route in routes for role in route}
    for before, after in chain.from_iterable(map(pairwise, routes)):
        earlier[task_of[after]].append(task_of[before])
    return earlier


def named_plan(arrays: InstanceArrays, routes: Routes, starts: Floats) -> Plan:
    """Tasks are listed by start. Those that take no time may tie, and then keep their order."""
    instance, earlier, times = arrays.instance, waits_for(arrays, routes), dict[int, float]()
    members = {
        role: Member(resource=shift.resource.id, skill=instance.skills[arrays.skill[role]])
        for shift, route in zip(arrays.shifts, routes, strict=True)
        for role in route
    }
    for task in TopologicalSorter(earlier).static_order():
        # A solver's rounding must not turn such a tie round.
        times[task] = max([float(starts[task]), *(times[other] for other in earlier[task])])
    assignments = (
        Assignment(
            task=instance.tasks[task].id,
            start=times[task],
            crew=tuple(members[role] for role in arrays.roles[task]),
        )
        for task in sorted(times, key=times.__getitem__)
    )
    return Plan(assignments=tuple(assignments))


def indexed_plan(arrays: InstanceArrays, plan: Plan) -> tuple[Routes, Floats]:
    """The routes of a valid plan, and a start for each task."""
    instance, starts = arrays.instance, np.zeros(arrays.tasks)
    position = {task.id: index for index, task in enumerate(instance.tasks)}
    routes: dict[Shift, list[int]] = {shift: [] for shift in arrays.shifts}
    for job in jobs_of(instance, plan):
        task = position[job.task.id]
        role_for = {instance.skills[arrays.skill[role]]: role for role in arrays.roles[task]}
        starts[task] = job.start
        for resource, skill in job.crew:
            routes[instance.timetable.shift_at(resource, job.start)].append(role_for[skill])
    return list(routes.values()), starts
