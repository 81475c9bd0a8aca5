"""The path search as column generation sees it: prices in, and each employee's cheapest line out."""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from shiftroute.heuristics.roster.kernels.automata import Cap, automata_of
from shiftroute.heuristics.roster.kernels.building import new_workspace
from shiftroute.heuristics.roster.kernels.data import ANY_SHIFT, ANY_WEEKDAY, ProblemData
from shiftroute.heuristics.roster.kernels.graphs import Graphs, build_graphs
from shiftroute.heuristics.roster.pricing.corridor import UNLIMITED
from shiftroute.heuristics.roster.pricing.lines import Found, PricingRequest, Scope, price_lines
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.search.budget import Budget

_LINES_BETWEEN_CLOCK_CHECKS = 25


class Pricer:
    """Each thread needs its own."""

    def __init__(self, arrays: InstanceArrays, data: ProblemData, graphs: Graphs) -> None:
        self.arrays, self.data, self._graphs, self._workspace = (
            arrays,
            data,
            graphs,
            new_workspace(data, graphs),
        )

    def for_proofs(self, counted: Sequence[Sequence[int]] = ()) -> Self:
        """One that never rounds minutes, and also keeps the caps on each employee's `counted` tallies."""
        employees, graphs = self.data.employees.copy(), self._graphs
        employees["unit"][employees["rounds_minutes"] > 0] = 0
        if counted:
            caps = [[self._cap(employee, tally) for tally in own] for employee, own in enumerate(counted)]
            graphs, employees["graph"] = build_graphs(self.arrays, automata_of(self.arrays, caps))
        return type(self)(self.arrays, self.data._replace(employees=employees), graphs)

    def with_own_prices(self) -> Self:
        """One whose `data.price` may be changed. It shares this one's workspace."""
        other = copy(self)
        other.data = self.data._replace(price=self.data.price.copy())
        return other

    def _cap(self, employee: int, tally: int) -> Cap:
        weekday, shift = divmod(tally, self.arrays.choices)
        most = int(self.data.limits[employee, tally]["most"])
        return Cap(None if weekday == ANY_WEEKDAY else weekday, None if shift == ANY_SHIFT else shift, most)

    def cheapest(self, wanted: PricingRequest, worth: Floats, scope: Scope, budget: Budget) -> Found | None:
        """None if the time runs out."""
        count = len(wanted.employees)
        shifts, skills = np.zeros((2, count, self.arrays.days), dtype=np.int8)
        found = Found(
            shifts, skills, np.zeros(count), np.zeros(count), np.zeros(wanted.multipliers.shape, np.int32)
        )
        for first in range(0, count, _LINES_BETWEEN_CLOCK_CHECKS):
            if budget.out_of_time():
                return None
            some = slice(first, first + _LINES_BETWEEN_CLOCK_CHECKS)
            # A kernel is compiled for one memory layout.
            own = PricingRequest._make(np.ascontiguousarray(each[some]) for each in wanted)
            part = Found._make(each[some] for each in found)
            price_lines(self.data, self._graphs, self._workspace, own, worth, scope, part)
        return found

    def unrestricted(self, employees: Ints, worth: Floats, budget: Budget) -> Found | None:
        """Over all days, with no corridor and no multipliers."""
        guides = np.zeros((len(employees), self.arrays.days), dtype=np.int8)
        multipliers = np.zeros(self.data.limits[employees].shape)
        wanted = PricingRequest(employees, guides, np.isinf(self.arrays.price[employees]), multipliers)
        return self.cheapest(wanted, worth, Scope(0, self.arrays.days, UNLIMITED, UNLIMITED), budget)
