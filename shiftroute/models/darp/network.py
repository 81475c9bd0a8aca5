"""The network in which a route is a chain of fragments, joined by empty links.

Each stop has a few levels, which are times. A fragment leaves its first pickup at the level of its latest
start, rounded up, and reaches its last delivery at the level of its earliest finish, rounded down. A link
joins two levels if the time between them is enough, and a vehicle may wait for a later level. So no plan is
lost, and most pairs of fragments that cannot follow each other cannot do so here.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.fragments import Fragments
from shiftroute.problems.darp.tables import SLACK, Tables

DEPOT = -1
"""The level of either depot."""

# A fragment or a link: the nodes and the levels that it leads from and to.
MOVE = np.dtype(
    [(name, "i8") for name in ("tail", "head", "leaves", "reaches")] + [("cost", "f8"), ("driving", "f8")]
)


@dataclass(frozen=True)
class Network:
    tables: Tables
    fragments: Fragments
    moves: NDArray[Any]
    """The fragments in their order, and then the links."""
    level_time: Floats
    first_level: Ints
    """A stop's levels run from its own entry to the next stop's, and rise in time."""

    @classmethod
    def of(cls, tables: Tables, fragments: Fragments, arcs: Flags, levels: int) -> Self:
        """`arcs` says which links are allowed, and `levels` how many a stop may have."""
        facts = fragments.facts
        start_times, leaves = _levels(facts["first"], facts["start_by"], tables.requests, levels, up=True)
        end_times, reaches = _levels(
            facts["last"] - tables.requests, facts["done_at"], tables.requests, levels, up=False
        )
        times = start_times + end_times
        first_level = np.r_[0, np.cumsum([len(each) for each in times], dtype=np.int64)]
        moves = np.zeros(len(facts), MOVE)
        moves["tail"], moves["leaves"] = facts["first"], first_level[facts["first"]] + leaves
        moves["head"], moves["reaches"] = facts["last"], first_level[facts["last"]] + reaches
        moves["cost"], moves["driving"] = facts["cost"], facts["driving"]
        bare = cls(tables, fragments, moves, np.concatenate(times), first_level)
        links = [
            *bare._depot_links(arcs),
            *(bare._links_to(pickup, arcs) for pickup in range(tables.requests)),
        ]
        return cls(tables, fragments, np.concatenate([moves, *links]), bare.level_time, first_level)

    def parts(self, moves: Ints) -> tuple[Fragments, Flags]:
        """The fragments among these moves, and the arcs of the links among them."""
        count, arcs = len(self.fragments.facts), np.zeros((self.tables.nodes,) * 2, dtype=bool)
        links = self.moves[moves[moves >= count]]
        arcs[links["tail"], links["head"]] = True
        return self.fragments.take(moves[moves < count]), arcs

    @property
    def could_serve_everyone(self) -> bool:
        """False if a rule would have no move to keep it with."""
        return len(np.unique(self.fragments.stops)) == self.tables.start and DEPOT in self.moves["leaves"]

    @cached_property
    def level_node(self) -> Ints:
        return np.repeat(np.arange(self.tables.start), np.diff(self.first_level))

    def _depot_links(self, arcs: Flags) -> tuple[NDArray[Any], NDArray[Any]]:
        """One for each level, since the time of leaving and of coming back bears on a route's duration."""
        tables, nodes, times = self.tables, self.level_node, self.level_time
        levels, start, end = (
            np.arange(len(nodes)),
            np.full_like(nodes, tables.start),
            np.full_like(nodes, tables.end),
        )
        out = arcs[start, nodes] & (tables.opens[tables.start] + tables.gap(start, nodes) <= times + SLACK)
        home = arcs[nodes, end] & (times + tables.gap(nodes, end) <= tables.closes[tables.end] + SLACK)
        if not tables.duration_matters:
            out[1:] &= ~(out[:-1] & (nodes[1:] == nodes[:-1]))
            home[:-1] &= ~(home[1:] & (nodes[1:] == nodes[:-1]))
        return (
            _links(tables, start[out], nodes[out], DEPOT, levels[out]),
            _links(tables, nodes[home], end[home], levels[home], DEPOT),
        )

    def _links_to(self, pickup: int, arcs: Flags) -> NDArray[Any]:
        """Of a delivery's levels that reach the same level of the pickup, only the latest needs a link."""
        tables, first, end = self.tables, self.first_level[pickup], self.first_level[pickup + 1]
        levels = np.arange(self.first_level[tables.requests], len(self.level_time))
        tails = self.level_node[levels]
        heads = np.full_like(tails, pickup)
        arrival = self.level_time[levels] + tables.gap(tails, heads)
        reaches = first + np.searchsorted(self.level_time[first:end], arrival - SLACK)
        wanted = arcs[tails, pickup] & (reaches < end)
        wanted &= tables.earliest[pickup] - tables.latest[tails] <= tables.limits.duration + SLACK
        wanted[:-1] &= (tails[1:] != tails[:-1]) | (reaches[1:] != reaches[:-1])
        return _links(tables, tails[wanted], heads[wanted], levels[wanted], reaches[wanted])


def _levels(owners: Ints, times: Floats, count: int, most: int, *, up: bool) -> tuple[list[Floats], Ints]:
    """For each owner, its levels' times; and for each time, its level among its owner's."""
    order, level, levels = np.argsort(owners, kind="stable"), np.zeros_like(owners), []
    for own in np.split(order, np.searchsorted(owners[order], np.arange(1, count))):
        distinct = np.unique(times[own])
        if len(distinct) > most:
            ranks = np.arange(most) * len(distinct) // most
            distinct = distinct[::-1][ranks][::-1] if up else distinct[ranks]
        level[own] = np.searchsorted(distinct, times[own], "left" if up else "right") - (not up)
        levels.append(distinct)
    return levels, level


def _links(tables: Tables, tails: Ints, heads: Ints, leaves: Ints | int, reaches: Ints | int) -> NDArray[Any]:
    links = np.zeros(len(tails), MOVE)
    links["tail"], links["head"], links["leaves"], links["reaches"] = tails, heads, leaves, reaches
    links["cost"], links["driving"] = tables.cost(tails, heads), tables.drive(tails, heads)
    return links
