"""Enumerates the undominated fragments of an instance, or those of given routes."""

from collections.abc import Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.heuristic import precompile_kernels, smallest_heuristic
from shiftroute.heuristics.darp.kernels.data import NOBODY, ProblemData, new_line, quickest_minutes
from shiftroute.heuristics.darp.pricing.dominance import new_memory
from shiftroute.heuristics.darp.pricing.kernels import PROGRESS, Store, Walk, measure, walk_on
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import InstanceArrays, Route
from shiftroute.problems.darp.fragments import FACTS, Fragments
from shiftroute.search.budget import Budget

_MOST_KEYS = 65_521
_WAYS = 4
_STEPS_A_BATCH = 50_000
_STOPS_A_FRAGMENT = 20
# Steps that find nothing new must end too, and soon if the walk is far behind with its first pickups.
_STEPS_A_FRAGMENT = 60
_HEAD_START = 0.15


class Prizes(NamedTuple):
    """Asks only for the fragments that are within a margin of the best with the same first pickup.

    Each is judged by its cost less its requests' prizes, whatever its times are worth to the LP.
    """

    by_request: Floats
    margin: float


def all_fragments(
    arrays: InstanceArrays,
    data: ProblemData,
    arcs: Flags,
    most: int,
    budget: Budget,
    prizes: Prizes | None = None,
) -> Fragments | None:
    """Those that use only these arcs. None if they are more than `most`, or the time runs out."""
    walk, line, keys = _new_walk(arrays, arcs), new_line(data), min(most, _MOST_KEYS)
    unpriced = new_memory(arrays.requests, keys, _WAYS, np.zeros(0), 0.0)
    priced = new_memory(arrays.requests, 1 + keys // 8, 4 * _WAYS, *prizes) if prizes else unpriced
    store = Store(
        np.zeros(most, FACTS),
        np.zeros(most * _STOPS_A_FRAGMENT, np.int32),
        np.full(2 * most + 1, NOBODY),
        np.zeros(most, np.int64),
    )
    for steps in count(_STEPS_A_BATCH, _STEPS_A_BATCH):
        if walk_on(data, line, walk, store, (unpriced, priced), _STEPS_A_BATCH):
            break
        share_done = (walk.cursor[0] - walk.first_successor[arrays.start]) / arrays.requests
        if budget.out_of_time() or steps > most * _STEPS_A_FRAGMENT * min(1, _HEAD_START + share_done):
            return None
    found = Fragments(store.facts[: walk.progress["kept"]], store.stops)
    return None if walk.progress["full"] else found.take(found.facts["size"] > 0)


def measured(data: ProblemData, stretches: Sequence[Route]) -> Fragments:
    facts = np.zeros(len(stretches), FACTS)
    facts["size"] = [len(stretch) for stretch in stretches]
    facts["begin"] = np.cumsum(facts["size"]) - facts["size"]
    stops = np.array([node for stretch in stretches for node in stretch], dtype=np.int32)
    measure(data, new_line(data), stops, facts)
    return Fragments(facts, stops)


@cache
def precompile_fragments() -> None:
    precompile_kernels()
    heuristic = smallest_heuristic()
    all_fragments(heuristic.arrays, heuristic.data, heuristic.data.arcs, 2, Budget())
    measured(heuristic.data, [(0, 1)])
    list(heuristic.evaluator(heuristic.run.rng).extensions((), 0, [0]))


def _new_walk(arrays: InstanceArrays, arcs: Flags) -> Walk:
    following = arcs[: arrays.end, : arrays.start].copy()
    following[arrays.start, : arrays.requests] = True
    first_successor = np.r_[0, np.cumsum(following.sum(axis=1))]
    # Quick orders are met first, and then make most of the others needless.
    tails, heads = np.nonzero(following)
    successors = heads[np.lexsort((arrays.cost(tails, heads), tails))]
    cursor = np.zeros(arrays.nodes, np.int64)
    cursor[0] = first_successor[arrays.start]
    return Walk(
        np.zeros(1, PROGRESS)[0],
        successors,
        first_successor,
        quickest_minutes(arrays),
        cursor,
        np.zeros(arrays.requests, np.int64),
    )
