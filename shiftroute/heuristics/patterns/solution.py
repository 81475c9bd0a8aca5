"""A plan as the search holds it."""

from dataclasses import dataclass

from shiftroute.heuristics.patterns.kernels.data import Lines
from shiftroute.problems.patterns import Plan
from shiftroute.problems.patterns.arrays import Tables
from shiftroute.problems.patterns.naming import named_plan


@dataclass(frozen=True, eq=False)
class Solution:
    tables: Tables
    lines: Lines
    points: float
    feasible = True

    @property
    def cost(self) -> float:
        return -self.tables.fitness(self.points)

    def plan(self) -> Plan:
        return named_plan(self.tables, self.lines.option.astype(int), self.lines.skills.tolist())

    def remarks(self) -> list[str]:
        return []
