"""An earlier roster by employee and day, as the arrays need it."""

from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.planning.reference_plan import GONE, ReferencePlan, spelt
from shiftroute.problems.roster.bookings import REST
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.plan import Plan


class ReferenceRoster(NamedTuple):
    """All by employee and day. A shift or a skill that the instance no longer has is GONE."""

    shifts: Ints
    skills: Ints
    pinned: Flags
    counts: Flags
    """Whether another choice is a change."""

    @classmethod
    def of(cls, instance: Instance, reference: ReferencePlan[Plan]) -> Self:
        shifts = {REST: 0} | {spelt(shift.id): number for number, shift in enumerate(instance.shifts, 1)}
        skills: dict[object, int] = {None: 0} | {each.id: n for n, each in enumerate(instance.skills)}
        keys = [(employee.id, day) for employee in instance.employees for day in range(instance.days)]
        old = [reference.bookings[key] for key in keys]
        columns = (
            [shifts.get(each.value, GONE) for each in old],
            [skills.get(each.detail, GONE) for each in old],
            [key in reference.pinned for key in keys],
            [each.counts for each in old],
        )
        return cls(*(np.reshape(column, (-1, instance.days)) for column in columns))
