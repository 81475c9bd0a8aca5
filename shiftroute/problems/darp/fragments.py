"""Fragments: stretches of a route from an empty vehicle to the next empty vehicle.

A vehicle may stand still between two of them, so three times say all about how one fits with others. If the
vehicle is ready for its first pickup at a time t, no later than `start_by`, then its last delivery can start
at max(`done_at`, t + `busy`) and no sooner.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.darp.arrays import Route

# `cost` includes `waiting`: the least that the fragment's passengers can wait, whatever comes around it.
FACTS = np.dtype(
    [(name, "f8") for name in ("cost", "waiting", "start_by", "done_at", "busy", "driving")]
    + [(name, "i8") for name in ("first", "last", "begin", "size")]
)


class Fragments(NamedTuple):
    facts: NDArray[Any]
    stops: NDArray[np.int32]
    """A fragment's nodes are the `size` from `begin` on."""

    def route(self, index: int) -> Route:
        begin = self.facts["begin"][index]
        return tuple(self.stops[begin : begin + self.facts["size"][index]].tolist())

    def take(self, chosen: Ints | Flags) -> Self:
        facts = self.facts[chosen]
        stops = self.stops[spans(facts["begin"], facts["size"])]
        facts["begin"] = np.cumsum(facts["size"]) - facts["size"]
        return type(self)(facts, stops)

    def joined(self, other: Self) -> Self:
        facts = np.concatenate([self.facts, other.facts])
        facts["begin"][len(self.facts) :] += len(self.stops)
        return type(self)(facts, np.concatenate([self.stops, other.stops]))


def spans(begins: Ints, sizes: Ints) -> Ints:
    """The ranges that begin there and have these sizes, one after another."""
    return np.arange(sizes.sum()) + np.repeat(begins - (np.cumsum(sizes) - sizes), sizes)


def split_route(route: Route, requests: int) -> Iterator[Route]:
    begin = on_board = 0
    for end, node in enumerate(route, 1):
        on_board += 1 if node < requests else -1
        if not on_board:
            yield route[begin:end]
            begin = end
