"""The network of a pool of routes."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from shiftroute.models.homecare.network import HOME, Network, NetworkBuilder, legs_of
from shiftroute.models.homecare.subproblem import add_days_elsewhere, anchor_of, side_block, start_ranges
from shiftroute.problems.homecare.schedule import Column, Schedule


def pool_network(schedule: Schedule, pool: Iterable[Column]) -> tuple[Network, list[Column]]:
    """The network of the pool's legs, and the columns that fit it, the schedule's own among them."""
    arrays = schedule.arrays
    columns = list(
        dict.fromkeys([*((worker, tuple(route)) for worker, route in schedule.rounds.items()), *pool])
    )
    builder = NetworkBuilder(arrays, *start_ranges(schedule, list(range(arrays.roles)), []))
    builder.add_roles(range(arrays.roles))
    legs_by_worker: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for worker, route in columns:
        legs_by_worker[worker].update(legs_of(route))
    for worker, legs in legs_by_worker.items():
        roles = sorted({head for _, head in legs} - {HOME})
        position = {role: index for index, role in enumerate([*roles, HOME])}
        allowed = np.zeros((len(position),) * 2, dtype=bool)
        for tail, head in legs:
            allowed[position[tail], position[head]] = True
        builder.add_worker(worker, np.array(roles, dtype=np.int64), allowed, anchor_of(schedule, worker))
    network = builder.network
    add_days_elsewhere(network, schedule)
    network.optional = arrays.optional(range(arrays.visits))
    network.side = side_block(schedule, list(range(arrays.roles)))
    return network, [
        (w, route) for w, route in columns if all((w, *leg) in network.legs for leg in legs_of(route))
    ]
