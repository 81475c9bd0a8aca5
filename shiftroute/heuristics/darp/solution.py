"""A dial-a-ride plan as methods hand it around."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from shiftroute.heuristics.darp.assignment import with_depots
from shiftroute.heuristics.darp.kernels.data import ProblemData, new_line
from shiftroute.heuristics.darp.kernels.entries import time_stops
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.arrays import EPSILON, InstanceArrays, Route
from shiftroute.problems.darp.diagnosis import attempt_remarks
from shiftroute.problems.darp.naming import named_plan


@dataclass(frozen=True)
class Solution:
    """Each route keeps every rule. Declined and left-out requests, and broken pins, add to the cost."""

    arrays: InstanceArrays
    data: ProblemData
    routes: tuple[Route, ...]
    kinds: tuple[int, ...]
    """Each route's vehicle type."""
    cost: float

    @property
    def feasible(self) -> bool:
        return not len(self.missed) and self.keeps_ties and not len(self.unpinned)

    @cached_property
    def left_out(self) -> Ints:
        """The requests on no route, the declined ones included."""
        served = np.zeros(self.arrays.start, dtype=bool)
        served[[node for route in self.routes for node in route]] = True
        return np.flatnonzero(~served[: self.arrays.requests])

    @property
    def routes_cost(self) -> float:
        """Without the penalties for what it leaves out."""
        return self.cost - float(self.data.requests["penalty"][self.left_out].sum())

    @property
    def typed_routes(self) -> dict[Route, int]:
        return dict(zip(self.routes, self.kinds, strict=True))

    @property
    def missed(self) -> Ints:
        return self.left_out[~self.arrays.optional[self.left_out]]

    @property
    def keeps_ties(self) -> bool:
        """Among the optional requests."""
        tie, declined = self.arrays.tie, self.left_out[self.arrays.optional[self.left_out]]
        return not len(declined) or np.count_nonzero(np.isin(tie, tie[declined])) == len(declined)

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
        starts = self.arrays.starts[list(self.kinds)].tolist()
        tails = [
            node for start, route in zip(starts, self.routes, strict=True) for node in (start, *route[:-1])
        ]
        heads = [node for route in self.routes for node in route]
        return np.array(tails, dtype=np.int64), np.array(heads, dtype=np.int64)

    def plan(self) -> Plan:
        return named_plan(self.arrays, *self.timed(), self.kinds)

    def timed(self) -> tuple[list[Route], Floats]:
        """The routes, and each node's time: of the cheapest times, those with the shortest rides."""
        arrays, line, times = self.arrays, new_line(self.data), np.zeros(len(self.data.nodes))
        for route, kind in zip(self.routes, self.kinds, strict=True):
            time_stops(self.data, line, np.array(with_depots(self.data, route, kind)), times)
        times = times[: arrays.nodes]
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
        return attempt_remarks(self.arrays, self.missed.tolist(), self.unpinned.tolist())


def _out_before_in(arrays: InstanceArrays, route: Route, times: Floats) -> Route:
    """Stops at one place and time, without service, may come in any order. Those who came along go first."""

    def occasion(node: int) -> object:
        return node if arrays.service[node] else (arrays.place[node], round(times[node], 6))

    ordered: list[int] = []
    for _, group in groupby(route, occasion):
        stops = list(group)
        ordered += sorted(stops, key=lambda node: node < arrays.requests or node - arrays.requests in stops)
    return tuple(ordered)
