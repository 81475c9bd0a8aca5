"""A dial-a-ride plan as methods hand it around."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.heuristics.darp.data import Day, new_line
from shiftroute.heuristics.darp.kernel import time_stops
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.naming import named_plan
from shiftroute.problems.darp.tables import Route, Tables


@dataclass(frozen=True)
class Solution:
    """Each route keeps every rule. Requests that are left out add a penalty to the cost."""

    tables: Tables
    day: Day
    routes: tuple[Route, ...]
    cost: float

    @property
    def feasible(self) -> bool:
        return sum(map(len, self.routes)) == 2 * self.tables.requests

    @cached_property
    def left_out(self) -> Ints:
        served = np.array([node for route in self.routes for node in route], dtype=np.int64)
        return np.setdiff1d(np.arange(self.tables.requests), served)

    def plan(self) -> Plan:
        return named_plan(self.tables, *self.timed())

    def timed(self) -> tuple[list[Route], Floats]:
        """The routes, and each node's time: of the cheapest times, those with the shortest rides."""
        tables, line, times = self.tables, new_line(self.day), np.zeros(self.tables.nodes)
        for route in self.routes:
            time_stops(self.day, line, np.array([tables.start, *route, tables.end]), times)
        return [_out_before_in(tables, route, times) for route in self.routes], times

    def remarks(self) -> list[str]:
        if self.feasible:
            return []
        names = some([quote(self.tables.ids[request]) for request in self.left_out])
        return [f"the best attempt found no room for {names}; search for longer, or add vehicles"]


def _out_before_in(tables: Tables, route: Route, times: Floats) -> Route:
    """Stops at one place and time, without service, may come in any order. Those who came along go first."""

    def occasion(node: int) -> object:
        return node if tables.service[node] else (tables.place[node], round(times[node], 6))

    ordered: list[int] = []
    for _, group in groupby(route, occasion):
        stops = list(group)
        ordered += sorted(stops, key=lambda node: node < tables.requests or node - tables.requests in stops)
    return tuple(ordered)
