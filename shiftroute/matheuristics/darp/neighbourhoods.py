"""Which requests a repair frees."""

from collections.abc import Callable

import numpy as np

from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import InstanceArrays

# (heuristic, solution, a request to start from) -> requests, those to be freed first
Neighbourhood = Callable[[DarpHeuristic, Solution, int], list[int]]


def movable_requests(arrays: InstanceArrays) -> Ints:
    """Those with a stop whose link no pin holds or, if there are none, all."""
    held = arrays.reference.held if arrays.reference else np.zeros(arrays.nodes, dtype=bool)
    settled = held[: arrays.start].reshape(2, -1).all(axis=0)
    return np.flatnonzero(~settled | settled.all())


def related_requests(heuristic: DarpHeuristic, solution: Solution, seed: int) -> list[int]:
    return heuristic.moves.neighbours[seed].tolist()


def time_slice(heuristic: DarpHeuristic, solution: Solution, seed: int) -> list[int]:
    middle, near = heuristic.arrays.earliest + heuristic.arrays.latest, heuristic.moves.neighbours[seed]
    return near[np.argsort(np.abs(middle[near] - middle[seed]), kind="stable")].tolist()


def one_route(heuristic: DarpHeuristic, solution: Solution, seed: int) -> list[int]:
    """The seed's fellow passengers, for the routes nearby to take over."""
    route = next((route for route in solution.routes if seed in route), (seed,))
    apart = {node: abs(position - route.index(seed)) for position, node in enumerate(route)}
    own = sorted((node for node in route if node < heuristic.arrays.requests), key=apart.__getitem__)
    return list(dict.fromkeys(own + related_requests(heuristic, solution, seed)))


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "related-requests": related_requests,
    "time-slice": time_slice,
    "one-route": one_route,
}
