"""The rules of the fragment model, as rows over the network's moves. Its LP and its MIP both read them.

Seats, equipment, pairs and ride times need no rows: every fragment keeps them. Breaks are left to cuts.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array, hstack

from shiftroute.models.darp.fleet_network import FleetNetwork
from shiftroute.models.darp.network import DEPOT, Network
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.arrays import SLACK
from shiftroute.problems.darp.fragments import spans

_MOMENTS = 24


class Rule(NamedTuple):
    matrix: Any
    least: Floats
    most: Floats


def rules_of(fleet: FleetNetwork) -> dict[str, Rule]:
    rules = {rule.__name__: _in_each_layer(fleet, rule) for rule in (flow, fleet_size, duration, driving)}
    rules["fleet_size"].least[:] = fleet.arrays.is_uniform
    return {"served": served(fleet)} | rules


def _in_each_layer(fleet: FleetNetwork, rule: Callable[[Network], Rule]) -> Rule:
    matrices, least, most = zip(*map(rule, fleet.layers), strict=True)
    declines = csr_array((0, len(fleet.arrays.tied)))
    return Rule(block_diag([*matrices, declines], "csr"), np.concatenate(least), np.concatenate(most))


def served(fleet: FleetNetwork) -> Rule:
    """Each request is in one fragment, or is declined with its tie."""
    count, tied = fleet.arrays.requests, fleet.arrays.tied
    requests = np.array([request for group in tied for request in group], dtype=np.int64)
    groups = np.repeat(np.arange(len(tied)), np.array(list(map(len, tied)), dtype=np.int64))
    declines = csr_array((np.ones(len(requests)), (requests, groups)), shape=(count, len(tied)))
    return Rule(hstack([*map(_serving, fleet.layers), declines], "csr"), np.ones(count), np.ones(count))


def _serving(network: Network) -> Any:
    count, (facts, stops) = network.arrays.requests, network.fragments
    nodes, owners = (
        stops[spans(facts["begin"], facts["size"])],
        np.repeat(np.arange(len(facts)), facts["size"]),
    )
    pickups = nodes < count
    return _matrix(network, count, nodes[pickups].astype(np.int64), owners[pickups])


def flow(network: Network) -> Rule:
    """By each level of a stop, no more vehicles have left than have come. By its last, just as many."""
    level_end = network.first_level[network.level_node + 1]
    count = len(level_end)

    def from_level_on(key: str) -> Any:
        moves = np.flatnonzero(network.moves[key] != DEPOT)
        levels = network.moves[key][moves]
        sizes = level_end[levels] - levels
        return _matrix(network, count, spans(levels, sizes), np.repeat(moves, sizes))

    most = np.where(level_end == np.arange(count) + 1, 0.0, math.inf)
    return Rule(from_level_on("reaches") - from_level_on("leaves"), np.zeros(count), most)


def fleet_size(network: Network) -> Rule:
    leaving = csr_array([network.moves["leaves"] == DEPOT], dtype=float)
    return Rule(leaving, np.zeros(1), np.array([float(network.arrays.limits.vehicles)]))


def duration(network: Network) -> Rule:
    """As many vehicles as must have left by some moment must be able to be back in time after it."""
    arrays, moves = network.arrays, network.moves
    out, home = (np.flatnonzero(moves[key] == DEPOT) for key in ("leaves", "reaches"))
    leave_by = network.level_time[moves["reaches"][out]] - moves["driving"][out]
    back_at = network.level_time[moves["leaves"][home]] + arrays.gap(moves["tail"][home], moves["head"][home])
    moments = np.unique(leave_by[leave_by + arrays.limits.duration < back_at.max(initial=0)])
    moments = (
        moments[:: -max(1, math.ceil(len(moments) / _MOMENTS))][:, None]
        if arrays.duration_matters
        else np.zeros((0, 1))
    )

    def counting(links: Ints, counted: Any) -> Any:
        rows, columns = np.nonzero(counted)
        return _matrix(network, len(moments), rows, links[columns])

    back = counting(home, back_at <= moments + arrays.limits.duration + SLACK)
    return Rule(
        back - counting(out, leave_by <= moments), np.zeros(len(moments)), np.full(len(moments), math.inf)
    )


def driving(network: Network) -> Rule:
    """The vehicles together drive no more than each of them may."""
    limit, moves = network.arrays.limits.driving + SLACK, network.moves
    if limit == math.inf:
        return Rule(csr_array((0, len(moves))), np.zeros(0), np.zeros(0))
    unused = (limit * (moves["leaves"] == DEPOT) - moves["driving"]) / max(limit, 1.0)
    return Rule(csr_array([unused]), np.zeros(1), np.full(1, math.inf))


def _matrix(network: Network, height: int, rows: Ints, columns: Ints) -> Any:
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(height, len(network.moves)))
