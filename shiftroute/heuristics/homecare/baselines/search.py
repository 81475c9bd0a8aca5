"""The paper's kernels as Python sees them: an instance in their terms, and one thread's search."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.homecare.baselines import kernels
from shiftroute.heuristics.homecare.baselines.flaws import OUTSIDE_AREA, OUTSIDE_HOURS, Flaws, find_flaws
from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Tour, new_tour, routes_of, unranked_day
from shiftroute.heuristics.jit.random_state import new_dice
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare.arrays import EPSILON, Tables
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget


class Configuration(NamedTuple):
    name: str
    shakes: tuple[int, ...]
    searches: tuple[int, ...]
    always_moves: bool = False


class Assignments:
    """A day whose roles all start at their earliest. Threads share it."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        # Lags can contradict the fixed starts of a visit's roles, so that one is late whoever takes it.
        self._late = np.maximum(0, tables.earliest - tables.due)
        self._in_hours = tables.fit_hours_by(tables.earliest)
        price = tables.price_given(self._in_hours)
        if self._late.any():
            possible = tables.earliest <= tables.latest + EPSILON
            price = price + np.where(possible, tables.weight.total_lateness * self._late, np.inf)[:, None]
        self._day = unranked_day(tables, price)

    @cached_property
    def ranked(self) -> Day:
        return self._day._replace(able=np.argsort(self._day.price, axis=1, kind="stable"))

    @cached_property
    def flaws(self) -> Flaws:
        return find_flaws(self.tables, self._day.price, self._in_hours)

    @cached_property
    def candidates(self) -> Ints:
        """For each role, the first on its priority list of those with the fewest violations."""
        able, counts = self.ranked.able, self.ranked.nodes["able_count"][: self.tables.roles]
        flaws = np.take_along_axis(self.flaws, able, axis=1)
        violations = np.add(flaws & OUTSIDE_AREA > 0, flaws & OUTSIDE_HOURS > 0, dtype=np.uint8)
        violations[np.arange(self.tables.workers) >= counts[:, None]] = 3
        return np.where(counts > 0, able[np.arange(len(able)), violations.argmin(axis=1)], NOBODY)

    def construct(self, by_flat_costs: bool, rng: Generator) -> Schedule:
        tour, _ = self.tour_of(np.full(self.tables.roles, NOBODY))
        kernels.construct(self._day, tour, rng.permutation(self.tables.first_role), by_flat_costs)
        return self.schedule(*self.tour_of(tour.stops["worker"][: self.tables.roles].astype(np.int64)))

    def tour_of(self, workers: Ints) -> tuple[Tour, float]:
        """Without what would conflict, and its f(S)."""
        tour = new_tour(self._day)
        return tour, kernels.load(self._day, tour, workers)

    def schedule(self, tour: Tour, cost: float) -> Schedule:
        tables = self.tables
        worst = self._late.max(initial=0, where=tour.stops["worker"][: tables.roles] != NOBODY)
        return Schedule(
            tables,
            routes_of(tour, tables.roles),
            tables.earliest,
            cost + tables.weight.worst_lateness * worst,
        )


class Search:
    def __init__(
        self, day: Assignments, workers: Ints, configuration: Configuration, budget: Budget, rng: Generator
    ) -> None:
        self.name, self._day, self._budget = configuration.name, day, budget
        (base, cost), (trial, _), (best, _) = (day.tour_of(workers) for _ in range(3))
        self._tours = kernels.Tours(base, trial, best, np.full(2, cost))
        self._recipe = kernels.Recipe(
            shakes=np.array(configuration.shakes, np.int64),
            searches=np.array(configuration.searches, np.int64),
            always_moves=configuration.always_moves,
            flaws=day.flaws,
            candidates=day.candidates,
            dice=new_dice(rng),
            order=np.arange(len(workers)),
            scratch=np.zeros_like(workers),
            place=np.zeros(1, kernels.PLACE)[0],
        )

    def advance(self, iterations: int, temperature: float) -> None:
        arrays = self._day.ranked, self._tours, self._recipe
        while iterations and not self._budget.out_of_time():
            iterations -= kernels.vns(*arrays, iterations)
        kernels.cut_short(*arrays)

    def best_cost(self) -> float:
        return float(self._tours.costs[kernels.BEST])

    def best(self) -> Schedule:
        return self._day.schedule(self._tours.best, self.best_cost())
