"""The network of one vehicle type, in which a route is a chain of fragments, joined by empty links.

Each stop has a few levels, which are times. A fragment leaves its first pickup at the level of its latest
start, rounded up, and reaches its last delivery at the level of its earliest finish, rounded down. A link
joins two levels if the time between them is enough, and a vehicle may wait for a later level. So no plan is
lost, and most pairs of fragments that cannot follow each other cannot do so here.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.arrays import SLACK, InstanceArrays
from shiftroute.problems.darp.fragments import Fragments

DEPOT = -1
"""The level of either depot."""

# A fragment or a link: the nodes and the levels that it leads from and to.
MOVE = np.dtype(
    [(name, "i8") for name in ("tail", "head", "leaves", "reaches")] + [("cost", "f8"), ("driving", "f8")]
)


@dataclass(frozen=True)
class Network:
    arrays: InstanceArrays
    fragments: Fragments
    moves: NDArray[Any]
    """The fragments in their order, and then the links."""
    level_time: Floats
    first_level: Ints
    """A stop's levels run from its own entry to the next stop's, and rise in time."""

    @classmethod
    def of(cls, arrays: InstanceArrays, fragments: Fragments, arcs: Flags, levels: int) -> Self:
        """`arcs` says which links are allowed, and `levels` how many a stop may have."""
        times = _level_times(arrays, fragments, levels)
        first_level = np.r_[0, np.cumsum([len(each) for each in times], dtype=np.int64)]
        bare = cls(
            arrays,
            fragments.take(np.zeros(0, dtype=np.int64)),
            np.zeros(0, MOVE),
            np.concatenate(times),
            first_level,
        )
        links = [
            *bare._depot_links(arcs),
            *(bare._links_to(pickup, arcs) for pickup in range(arrays.requests)),
        ]
        return replace(bare, moves=np.concatenate(links)).with_fragments(fragments)

    def with_fragments(self, fragments: Fragments) -> Self:
        """The same levels and links, with these fragments in place of its own."""
        facts, moves = fragments.facts, np.zeros(len(fragments.facts), MOVE)
        moves["tail"], moves["leaves"] = (
            facts["first"],
            self._level_at(facts["first"], facts["start_by"], up=True),
        )
        moves["head"], moves["reaches"] = (
            facts["last"],
            self._level_at(facts["last"], facts["done_at"], up=False),
        )
        moves["cost"], moves["driving"] = facts["cost"], facts["driving"]
        return replace(
            self, fragments=fragments, moves=np.concatenate([moves, self.moves[len(self.fragments.facts) :]])
        )

    def _level_at(self, stops: Ints, times: Floats, *, up: bool) -> Ints:
        """A time is rounded up or down to a level, but floating-point noise cannot take it past the last."""
        level, last = self.first_level[stops], self.first_level[stops + 1] - 1
        for _ in range(np.diff(self.first_level).max() - 1):
            higher = np.minimum(level + 1, last)
            level = np.where(
                self.level_time[level] < times if up else self.level_time[higher] <= times, higher, level
            )
        return level

    def parts(self, moves: Ints) -> tuple[Fragments, Flags]:
        """The fragments among these moves, and the arcs of the links among them."""
        count, arcs = len(self.fragments.facts), np.zeros((self.arrays.nodes,) * 2, dtype=bool)
        links = self.moves[moves[moves >= count]]
        arcs[links["tail"], links["head"]] = True
        return self.fragments.take(moves[moves < count]), arcs

    @cached_property
    def level_node(self) -> Ints:
        return np.repeat(np.arange(self.arrays.start), np.diff(self.first_level))

    def _depot_links(self, arcs: Flags) -> tuple[NDArray[Any], NDArray[Any]]:
        """One for each level, since the time of leaving and of coming back bears on a route's duration."""
        arrays, nodes, times = self.arrays, self.level_node, self.level_time
        levels, start, end = (
            np.arange(len(nodes)),
            np.full_like(nodes, arrays.start),
            np.full_like(nodes, arrays.end),
        )
        out = arcs[start, nodes] & (arrays.opens[arrays.start] + arrays.gap(start, nodes) <= times + SLACK)
        home = arcs[nodes, end] & (times + arrays.gap(nodes, end) <= arrays.closes[arrays.end] + SLACK)
        if not arrays.duration_matters:
            out[1:] &= ~(out[:-1] & (nodes[1:] == nodes[:-1]))
            home[:-1] &= ~(home[1:] & (nodes[1:] == nodes[:-1]))
        return (
            _links(arrays, start[out], nodes[out], DEPOT, levels[out]),
            _links(arrays, nodes[home], end[home], levels[home], DEPOT),
        )

    def _links_to(self, pickup: int, arcs: Flags) -> NDArray[Any]:
        """Of a delivery's levels that reach the same level of the pickup, only the latest needs a link."""
        arrays, first, end = self.arrays, self.first_level[pickup], self.first_level[pickup + 1]
        levels = np.arange(self.first_level[arrays.requests], len(self.level_time))
        tails = self.level_node[levels]
        heads = np.full_like(tails, pickup)
        arrival = self.level_time[levels] + arrays.gap(tails, heads)
        reaches = first + np.searchsorted(self.level_time[first:end], arrival - SLACK)
        wanted = arcs[tails, pickup] & (reaches < end)
        wanted &= arrays.earliest[pickup] - arrays.latest[tails] <= arrays.limits.duration + SLACK
        wanted[:-1] &= (tails[1:] != tails[:-1]) | (reaches[1:] != reaches[:-1])
        return _links(arrays, tails[wanted], heads[wanted], levels[wanted], reaches[wanted])


def _level_times(arrays: InstanceArrays, fragments: Fragments, most: int) -> list[Floats]:
    """By stop: its window's edge, which any fragment can be rounded to, and some fragments' times."""
    facts, count = fragments.facts, arrays.requests
    stops = np.r_[np.arange(arrays.start), facts["first"], facts["last"]]
    times = np.r_[
        arrays.latest[:count], arrays.earliest[count : 2 * count], facts["start_by"], facts["done_at"]
    ]
    order, levels = np.argsort(stops, kind="stable"), []
    for stop, own in enumerate(np.split(order, np.searchsorted(stops[order], np.arange(1, arrays.start)))):
        from_edge = np.unique(times[own])[:: -1 if stop < count else 1]
        levels.append(np.unique(from_edge[np.arange(most) * len(from_edge) // most]))
    return levels


def _links(
    arrays: InstanceArrays, tails: Ints, heads: Ints, leaves: Ints | int, reaches: Ints | int
) -> NDArray[Any]:
    links = np.zeros(len(tails), MOVE)
    links["tail"], links["head"], links["leaves"], links["reaches"] = tails, heads, leaves, reaches
    links["cost"], links["driving"] = arrays.cost(tails, heads), arrays.drive(tails, heads)
    return links
