"""A plan as the search holds it."""

from dataclasses import dataclass

from shiftroute.heuristics.patterns.kernels.data import Lines
from shiftroute.problems.patterns import Plan
from shiftroute.problems.patterns.arrays import InstanceArrays
from shiftroute.problems.patterns.naming import named_plan


@dataclass(frozen=True, eq=False)
class Solution:
    arrays: InstanceArrays
    lines: Lines
    points: float
    feasible = True

    @property
    def cost(self) -> float:
        return -self.arrays.fitness(self.points)

    def plan(self) -> Plan:
        return named_plan(self.arrays, self.lines.option.astype(int), self.lines.skills.tolist())

    def remarks(self) -> list[str]:
        return []
