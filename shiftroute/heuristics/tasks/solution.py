"""A field-service plan in the kernel's own form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.tasks import Plan
from shiftroute.problems.tasks.arrays import NOBODY, InstanceArrays, Routes
from shiftroute.problems.tasks.diagnosis import plan_remarks
from shiftroute.problems.tasks.naming import named_plan

# Ranks the plans that lack required tasks, by how many.
_FORFEIT = 1e15


def cost_of(arrays: InstanceArrays, stops: Records) -> float:
    """The negative of the plan's value, if it is feasible."""
    return _routes_cost(arrays, stops) + arrays.offset + _FORFEIT * len(_missing(arrays, stops))


def _routes_cost(arrays: InstanceArrays, stops: Records) -> float:
    return float(stops["cost"][len(arrays.skill) :: 2].sum())


def _missing(arrays: InstanceArrays, stops: Records) -> Ints:
    return np.flatnonzero(arrays.required & (stops["resource"][arrays.first_role] == NOBODY))


@dataclass(frozen=True, eq=False)
class Solution:
    arrays: InstanceArrays
    stops: Records
    """Its own copy, which nothing changes."""

    @cached_property
    def cost(self) -> float:
        return cost_of(self.arrays, self.stops)

    @property
    def routes_cost(self) -> float:
        """Under the arrays' own priorities, and whatever is missing."""
        return _routes_cost(self.arrays, self.stops)

    @cached_property
    def feasible(self) -> bool:
        return not len(_missing(self.arrays, self.stops))

    @property
    def holders(self) -> Ints:
        """By role: its resource, or NOBODY."""
        return self.stops["resource"][: len(self.arrays.skill)]

    @cached_property
    def scheduled(self) -> Flags:
        return self.holders[self.arrays.first_role] != NOBODY

    @cached_property
    def starts(self) -> Floats:
        """By task, as is `ends`. They mean nothing for a task that is not scheduled."""
        return self.stops["start"][self.arrays.first_role]

    @cached_property
    def ends(self) -> Floats:
        return self.stops["done"][self.arrays.first_role]

    @cached_property
    def routes(self) -> Routes:
        after, roles, routes = self.stops["after"].tolist(), len(self.arrays.skill), []
        for stop in after[roles::2]:
            route = []
            while stop < roles:
                route.append(stop)
                stop = after[stop]
            routes.append(route)
        return routes

    def plan(self) -> Plan:
        return named_plan(self.arrays, self.routes, self.starts)

    def remarks(self) -> list[str]:
        return plan_remarks(self.arrays, self.scheduled, _missing(self.arrays, self.stops).tolist())
