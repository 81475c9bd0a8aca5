"""A roster as the methods hold it: a grid of shift and skill numbers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import quote, some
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
        names = [quote(self.tables.terms[employee].id) for employee in self.in_breach]
        return [f"no valid line was found for {some(names)}; their rules may conflict"] if names else []

    def supply(self) -> NDArray[np.int64]:
        """By day, shift and skill."""
        supply = np.zeros(self.tables.demand.shape, dtype=np.int64)
        np.add.at(supply, (np.arange(self.tables.days), self.shifts, self.skills), self.shifts > 0)
        return supply


def named_plan(tables: Tables, shifts: Grid, skills: Grid) -> Plan:
    worked, names = np.nonzero(shifts), [None, *tables.shift_number]
    cells = zip(*(each.tolist() for each in (*worked, shifts[worked], skills[worked])), strict=True)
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
