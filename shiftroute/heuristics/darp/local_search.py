"""The kernel as Python sees it: one search's arrays, and solutions in and out."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from shiftroute.heuristics.darp.kernels import entries
from shiftroute.heuristics.darp.kernels.data import (
    NOBODY,
    Day,
    Tour,
    new_desk,
    new_line,
    new_tour,
    with_stand_ins,
)
from shiftroute.heuristics.darp.kernels.ruin import Mix
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import Route, Tables

_STEPS_TO_REHEAT = 100
# In one call, which cannot watch the clock.
_MOST_INSERTED_TOGETHER = 200


class Garage:
    """Holds a current plan, and a copy to try changes on. Each thread needs its own."""

    def __init__(self, tables: Tables, day: Day, rng: np.random.Generator, stand_ins: bool = False) -> None:
        """With `stand_ins` for missing legs, it must be given only routes that have none."""
        self.tables, self._rng, self._true_day = tables, rng, day
        self.day = with_stand_ins(tables, day) if stand_ins else day
        self.tour, self.trial = new_tour(day), new_tour(day)
        self.line, self.desk = new_line(day), new_desk(day, rng)
        self.load([])

    def load(self, routes: Sequence[Route]) -> bool:
        """Moves to these routes, unless one of them breaks a rule."""
        _link(self.trial, self.tables.requests, routes)
        fine = entries.refresh_routes(self.day, self.trial, self.line, len(routes)) == len(routes)
        copy_tour(*((self.trial, self.tour) if fine else (self.tour, self.trial)))
        return fine

    def adopt(self, routes: Sequence[Route] | None) -> Solution | None:
        """Anybody's routes, timed and costed afresh. None if they break a rule."""
        if routes is None or len(routes) > self.tables.limits.vehicles:
            return None
        return self.current() if self.load(routes) else None

    def insert(self, requests: Ints) -> None:
        """Adds those of these requests that are left out, greedily and in this order."""
        tour, tally = self.tour, self.desk.tally
        pending = requests[tour.stops["route"][requests] == NOBODY]
        others = np.setdiff1d(tour.bank[: tour.totals["banked"]], pending)
        tour.bank[: len(others)], tour.totals["banked"] = others, len(others)
        self.desk.pending[: len(pending)], tally["pending"] = pending, len(pending)
        fine = entries.insert_pending(self.day, tour, self.line, self.desk)
        copy_tour(*((tour, self.trial) if fine else (self.trial, tour)))

    def insert_together(self) -> None:
        """Where legs are missing, adds left-out requests that can be reached only by way of each other."""
        if not self.tables.roads.lacks_legs or not len((before := self.current()).left_out):
            return
        bold = Garage(self.tables, self.day, self._rng, stand_ins=True)
        bold.load(before.routes)
        by_time = np.argsort(self.tables.earliest[before.left_out], kind="stable")
        bold.insert(before.left_out[by_time[:_MOST_INSERTED_TOGETHER]])
        if (after := bold.current()).cost < before.cost:
            self.load(after.routes)

    def extensions(self, route: Route, requests: Sequence[int]) -> Iterator[tuple[float, Route]]:
        """For each request that fits: the route with it at its best place, and what that costs."""
        if not self.load([route]):
            return
        choice, depot, before = self.desk.choice, self.tables.start, float(self.tour.totals["cost"])
        for request in requests:
            if entries.place_in_first_route(self.day, self.tour, self.line, self.desk, request):
                nodes = [depot, *route]
                nodes.insert(nodes.index(choice["pickup_after"]) + 1, request)
                nodes.insert(nodes.index(choice["delivery_after"]) + 1, self.tables.requests + request)
                yield before + float(choice["cost"]), tuple(nodes[1:])

    def direct_tours(self, requests: Ints) -> list[Route]:
        """A route of its own for each of these requests, unless it needs company on the way."""
        tables = self.tables
        routes = [(request, tables.requests + request) for request in requests.tolist()]
        costs = (
            entries.waiting_cost(self.day, self.line, [tables.start, *route, tables.end]) for route in routes
        )
        return [route for route, cost in zip(routes, costs, strict=True) if cost < np.inf]

    def current(self) -> Solution:
        return self._solution(self.tour)

    def cost_of(self, tour: Tour) -> float:
        return float(tour.totals["cost"] + self.day.setting["per_left_out"] * tour.totals["banked"])

    def _solution(self, tour: Tour) -> Solution:
        after, depots, routes = tour.stops["after"].tolist(), self.tables.start, []
        for vehicle in range(min(tour.totals["used"], self.tables.limits.vehicles)):
            node, route = after[depots + 2 * vehicle], []
            while node < depots:
                route.append(node)
                node = after[node]
            routes.append(tuple(route))
        return Solution(self.tables, self._true_day, tuple(filter(None, routes)), self.cost_of(tour))


class Walker(Garage):
    """Ruin and recreate, which also remembers the best plan that it has met."""

    name = "ruin-and-recreate"

    def __init__(self, start: Solution, mix: Mix, blink: float, rng: np.random.Generator) -> None:
        super().__init__(start.tables, start.day, rng, stand_ins=True)
        self._mix, self._best = mix, new_tour(self.day)
        self.desk.choice["blink"] = blink
        self.restart(start)
        self.on_batch: Callable[[Solution], None] | None = None
        """Is shown the current plan after each batch of iterations."""

    def restart(self, solution: Solution) -> None:
        self.load(solution.routes)
        copy_tour(self.tour, self._best)

    def advance(self, iterations: int, temperature: float) -> None:
        tours = (self.tour, self.trial, self._best)
        entries.search(self.day, tours, self.line, self.desk, self._mix, iterations, float(temperature))
        # A running sum drifts.
        self.tour.totals["cost"] = self.trial.totals["cost"] = self.tour.routes["cost"].sum()
        if self.on_batch:
            self.on_batch(self.current())

    def reheat(self, temperature: float) -> None:
        self.advance(_STEPS_TO_REHEAT, temperature)
        copy_tour(self.tour, self._best)

    def best_cost(self) -> float:
        return self.cost_of(self._best)

    def best(self) -> Solution:
        return self._solution(self._best)


def copy_tour(source: Tour, target: Tour) -> None:
    target.stops[:], target.routes[:], target.bank[:] = source.stops, source.routes, source.bank
    for name in source.totals.dtype.names:
        target.totals[name] = source.totals[name]


def _link(tour: Tour, requests: int, routes: Sequence[Route]) -> None:
    stops, starts = tour.stops, np.arange(2 * requests, 4 * requests, 2)
    stops["route"], stops["after"], tour.routes[:] = NOBODY, NOBODY, 0
    stops["after"][starts], stops["before"][starts + 1] = starts + 1, starts
    for start, route in zip(starts.tolist(), routes, strict=False):
        nodes = np.array([start, *route, start + 1])
        stops["after"][nodes[:-1]], stops["before"][nodes[1:]] = nodes[1:], nodes[:-1]
    left_out = np.flatnonzero(stops["after"][:requests] == NOBODY)
    tour.bank[: len(left_out)] = left_out
    tour.totals["used"], tour.totals["banked"], tour.totals["cost"] = 0, len(left_out), 0.0
