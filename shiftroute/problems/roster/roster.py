"""A roster as the methods hold it: a grid of shift and skill numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import some
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.checker import cell_name
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.lines import Line, lines_of
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.schema.bulk import records
from shiftroute.problems.side.rows import Appraisal

# By employee and day.
Grid = NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Roster:
    arrays: InstanceArrays
    shifts: Grid
    skills: Grid
    cost: float
    in_breach: tuple[int, ...] = ()
    """The employees whose line breaks a hard rule."""
    side: Appraisal | None = None
    cover_missed: int = 0
    """By how many people the hard limits on cover are missed."""

    @property
    def feasible(self) -> bool:
        return not (self.in_breach or self.cover_missed or (self.side and len(self.side.broken)))

    @property
    def users_side(self) -> Appraisal | None:
        """That of the user's constraints alone."""
        both = self.arrays.joined_side
        return both.users_part(self.side) if both and self.side else self.side

    def plan(self) -> Plan:
        return named_plan(self.arrays, self.shifts, self.skills)

    def remarks(self) -> list[str]:
        if not self.in_breach:
            of_side = self.arrays.side.remarks(self.side) if self.arrays.side and self.side else []
            return self._remarks_on_cover() + of_side
        rules, arrays = HardRules(self.arrays.instance), self.arrays
        faults = (rules.broken_by(self._line(each), arrays.terms[each]) for each in self.in_breach)
        return [
            f"the nearest line found breaks {fault.rule}: {fault.message}"
            for own in faults
            for fault in {each.rule: each for each in own}.values()
        ]

    def _remarks_on_cover(self) -> list[str]:
        if not self.cover_missed:
            return []
        instance, skills = self.arrays.instance, self.arrays.skill_ids
        cells = [
            cell_name(instance, day, instance.shifts[shift - 1].id, skills[skill])
            for day, shift, skill in np.argwhere(self.cover_misses()).tolist()
        ]
        return [f"the best attempt misses the hard cover of {some(cells, 3)}"]

    def cover_misses(self) -> Floats:
        """By day, shift and skill."""
        supply = self.supply()
        return np.maximum(self.arrays.least - supply, supply - self.arrays.most).clip(0)

    def _line(self, employee: int) -> Line:
        assignments = _assignments(self.arrays, self.shifts, self.skills, [employee])
        return Line(self.arrays.instance.employees[employee], self.arrays.days, assignments)

    def without(self, cells: Flags) -> Self:
        """With rest days in these cells. Only its grids mean anything."""
        return replace(self, shifts=self.shifts * ~cells, skills=self.skills * ~cells)

    def supply(self) -> NDArray[np.int64]:
        """By day, shift and skill."""
        demand = self.arrays.demand
        cells = np.ravel_multi_index((np.arange(self.arrays.days), self.shifts, self.skills), demand.shape)
        return np.bincount(cells[self.shifts > 0], minlength=demand.size).reshape(demand.shape)


def blank_roster(arrays: InstanceArrays) -> Roster:
    """A stand-in where there is no roster yet."""
    shifts, skills = np.zeros((2, arrays.staff, arrays.days), dtype=np.int8)
    return Roster(arrays, shifts, skills, np.inf, tuple(range(arrays.staff)))


def named_plan(arrays: InstanceArrays, shifts: Grid, skills: Grid) -> Plan:
    return Plan.model_construct(assignments=_assignments(arrays, shifts, skills, range(arrays.staff)))


def _assignments(
    arrays: InstanceArrays, shifts: Grid, skills: Grid, staff: Iterable[int]
) -> tuple[Assignment, ...]:
    shift_ids, skill_ids, days = [None, *arrays.shift_number], arrays.skill_ids, list(range(arrays.days))
    rows = (
        {"employee": name, "day": day, "shift": shift_ids[shift], "skill": skill_ids[skill]}
        for number, name in ((number, arrays.terms[number].id) for number in staff)
        for day, shift, skill in zip(days, shifts[number].tolist(), skills[number].tolist(), strict=True)
        if shift
    )
    return records(Assignment, rows)


def grids_of(arrays: InstanceArrays, plan: Plan) -> tuple[Grid, Grid]:
    shifts, skills = np.zeros((2, arrays.staff, arrays.days), dtype=np.int8)
    for employee, line in enumerate(lines_of(arrays.instance, plan)):
        days = np.array(line.days_worked, dtype=np.int64)
        shifts[employee, days] = [arrays.shift_number[shift] for shift in line.shifts_worked]
        skills[employee, days] = [arrays.skill_number[skill] for skill in line.skills_used]
    return shifts, skills
