"""All the fragments of an instance that are worth having, or those of given routes."""

from collections.abc import Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.heuristic import exercise_kernels, smallest_bench
from shiftroute.heuristics.darp.kernels.data import NOBODY, Day, new_line
from shiftroute.heuristics.darp.pricing.dominance import new_memory
from shiftroute.heuristics.darp.pricing.kernels import PROGRESS, Store, Walk, measure, walk_on
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import Route, Tables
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
    tables: Tables, day: Day, arcs: Flags, most: int, budget: Budget, prizes: Prizes | None = None
) -> Fragments | None:
    """Those that use only these arcs. None if they are more than `most`, or the time runs out."""
    walk, line, keys = _new_walk(tables, arcs), new_line(day), min(most, _MOST_KEYS)
    unpriced = new_memory(tables.requests, keys, _WAYS, np.zeros(0), 0.0)
    priced = new_memory(tables.requests, 1 + keys // 8, 4 * _WAYS, *prizes) if prizes else unpriced
    store = Store(
        np.zeros(most, FACTS),
        np.zeros(most * _STOPS_A_FRAGMENT, np.int32),
        np.full(2 * most + 1, NOBODY),
        np.zeros(most, np.int64),
    )
    for steps in count(_STEPS_A_BATCH, _STEPS_A_BATCH):
        if walk_on(day, line, walk, store, (unpriced, priced), _STEPS_A_BATCH):
            break
        share_done = (walk.cursor[0] - walk.first_successor[tables.start]) / tables.requests
        if budget.out_of_time() or steps > most * _STEPS_A_FRAGMENT * min(1, _HEAD_START + share_done):
            return None
    found = Fragments(store.facts[: walk.progress["kept"]], store.stops)
    return None if walk.progress["full"] else found.take(found.facts["size"] > 0)


def measured(day: Day, stretches: Sequence[Route]) -> Fragments:
    facts = np.zeros(len(stretches), FACTS)
    facts["size"] = [len(stretch) for stretch in stretches]
    facts["begin"] = np.cumsum(facts["size"]) - facts["size"]
    stops = np.array([node for stretch in stretches for node in stretch], dtype=np.int32)
    measure(day, new_line(day), stops, facts)
    return Fragments(facts, stops)


@cache
def exercise_all_kernels() -> None:
    exercise_kernels()
    bench = smallest_bench()
    all_fragments(bench.tables, bench.day, bench.day.arcs, 2, Budget())
    measured(bench.day, [(0, 1)])
    list(bench.garage(bench.run.rng).extensions((), [0]))


def _new_walk(tables: Tables, arcs: Flags) -> Walk:
    following = arcs[: tables.end, : tables.start].copy()
    following[tables.start, : tables.requests] = True
    first_successor = np.r_[0, np.cumsum(following.sum(axis=1))]
    # Quick orders are met first, and then make most of the others needless.
    tails, heads = np.nonzero(following)
    successors = heads[np.lexsort((tables.cost(tails, heads), tails))]
    cursor = np.zeros(tables.nodes, np.int64)
    cursor[0] = first_successor[tables.start]
    quickest = None if tables.direct_is_quickest else tables.quickest.minutes_matrix
    return Walk(
        np.zeros(1, PROGRESS)[0],
        successors,
        first_successor,
        np.zeros((0, 0)) if quickest is None else quickest,
        cursor,
        np.zeros(tables.requests, np.int64),
    )
