"""A dial-a-ride plan as methods hand it around."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from shiftroute.heuristics.darp.kernels.data import ProblemData, new_line
from shiftroute.heuristics.darp.kernels.entries import time_stops
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.arrays import EPSILON, InstanceArrays, Route
from shiftroute.problems.darp.diagnosis import attempt_remarks
from shiftroute.problems.darp.naming import named_plan


@dataclass(frozen=True)
class Solution:
    """Each route keeps every rule. Left-out requests and broken pins add a penalty to the cost."""

    arrays: InstanceArrays
    data: ProblemData
    routes: tuple[Route, ...]
    cost: float

    @property
    def feasible(self) -> bool:
        return sum(map(len, self.routes)) == 2 * self.arrays.requests and not len(self.unpinned)

    @cached_property
    def left_out(self) -> Ints:
        served = np.array([node for route in self.routes for node in route], dtype=np.int64)
        return np.setdiff1d(np.arange(self.arrays.requests), served)

    @cached_property
    def unpinned(self) -> Ints:
        """The requests with a stop whose held link is broken."""
        reference = self.arrays.reference
        if reference is None or not reference.held.any():
            return np.zeros(0, dtype=np.int64)
        tails, heads = self.arcs()
        return np.unique(
            heads[reference.held[heads] & (reference.follows[heads] != tails)] % self.arrays.requests
        )

    def arcs(self) -> tuple[Ints, Ints]:
        """The tail and the head of the arc to each stop."""
        tails = [node for route in self.routes for node in (self.arrays.start, *route[:-1])]
        heads = [node for route in self.routes for node in route]
        return np.array(tails, dtype=np.int64), np.array(heads, dtype=np.int64)

    def plan(self) -> Plan:
        return named_plan(self.arrays, *self.timed())

    def timed(self) -> tuple[list[Route], Floats]:
        """The routes, and each node's time: of the cheapest times, those with the shortest rides."""
        arrays, line, times = self.arrays, new_line(self.data), np.zeros(self.arrays.nodes)
        for route in self.routes:
            time_stops(self.data, line, np.array([arrays.start, *route, arrays.end]), times)
        if reference := arrays.reference:
            times = np.where(
                reference.pinned & (np.abs(times - reference.time) < EPSILON), reference.time, times
            )
        if arrays.charges is not None:  # another order would have other links
            return list(self.routes), times
        return [_out_before_in(arrays, route, times) for route in self.routes], times

    def remarks(self) -> list[str]:
        if self.feasible:
            return []
        return attempt_remarks(self.arrays, self.left_out.tolist(), self.unpinned.tolist())


def _out_before_in(arrays: InstanceArrays, route: Route, times: Floats) -> Route:
    """Stops at one place and time, without service, may come in any order. Those who came along go first."""

    def occasion(node: int) -> object:
        return node if arrays.service[node] else (arrays.place[node], round(times[node], 6))

    ordered: list[int] = []
    for _, group in groupby(route, occasion):
        stops = list(group)
        ordered += sorted(stops, key=lambda node: node < arrays.requests or node - arrays.requests in stops)
    return tuple(ordered)
