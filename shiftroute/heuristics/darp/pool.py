"""A pool of routes from good plans, for set partitioning to recombine."""

import math
import threading

from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.darp.tables import Route

_CAPACITY = 20_000


class RoutePool:
    """Remembers each route with the cost of the best plan that it was seen in."""

    def __init__(self) -> None:
        self._merit: dict[Route, float] = {}
        self._lock = threading.Lock()

    def add(self, solution: Solution) -> None:
        with self._lock:
            for route in solution.routes:
                self._merit[route] = min(solution.cost, self._merit.get(route, math.inf))
            if len(self._merit) > 2 * _CAPACITY:
                self._merit = {route: self._merit[route] for route in self._ranked()[:_CAPACITY]}

    def best(self, count: int) -> list[Route]:
        with self._lock:
            return self._ranked()[:count]

    def _ranked(self) -> list[Route]:
        return sorted(self._merit, key=self._merit.__getitem__)
