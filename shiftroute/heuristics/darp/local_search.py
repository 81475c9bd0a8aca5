"""The route evaluator and the local search: the kernels' arrays, with solutions in and out."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from shiftroute.heuristics.darp.kernels import entries
from shiftroute.heuristics.darp.kernels.data import (
    NOBODY,
    ProblemData,
    SolutionState,
    new_line,
    new_state,
    new_workspace,
    with_stand_ins,
)
from shiftroute.heuristics.darp.kernels.ruin import MoveParameters
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import InstanceArrays, Route

_STEPS_TO_REHEAT = 100
# In one call, which cannot watch the clock.
_MOST_INSERTED_TOGETHER = 200


class RouteEvaluator:
    """Holds a current plan, and a copy to try changes on. Each thread needs its own."""

    def __init__(
        self, arrays: InstanceArrays, data: ProblemData, rng: np.random.Generator, stand_ins: bool = False
    ) -> None:
        """With `stand_ins` for missing legs, it must be given only routes that have none."""
        self.arrays, self._rng, self._true_data = arrays, rng, data
        self.data = with_stand_ins(arrays, data) if stand_ins else data
        self.state, self.trial = new_state(data), new_state(data)
        self.line, self.workspace = new_line(data), new_workspace(data, rng)
        self.load([])

    def load(self, routes: Sequence[Route]) -> bool:
        """Moves to these routes, unless one of them breaks a rule."""
        _link(self.trial, self.arrays.requests, routes)
        fine = entries.refresh_routes(self.data, self.trial, self.line, len(routes)) == len(routes)
        copy_state(*((self.trial, self.state) if fine else (self.state, self.trial)))
        return fine

    def adopt(self, routes: Sequence[Route] | None) -> Solution | None:
        """Anybody's routes, timed and costed afresh. None if they break a rule."""
        if routes is None or len(routes) > self.arrays.limits.vehicles:
            return None
        return self.current() if self.load(routes) else None

    def insert(self, requests: Ints) -> None:
        """Adds those of these requests that are left out, greedily and in this order."""
        state, tally = self.state, self.workspace.tally
        pending = requests[state.stops["route"][requests] == NOBODY]
        others = np.setdiff1d(state.bank[: state.totals["banked"]], pending)
        state.bank[: len(others)], state.totals["banked"] = others, len(others)
        self.workspace.pending[: len(pending)], tally["pending"] = pending, len(pending)
        fine = entries.insert_pending(self.data, state, self.line, self.workspace)
        copy_state(*((state, self.trial) if fine else (self.trial, state)))

    def insert_together(self) -> None:
        """Where legs are missing, adds left-out requests that can be reached only by way of each other."""
        if not self.arrays.roads.lacks_legs or not len((before := self.current()).left_out):
            return
        relaxed = RouteEvaluator(self.arrays, self.data, self._rng, stand_ins=True)
        relaxed.load(before.routes)
        by_time = np.argsort(self.arrays.earliest[before.left_out], kind="stable")
        relaxed.insert(before.left_out[by_time[:_MOST_INSERTED_TOGETHER]])
        if (after := relaxed.current()).cost < before.cost:
            self.load(after.routes)

    def extensions(self, route: Route, requests: Sequence[int]) -> Iterator[tuple[float, Route]]:
        """For each request that fits: the route with it at its best place, and what that costs."""
        if not self.load([route]):
            return
        choice, depot, before = self.workspace.choice, self.arrays.start, float(self.state.totals["cost"])
        for request in requests:
            if entries.place_in_first_route(self.data, self.state, self.line, self.workspace, request):
                nodes = [depot, *route]
                nodes.insert(nodes.index(choice["pickup_after"]) + 1, request)
                nodes.insert(nodes.index(choice["delivery_after"]) + 1, self.arrays.requests + request)
                yield before + float(choice["cost"]), tuple(nodes[1:])

    def direct_tours(self, requests: Ints) -> list[Route]:
        """A route of its own for each of these requests, unless it needs company on the way."""
        arrays = self.arrays
        routes = [(request, arrays.requests + request) for request in requests.tolist()]
        costs = (
            entries.waiting_cost(self.data, self.line, [arrays.start, *route, arrays.end]) for route in routes
        )
        return [route for route, cost in zip(routes, costs, strict=True) if cost < np.inf]

    def current(self) -> Solution:
        return self._solution(self.state)

    def cost_of(self, state: SolutionState) -> float:
        return float(state.totals["cost"] + self.data.setting["per_left_out"] * state.totals["banked"])

    def _solution(self, state: SolutionState) -> Solution:
        after, depots, routes = state.stops["after"].tolist(), self.arrays.start, []
        for vehicle in range(min(state.totals["used"], self.arrays.limits.vehicles)):
            node, route = after[depots + 2 * vehicle], []
            while node < depots:
                route.append(node)
                node = after[node]
            routes.append(tuple(route))
        return Solution(self.arrays, self._true_data, tuple(filter(None, routes)), self.cost_of(state))


class DarpSearch(RouteEvaluator):
    """Ruin and recreate, which also remembers the best plan that it has met."""

    name = "ruin-and-recreate"

    def __init__(
        self, start: Solution, moves: MoveParameters, blink: float, rng: np.random.Generator
    ) -> None:
        super().__init__(start.arrays, start.data, rng, stand_ins=True)
        self._moves, self._best = moves, new_state(self.data)
        self.workspace.choice["blink"] = blink
        self.restart(start)
        self.on_batch: Callable[[Solution], None] | None = None
        """Is shown the current plan after each batch of iterations."""

    def restart(self, solution: Solution) -> None:
        self.load(solution.routes)
        copy_state(self.state, self._best)

    def advance(self, iterations: int, temperature: float) -> None:
        states = (self.state, self.trial, self._best)
        entries.search(
            self.data, states, self.line, self.workspace, self._moves, iterations, float(temperature)
        )
        # A running sum drifts.
        self.state.totals["cost"] = self.trial.totals["cost"] = self.state.routes["cost"].sum()
        if self.on_batch:
            self.on_batch(self.current())

    def reheat(self, temperature: float) -> None:
        self.advance(_STEPS_TO_REHEAT, temperature)
        copy_state(self.state, self._best)

    def best_cost(self) -> float:
        return self.cost_of(self._best)

    def best(self) -> Solution:
        return self._solution(self._best)


def copy_state(source: SolutionState, target: SolutionState) -> None:
    target.stops[:], target.routes[:], target.bank[:] = source.stops, source.routes, source.bank
    for name in source.totals.dtype.names:
        target.totals[name] = source.totals[name]


def _link(state: SolutionState, requests: int, routes: Sequence[Route]) -> None:
    stops, starts = state.stops, np.arange(2 * requests, 4 * requests, 2)
    stops["route"], stops["after"], state.routes[:] = NOBODY, NOBODY, 0
    stops["after"][starts], stops["before"][starts + 1] = starts + 1, starts
    for start, route in zip(starts.tolist(), routes, strict=False):
        nodes = np.array([start, *route, start + 1])
        stops["after"][nodes[:-1]], stops["before"][nodes[1:]] = nodes[1:], nodes[:-1]
    left_out = np.flatnonzero(stops["after"][:requests] == NOBODY)
    state.bank[: len(left_out)] = left_out
    state.totals["used"], state.totals["banked"], state.totals["cost"] = 0, len(left_out), 0.0
