"""Options and skills by number, to and from plans in the user's names."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from shiftroute.problems.arrays import Ints
from shiftroute.problems.patterns.arrays import InstanceArrays
from shiftroute.problems.patterns.lines import lines_of
from shiftroute.problems.patterns.plan import Assignment, Duty, Plan


def named_plan(arrays: InstanceArrays, chosen: Ints, skills: Sequence[Sequence[int]]) -> Plan:
    """Each employee has an option, and a skill for each of its slots. Any further skills are padding."""
    instance, options = arrays.instance, arrays.options

    @cache
    def duty(slot: int, skill: int) -> Duty:
        shift = instance.shifts[options.shift[slot]]
        return Duty(day=int(options.day[slot]), shift=shift.id, skill=instance.skills[skill])

    assignments = (
        Assignment.model_construct(
            employee=employee.id,
            pattern=instance.patterns[options.pattern[option]].id,
            start_week=int(options.week[option]),
            duties=tuple(map(duty, options.slots_of(option).tolist(), own)),
        )
        for employee, option, own in zip(instance.employees, chosen, skills, strict=True)
    )
    return Plan.model_construct(assignments=tuple(assignments))


def indexed_plan(arrays: InstanceArrays, plan: Plan) -> tuple[Ints, list[list[int]]]:
    """The options and skills of a valid plan."""
    instance = arrays.instance
    first_of = {
        pattern.id: first for pattern, first in zip(instance.patterns, arrays.options.first_of, strict=False)
    }
    number = {skill: index for index, skill in enumerate(instance.skills)}
    by_id = {line.employee.id: line for line in lines_of(instance, plan)}
    lines = [by_id[employee.id] for employee in instance.employees]
    chosen = np.array([first_of[line.assignment.pattern] + line.assignment.start_week for line in lines])
    return chosen, [[number[skill] for skill in line.skills.values()] for line in lines]
