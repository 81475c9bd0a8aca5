"""A pool of routes from good solutions, for set partitioning to recombine."""

import math
import threading
from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

from shiftroute.search.incumbent import S

Route = TypeVar("Route", bound=Hashable)


class RoutePool(Generic[S, Route]):
    """Ranks each route by the cost of the best solution that it was seen in."""

    def __init__(self, capacity: int, routes_of: Callable[[S], Iterable[Route]]) -> None:
        self.capacity, self._routes_of = capacity, routes_of
        self._merit: dict[Route, float] = {}
        self._lock = threading.Lock()
        self.added = 0
        """How many new routes it has been given."""

    def add(self, solution: S) -> None:
        self.add_routes(self._routes_of(solution), solution.cost)

    def add_routes(self, routes: Iterable[Route], merit: float) -> None:
        with self._lock:
            for route in routes:
                self.added += route not in self._merit
                self._merit[route] = min(merit, self._merit.get(route, math.inf))
            if len(self._merit) > 2 * self.capacity:
                self._merit = {route: self._merit[route] for route in self._ranked()[: self.capacity]}

    def best(self, count: int) -> list[Route]:
        with self._lock:
            return self._ranked()[:count]

    def _ranked(self) -> list[Route]:
        return sorted(self._merit, key=self._merit.__getitem__)
