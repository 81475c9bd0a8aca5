"""A shuttle plan as methods hand it around."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from shiftroute.errors import quote
from shiftroute.heuristics.darp import solution as darp
from shiftroute.heuristics.darp.kernels.data import new_data
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.shuttle import Plan
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.shuttle.diagnosis import hopeless_shifts
from shiftroute.problems.shuttle.naming import TimedDay, named_plan
from shiftroute.problems.shuttle.rides import Rides, routing_arrays


@dataclass(frozen=True)
class DayPlan:
    grid: Ints
    routes: tuple[Route, ...]
    """They carry all the grid's rides, which are numbered as `Rides.of` gives them."""
    penalties: float
    """Of the day's shifts and duties, without those for workers' hours and changes."""
    transport: float

    @cached_property
    def hours(self) -> Ints:
        return np.count_nonzero(self.grid >= 0, axis=1)


@dataclass(frozen=True)
class Solution:
    arrays: InstanceArrays
    days: tuple[DayPlan, ...]
    feasible = True

    @cached_property
    def cost(self) -> float:
        for_hours = self.arrays.hours_penalties(np.sum([day.hours for day in self.days], axis=0)).sum()
        for_days = sum(day.penalties + day.transport for day in self.days)
        return float(for_hours + for_days + self.arrays.reference.cost(self.grids))

    @property
    def grids(self) -> Ints:
        return np.array([day.grid for day in self.days])

    def with_days(self, changed: dict[int, DayPlan]) -> Self:
        return type(self)(self.arrays, tuple(changed.get(index, day) for index, day in enumerate(self.days)))

    def plan(self) -> Plan:
        return named_plan(self.arrays, [_timed(self.arrays, day.grid, day.routes) for day in self.days])

    def remarks(self) -> list[str]:
        return [
            f"shift {quote(name)} is uncovered, wholly or in part: {reason}"
            for name, reason in hopeless_shifts(self.arrays)
        ]


def _timed(arrays: InstanceArrays, grid: Ints, routes: Sequence[Route]) -> TimedDay:
    routing = routing_arrays(arrays, Rides.of(arrays, grid))
    if not routes:
        return grid, routes, np.zeros(0)
    return grid, *darp.Solution(
        routing, new_data(routing, prune=False), tuple(routes), (0,) * len(routes), 0.0
    ).timed()
