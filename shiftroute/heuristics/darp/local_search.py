"""The route evaluator and the local search: the kernels' arrays, with solutions in and out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from shiftroute.heuristics.darp.assignment import cheapest_types, first_route, waiting_on, with_depots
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

    def load(self, routes: Sequence[Route], kinds: Sequence[int] | None = None) -> bool:
        """Moves to these routes, unless they break a rule. Without their types, it takes the cheapest."""
        kinds = cheapest_types(self.arrays, self.data, self.line, routes) if kinds is None else kinds
        if kinds is None:
            return False
        numbers = {kind: count(first_route(self.data, kind)) for kind in set(kinds)}
        by_number = {next(numbers[kind]): route for route, kind in zip(routes, kinds, strict=True)}
        _link(self.trial, self.arrays.requests, by_number)
        self._fill_bank(
            self.trial, np.flatnonzero(self.trial.stops["after"][: self.arrays.requests] == NOBODY)
        )
        end = max(by_number, default=-1) + 1
        fine = entries.refresh_routes(self.data, self.trial, self.line, end) == end
        copy_state(*((self.trial, self.state) if fine else (self.state, self.trial)))
        return fine

    def adopt(self, routes: Sequence[Route] | None) -> Solution | None:
        """Anybody's routes, assigned, timed and costed afresh. None if they break a rule."""
        if routes is None or len(routes) > self.arrays.limits.vehicles or not self.load(routes):
            return None
        return solution if (solution := self.current()).keeps_ties else None

    def insert(self, requests: Ints) -> None:
        """Adds those that are left out of these requests and of their ties, greedily and in this order."""
        state, tally, tie = self.state, self.workspace.tally, self.data.requests["next_tied"]
        if self.data.setting["declines"]:
            requests = np.array(list(dict.fromkeys(_with_tied(requests.tolist(), tie))), dtype=np.int64)
        pending = requests[state.stops["route"][requests] == NOBODY]
        self._fill_bank(state, np.setdiff1d(state.bank[: state.totals["banked"]], pending))
        self.workspace.pending[: len(pending)], tally["pending"] = pending, len(pending)
        fine = entries.insert_pending(self.data, state, self.line, self.workspace)
        copy_state(*((state, self.trial) if fine else (self.trial, state)))

    def _fill_bank(self, state: SolutionState, requests: Ints) -> None:
        declined = requests[self.arrays.optional[requests]]
        state.bank[: len(requests)], state.totals["banked"] = requests, len(requests)
        state.totals["declined"], state.totals["penalties"] = (
            len(declined),
            self.arrays.penalty[declined].sum(),
        )

    def insert_together(self) -> None:
        """Where legs are missing, adds left-out requests that can be reached only by way of each other."""
        if not self.arrays.roads.lacks_legs or not len((before := self.current()).left_out):
            return
        relaxed = RouteEvaluator(self.arrays, self.data, self._rng, stand_ins=True)
        relaxed.load(before.routes, before.kinds)
        by_time = np.argsort(self.arrays.earliest[before.left_out], kind="stable")
        relaxed.insert(before.left_out[by_time[:_MOST_INSERTED_TOGETHER]])
        if (after := relaxed.current()).cost < before.cost:
            self.load(after.routes, after.kinds)

    def extensions(self, route: Route, kind: int, requests: Sequence[int]) -> Iterator[tuple[float, Route]]:
        """For each request that fits: the route with it at its best place, and what that costs."""
        if not self.load([route], [kind]):
            return
        choice, before = self.workspace.choice, float(self.state.totals["cost"])
        number = first_route(self.data, kind)
        for request in requests:
            if entries.place_in_route(self.data, self.state, self.line, self.workspace, request, number):
                nodes = with_depots(self.data, route, kind)
                nodes.insert(nodes.index(choice["pickup_after"]) + 1, request)
                nodes.insert(nodes.index(choice["delivery_after"]) + 1, self.arrays.requests + request)
                yield before + float(choice["cost"]), tuple(nodes[1:-1])

    def direct_tours(self, requests: Ints) -> list[Route]:
        """Of like vehicles: a route for each of these requests, unless it needs company on the way."""
        routes = [(request, self.arrays.requests + request) for request in requests.tolist()]
        return [route for route in routes if waiting_on(self.data, self.line, route, 0) < np.inf]

    def current(self) -> Solution:
        return self._solution(self.state)

    def cost_of(self, state: SolutionState) -> float:
        totals = state.totals
        left_out = self.data.setting["per_left_out"] * (totals["banked"] - totals["declined"])
        return float(totals["cost"] + left_out + totals["penalties"])

    def _solution(self, state: SolutionState) -> Solution:
        after, stops, routes, starts = state.stops["after"].tolist(), self.arrays.start, [], []
        for start in range(stops, stops + 2 * min(state.totals["used"], self.arrays.limits.vehicles), 2):
            node, route = after[start], []
            while node < stops:
                route.append(node)
                node = after[node]
            if route:
                routes.append(tuple(route))
                starts.append(start)
        kinds = tuple(self.data.nodes["kind"][starts].tolist())
        return Solution(self.arrays, self._true_data, tuple(routes), kinds, self.cost_of(state))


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
        self.load(solution.routes, solution.kinds)
        copy_state(self.state, self._best)

    def advance(self, iterations: int, temperature: float) -> None:
        states = (self.state, self.trial, self._best)
        entries.search(
            self.data, states, self.line, self.workspace, self._moves, iterations, float(temperature)
        )
        # A running sum drifts.
        self.state.totals["cost"] = self.trial.totals["cost"] = self.state.routes["cost"].sum()
        for state in states if self.data.setting["declines"] else ():
            self._fill_bank(state, state.bank[: state.totals["banked"]])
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


def _link(state: SolutionState, requests: int, routes: Mapping[int, Route]) -> None:
    stops, starts = state.stops, np.arange(2 * requests, len(state.stops), 2)
    stops["route"], stops["after"], state.routes[:] = NOBODY, NOBODY, 0
    stops["after"][starts], stops["before"][starts + 1] = starts + 1, starts
    for number, route in routes.items():
        nodes = np.array([starts[number], *route, starts[number] + 1])
        stops["after"][nodes[:-1]], stops["before"][nodes[1:]] = nodes[1:], nodes[:-1]
    state.totals["used"], state.totals["cost"] = 0, 0.0


def _with_tied(requests: list[int], next_tied: Ints) -> Iterator[int]:
    for request in requests:
        yield (member := request)
        while (member := int(next_tied[member])) != request:
            yield member
