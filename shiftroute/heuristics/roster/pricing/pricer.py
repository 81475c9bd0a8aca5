"""The path search as column generation sees it: prices in, and each employee's cheapest line out."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from shiftroute.heuristics.roster.kernels.automata import Cap, trackers_of
from shiftroute.heuristics.roster.kernels.building import new_desk
from shiftroute.heuristics.roster.kernels.data import ANY_SHIFT, ANY_WEEKDAY, Ward
from shiftroute.heuristics.roster.kernels.graphs import Graphs, build_graphs
from shiftroute.heuristics.roster.pricing.corridor import UNLIMITED
from shiftroute.heuristics.roster.pricing.lines import Found, Scope, Wanted, price_lines
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.arrays import Tables
from shiftroute.search.budget import Budget

_LINES_BETWEEN_CLOCK_CHECKS = 25


class Pricer:
    """Each thread needs its own."""

    def __init__(self, tables: Tables, ward: Ward, graphs: Graphs) -> None:
        self.tables, self.ward, self._graphs, self._desk = tables, ward, graphs, new_desk(ward, graphs)

    def for_proofs(self, counted: Sequence[Sequence[int]] = ()) -> Self:
        """One that never rounds minutes, and also keeps the caps on each employee's `counted` tallies."""
        employees, graphs = self.ward.employees.copy(), self._graphs
        employees["unit"][employees["rounds_minutes"] > 0] = 0
        if counted:
            caps = [[self._cap(employee, tally) for tally in own] for employee, own in enumerate(counted)]
            graphs, employees["graph"] = build_graphs(self.tables, trackers_of(self.tables, caps))
        return type(self)(self.tables, self.ward._replace(employees=employees), graphs)

    def _cap(self, employee: int, tally: int) -> Cap:
        weekday, shift = divmod(tally, self.tables.choices)
        most = int(self.ward.limits[employee, tally]["most"])
        return Cap(None if weekday == ANY_WEEKDAY else weekday, None if shift == ANY_SHIFT else shift, most)

    def cheapest(self, wanted: Wanted, worth: Floats, scope: Scope, budget: Budget) -> Found | None:
        """None if the time runs out."""
        count = len(wanted.employees)
        shifts, skills = np.zeros((2, count, self.tables.days), dtype=np.int8)
        found = Found(
            shifts, skills, np.zeros(count), np.zeros(count), np.zeros(wanted.tolls.shape, np.int32)
        )
        for first in range(0, count, _LINES_BETWEEN_CLOCK_CHECKS):
            if budget.out_of_time():
                return None
            some = slice(first, first + _LINES_BETWEEN_CLOCK_CHECKS)
            # A kernel is compiled for one memory layout.
            own = Wanted._make(np.ascontiguousarray(each[some]) for each in wanted)
            part = Found._make(each[some] for each in found)
            price_lines(self.ward, self._graphs, self._desk, own, worth, scope, part)
        return found

    def unrestricted(self, employees: Ints, worth: Floats, budget: Budget) -> Found | None:
        """Over all days, with no corridor and no tolls."""
        guides = np.zeros((len(employees), self.tables.days), dtype=np.int8)
        tolls = np.zeros(self.ward.limits[employees].shape)
        wanted = Wanted(employees, guides, np.isinf(self.tables.price[employees]), tolls)
        return self.cheapest(wanted, worth, Scope(0, self.tables.days, UNLIMITED, UNLIMITED), budget)
