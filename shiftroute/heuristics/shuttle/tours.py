"""One day's tours: loaded from a plan, changed by the dial-a-ride kernels, and read back."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.kernels import entries as routing_kernel
from shiftroute.heuristics.darp.kernels.data import NOBODY, SolutionState, new_data, new_state
from shiftroute.heuristics.darp.kernels.ruin import MoveParameters, nearest_requests
from shiftroute.heuristics.darp.local_search import RouteEvaluator, copy_state
from shiftroute.heuristics.darp.parameters import RuinParameters
from shiftroute.heuristics.shuttle.kernels.dispatch import OFFICE, Dispatch, quote_rides
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.shuttle.arrays import TRAVEL, InstanceArrays
from shiftroute.problems.shuttle.rides import Rides, routing_arrays

_ROUTING = RuinParameters(max_removed=8)


class Tours:
    """Rides that the given routes lack are inserted, and so are those of a route that breaks a rule."""

    def __init__(
        self, arrays: InstanceArrays, grid: Ints, routes: Sequence[Route], spares: int, rng: Generator
    ) -> None:
        rides = Rides.of(arrays, grid)
        count, size = len(rides.hour), len(rides.hour) + max(1, spares)
        # Spares start as copies of real rides, so that the routing search may start from any request.
        somewhere = arrays.depot if arrays.roads.lacks_legs else 0
        models = rides if count else Rides(*np.array([[0], [0], [somewhere], [somewhere]], dtype=np.int64))
        routing = routing_arrays(arrays, models.take(np.arange(size) % max(1, count)))
        self._evaluator = evaluator = RouteEvaluator(routing, new_data(routing, prune=False), rng)
        renumbered = [tuple(node + (size - count) * (node >= count) for node in route) for route in routes]
        if not evaluator.load(renumbered):
            evaluator.load([route for route in renumbered if evaluator.load([route])])
        office, requests = np.zeros(1, OFFICE)[0], np.full(grid.shape, NOBODY)
        office["spare"] = size
        office["workplaces"] = arrays.workplaces
        office["waiting"] = arrays.instance.weights.waiting
        requests[rides.worker, rides.hour] = np.arange(count)
        parts = (evaluator.data, evaluator.state, evaluator.trial, evaluator.line, evaluator.workspace)
        self.dispatch = Dispatch(*parts, office, np.zeros(size, np.int64), requests)
        self._insert_the_rest(rides)

    def _insert_the_rest(self, rides: Rides) -> None:
        evaluator, dispatch = self._evaluator, self.dispatch
        free = np.flatnonzero(evaluator.state.stops["route"][: evaluator.arrays.requests] == NOBODY)
        dispatch.spares[: len(free)], dispatch.office["spare"] = free[::-1], len(free)
        missing = free[free < len(rides.hour)]
        missing = missing[np.argsort(rides.hour[missing], kind="stable")]
        quote_rides(dispatch, rides.take(missing), np.zeros(len(missing)), True)
        evaluator.trial.totals["banked"] = evaluator.workspace.tally["touched"] = 0
        copy_state(evaluator.trial, evaluator.state)

    @property
    def cost(self) -> float:
        return float(self._evaluator.state.routes["cost"].sum())

    @property
    def spares(self) -> int:
        return int(self.dispatch.office["spare"])

    def routes(self, grid: Ints) -> tuple[Route, ...]:
        """In the numbers of this grid's rides."""
        requests, size = self.dispatch.requests[grid == TRAVEL], self._evaluator.arrays.requests
        number = np.zeros(2 * size, dtype=np.int64)
        number[np.r_[requests, size + requests]] = np.arange(2 * len(requests))
        numbers = number.tolist()
        return tuple(tuple(numbers[node] for node in route) for route in self._evaluator.current().routes)

    def quotes(self, rides: Rides) -> Floats:
        """What each of these rides, by itself, would add."""
        prices = np.zeros(len(rides.hour))
        quote_rides(self.dispatch, rides, prices, False)
        return prices

    def improve(self, iterations: int, temperature: float) -> None:
        """The dial-a-ride search, on the rides as they are."""
        evaluator = self._evaluator
        if evaluator.state.totals["used"] and iterations:
            states = (evaluator.state, evaluator.trial, self._unbeatable)
            routing_kernel.search(
                evaluator.data,
                states,
                evaluator.line,
                evaluator.workspace,
                self._moves,
                iterations,
                temperature,
            )

    @cached_property
    def _unbeatable(self) -> SolutionState:
        """A best plan that the routing search never stops to replace."""
        state = new_state(self._evaluator.data)
        state.totals["cost"] = -np.inf
        return state

    @cached_property
    def _moves(self) -> MoveParameters:
        neighbours = nearest_requests(self._evaluator.arrays)
        return MoveParameters(neighbours, 1, _ROUTING.max_removed, _ROUTING.string, _ROUTING.tail_swaps)


def carried_over(arrays: InstanceArrays, old: Ints, routes: Sequence[Route], new: Ints) -> list[Route]:
    """The routes of the old grid without the rides that the new one lacks, in the new one's numbers."""
    before, after = (list(zip(*map(list, Rides.of(arrays, grid)), strict=True)) for grid in (old, new))
    number = {ride: index for index, ride in enumerate(after)}
    pickups = {index: number[ride] for index, ride in enumerate(before) if ride in number}
    nodes = pickups | {len(before) + index: len(after) + kept for index, kept in pickups.items()}
    return list(filter(None, (tuple(nodes[node] for node in route if node in nodes) for route in routes)))
