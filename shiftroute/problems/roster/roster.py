"""A roster as the methods hold it: a grid of shift and skill numbers."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Flags
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.roster.tables import Tables

# By employee and day.
Grid = NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Roster:
    tables: Tables
    shifts: Grid
    skills: Grid
    cost: float
    in_breach: tuple[int, ...] = ()
    """The employees whose line breaks a hard rule."""

    @property
    def feasible(self) -> bool:
        return not self.in_breach

    def plan(self) -> Plan:
        return named_plan(self.tables, self.shifts, self.skills)

    def remarks(self) -> list[str]:
        if self.feasible:
            return []
        lines, rules = lines_of(self.tables.instance, self.plan()), HardRules(self.tables.instance)
        return [
            f"the nearest line found breaks {fault.rule}: {fault.message}"
            for each in self.in_breach
            for fault in {f.rule: f for f in rules.broken_by(lines[each], self.tables.terms[each])}.values()
        ]

    def without(self, cells: Flags) -> Self:
        """With rest days in these cells. Only its grids mean anything."""
        return replace(self, shifts=self.shifts * ~cells, skills=self.skills * ~cells)

    def supply(self) -> NDArray[np.int64]:
        """By day, shift and skill."""
        demand = self.tables.demand
        cells = np.ravel_multi_index((np.arange(self.tables.days), self.shifts, self.skills), demand.shape)
        return np.bincount(cells[self.shifts > 0], minlength=demand.size).reshape(demand.shape)


def blank_roster(tables: Tables) -> Roster:
    """A stand-in where there is no roster yet."""
    shifts, skills = np.zeros((2, tables.staff, tables.days), dtype=np.int8)
    return Roster(tables, shifts, skills, np.inf, tuple(range(tables.staff)))


def named_plan(tables: Tables, shifts: Grid, skills: Grid) -> Plan:
    worked, names = np.nonzero(shifts), [None, *tables.shift_number]
    cells = np.column_stack([*worked, shifts[worked], skills[worked]]).tolist()
    return Plan.model_construct(
        assignments=tuple(
            Assignment.model_construct(
                employee=tables.terms[employee].id, day=day, shift=names[shift], skill=tables.skill_ids[skill]
            )
            for employee, day, shift, skill in cells
        )
    )


def grids_of(tables: Tables, plan: Plan) -> tuple[Grid, Grid]:
    shifts, skills = np.zeros((2, tables.staff, tables.days), dtype=np.int8)
    for employee, line in enumerate(lines_of(tables.instance, plan)):
        for each in line.assignments:
            shifts[employee, each.day] = tables.shift_number[each.shift]
            skills[employee, each.day] = tables.skill_number[line.skill(each)]
    return shifts, skills
