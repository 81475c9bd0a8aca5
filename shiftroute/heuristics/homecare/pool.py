"""A pool of routes from recent good plans, for set partitioning to recombine."""

import threading

import numpy as np

from shiftroute.problems.homecare.schedule import Column, Schedule
from shiftroute.problems.homecare.tables import Tables

_CAPACITY = 600
_MOST_STAND_INS = 3


class RoutePool:
    """Remembers each route with the cost of the best plan that it was seen in."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._merit: dict[Column, float] = {}
        self._lock = threading.Lock()

    def add(self, schedule: Schedule) -> None:
        with self._lock:
            for worker, route in schedule.routes.items():
                column = (worker, tuple(route))
                self._merit[column] = min(schedule.cost, self._merit.get(column, np.inf))
            if len(self._merit) > 2 * _CAPACITY:
                self._merit = {column: self._merit[column] for column in self._best()}

    def columns(self) -> list[Column]:
        """The best routes, each also for a few workers who could do it at the same price."""
        with self._lock:
            best = self._best()
        columns = dict.fromkeys(
            (worker, route) for owner, route in best for worker in self._stand_ins(owner, route)
        )
        return list(columns)[:_CAPACITY]

    def _best(self) -> list[Column]:
        return sorted(self._merit, key=self._merit.__getitem__)[:_CAPACITY]

    def _stand_ins(self, owner: int, route: tuple[int, ...]) -> list[int]:
        tables = self._tables
        price = tables.least_price[list(route)].sum(axis=0)
        alike = (price <= price[owner]) & (tables.start_place == tables.start_place[owner])
        return [owner, *np.flatnonzero(alike)[:_MOST_STAND_INS].tolist()]
