"""The instance in the terms of Pinheiro et al., and one thread's VNS."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.homecare.baselines import kernels
from shiftroute.heuristics.homecare.baselines.flaws import OUTSIDE_AREA, OUTSIDE_HOURS, Flaws, find_flaws
from shiftroute.heuristics.homecare.kernels.data import (
    NOBODY,
    ProblemData,
    SolutionState,
    new_state,
    routes_of,
    unranked_data,
)
from shiftroute.heuristics.jit.random_state import new_random_state
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget


class Configuration(NamedTuple):
    name: str
    shakes: tuple[int, ...]
    searches: tuple[int, ...]
    always_moves: bool = False


class Assignments:
    """A day whose roles all start at their earliest. Threads share it."""

    def __init__(self, arrays: InstanceArrays) -> None:
        self.arrays = arrays
        # Lags can contradict the fixed starts of a visit's roles, so that one is late whoever takes it.
        self._late = np.maximum(0, arrays.earliest - arrays.due)
        self._in_hours = arrays.fit_hours_by(arrays.earliest)
        price = arrays.price_given(self._in_hours)
        if self._late.any():
            possible = arrays.earliest <= arrays.latest + EPSILON
            price = price + np.where(possible, arrays.weight.total_lateness * self._late, np.inf)[:, None]
        self._data = unranked_data(arrays, price)

    @cached_property
    def ranked(self) -> ProblemData:
        return self._data._replace(able=np.argsort(self._data.price, axis=1, kind="stable"))

    @cached_property
    def flaws(self) -> Flaws:
        return find_flaws(self.arrays, self._data.price, self._in_hours)

    @cached_property
    def candidates(self) -> Ints:
        """For each role, the first on its priority list of those with the fewest violations."""
        able, counts = self.ranked.able, self.ranked.nodes["able_count"][: self.arrays.roles]
        flaws = np.take_along_axis(self.flaws, able, axis=1)
        violations = np.add(flaws & OUTSIDE_AREA > 0, flaws & OUTSIDE_HOURS > 0, dtype=np.uint8)
        violations[np.arange(self.arrays.workers) >= counts[:, None]] = 3
        return np.where(counts > 0, able[np.arange(len(able)), violations.argmin(axis=1)], NOBODY)

    def construct(self, by_flat_costs: bool, rng: Generator) -> Schedule:
        state, _ = self.tour_of(np.full(self.arrays.roles, NOBODY))
        kernels.construct(self._data, state, rng.permutation(self.arrays.first_role), by_flat_costs)
        return self.schedule(*self.tour_of(state.stops["worker"][: self.arrays.roles].astype(np.int64)))

    def tour_of(self, workers: Ints) -> tuple[SolutionState, float]:
        """Without what would conflict, and its f(S)."""
        state = new_state(self._data)
        return state, kernels.load(self._data, state, workers)

    def schedule(self, state: SolutionState, cost: float) -> Schedule:
        arrays = self.arrays
        worst = self._late.max(initial=0, where=state.stops["worker"][: arrays.roles] != NOBODY)
        return Schedule(
            arrays, routes_of(self._data, state), arrays.earliest, cost + arrays.weight.worst_lateness * worst
        )


class Search:
    def __init__(
        self, data: Assignments, workers: Ints, configuration: Configuration, budget: Budget, rng: Generator
    ) -> None:
        self.name, self._data, self._budget = configuration.name, data, budget
        (base, cost), (trial, _), (best, _) = (data.tour_of(workers) for _ in range(3))
        self._states = kernels.States(base, trial, best, np.full(2, cost))
        self._recipe = kernels.Recipe(
            shakes=np.array(configuration.shakes, np.int64),
            searches=np.array(configuration.searches, np.int64),
            always_moves=configuration.always_moves,
            flaws=data.flaws,
            candidates=data.candidates,
            random=new_random_state(rng),
            order=np.arange(len(workers)),
            scratch=np.zeros_like(workers),
            place=np.zeros(1, kernels.PLACE)[0],
        )

    def advance(self, iterations: int, temperature: float) -> None:
        arrays = self._data.ranked, self._states, self._recipe
        while iterations and not self._budget.out_of_time():
            iterations -= kernels.vns(*arrays, iterations)
        kernels.cut_short(*arrays)

    def best_cost(self) -> float:
        return float(self._states.costs[kernels.BEST])

    def best(self) -> Schedule:
        return self._data.schedule(self._states.best, self.best_cost())
