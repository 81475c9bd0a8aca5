"""Where to look for a conflict in a day of rides: at one that does not fit, with those around its time."""

from collections.abc import Iterator

import numpy as np

from shiftroute.matheuristics.conflicts import MOST_SEEDS, widening
from shiftroute.problems.darp import Instance, Plan
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import obstacles
from shiftroute.problems.darp.fleet_arrays import ties_and_penalties

# Requests beyond the number of vehicles. With no more than that, each could have its own.
_EXTRAS = (1, 3, 6, 12, 24, 48)
_FEW = (2, 4)
_MOST_REQUESTS = 250
_MOST_COMPARED = 600
_STARTS = 30


def iis_candidates(instance: Instance, attempt: Plan | None) -> Iterator[Instance]:
    """Only requests that must be served, by themselves or through a tie, can be in conflict."""
    instance = _part(instance, np.flatnonzero(np.isinf(ties_and_penalties(instance)[1])).tolist())
    if not instance.requests:
        return
    arrays = InstanceArrays.of(instance)
    served = {stop.request for route in (attempt.routes if attempt else ()) for stop in route.stops}
    missed = [request for request, name in enumerate(arrays.ids) if name not in served]
    impossible = list(obstacles(arrays))[:MOST_SEEDS]
    seeds = impossible or missed[:MOST_SEEDS]
    sizes = [size for extra in _EXTRAS if (size := arrays.limits.vehicles + extra) <= _MOST_REQUESTS]
    # With such roads, unlike vehicles or breaks, even a few requests may be too many for any fleet.
    if arrays.roads.lacks_legs or not arrays.direct_is_quickest or instance.vehicles or instance.breaks:
        sizes = sorted({*_FEW, *sizes})
    yield from (_part(instance, [request]) for request in impossible)
    for requests in widening([_around(arrays, seed) for seed in seeds], sizes):
        yield _part(instance, requests)


def _part(instance: Instance, requests: list[int]) -> Instance:
    required = {"optional": False, "tied_to": None}
    own = tuple(instance.requests[each].model_copy(update=required) for each in requests)
    return instance.model_copy(update={"requests": own})


def _around(arrays: InstanceArrays, seed: int) -> list[int]:
    """First many requests of which no two can follow each other. Then whichever clashes most."""
    middle = (arrays.earliest[: arrays.requests] + arrays.latest[arrays.requests : arrays.start]) / 2
    near = np.argsort(abs(middle - middle[seed]), kind="stable")[:_MOST_COMPARED]
    arcs = (
        possible_arcs(arrays.part(near))[: 2 * len(near), : 2 * len(near)]
        .reshape(2, len(near), 2, len(near))
        .any(axis=(0, 2))
    )
    clash = ~(arcs | arcs.T | np.eye(len(near), dtype=bool))

    def clique_from(first: int) -> list[int]:
        clique, candidates = [first], np.flatnonzero(clash[first])
        while len(candidates):
            clique.append(int(candidates[clash[np.ix_(candidates, candidates)].sum(axis=1).argmax()]))
            candidates = candidates[clash[clique[-1], candidates]]
        return clique

    order = max(map(clique_from, range(min(len(near), _STARTS))), key=len)
    clashes = clash[order].sum(axis=0)
    while len(order) < min(len(near), _MOST_REQUESTS):
        clashes[order] = -1
        order.append(int(clashes.argmax()))
        clashes += clash[order[-1]]
    return near[order].tolist()
