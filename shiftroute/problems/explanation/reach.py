"""Where a traveller can get to, if a matrix lacks legs or breaks the triangle inequality.

A plan passes through a place only by stopping there, so a way may lead through no other places.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.explanation.insertion_filter import Criterion, Obstacle
from shiftroute.problems.travel.places import Place, Travel
from shiftroute.problems.travel.roads import Roads

# Past this, finding every shortest path takes seconds.
_MOST_PLACES = 600


def arrivals(minutes: Floats, first_legs: Floats, stops: Flags) -> Floats:
    """By place: the least minutes to it, on ways that begin with one of the first legs (Bellman and Ford)."""
    best, improved = first_legs, np.isfinite(first_legs)
    while len(via := np.flatnonzero(improved & stops)):
        onward = (best[via, None] + minutes[via]).min(axis=0)
        best, improved = np.minimum(best, onward), onward < best
    return best


def by_way_of(roads: Roads, stops: Ints) -> Roads:
    """Minutes that no way through these places can beat. The same roads, if they shorten nothing."""
    if roads.distance_matrix is None or not len(stops):
        return roads
    if len(roads.distance_matrix) > _MOST_PLACES:
        return roads.with_shortcuts()
    everywhere = np.arange(len(roads.distance_matrix))
    direct = roads.minutes(everywhere, everywhere)
    minutes = direct.copy()
    for via in np.unique(stops):
        np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
    return roads if np.array_equal(minutes, direct) else replace(roads, minutes_matrix=minutes)


def seconds_for_roads(travel: Travel) -> float:
    """About how long it takes to turn the matrices into arrays."""
    return 1e-7 * len(travel.minutes or travel.distances or ()) ** 2


def no_route(origins: Sequence[str], destinations: Sequence[str]) -> str:
    ends = (some([*map(quote, dict.fromkeys(names))], 3) for names in (origins, destinations))
    return "there is no route from {} to {}".format(*ends)


class Reach:
    """Proofs that nobody can get to a place and on to the end of their day, however long they take."""

    def __init__(self, roads: Roads, places: Sequence[Place], stops: Iterable[str]) -> None:
        self._roads, self._names = roads, [place.id for place in places]
        self.is_complete, self.has_matrix = not roads.lacks_legs, roads.distance_matrix is not None
        visited = set(stops)
        self._stops = np.array([name in visited for name in self._names])
        self._known: dict[int, tuple[Flags, Flags]] = {}

    def travellers(self, place: int, starts: Ints, ends: Ints) -> Flags:
        """Which of them have a way there and on."""
        if self.is_complete:
            return np.ones(len(starts), dtype=bool)
        into, out_of = self._joined(place)
        return into[starts] & out_of[ends]

    def obstacle(self, place: int, starts: Ints, ends: Ints, able: Flags) -> Obstacle | None:
        """If none of the able travellers has a way there and on. At least one must be able."""
        if (travellers := self.travellers(place, starts, ends))[able].any():
            return None
        starts, ends, whom = starts[able], ends[able], " for those who could do it" * bool(travellers.any())
        arrive, here = self._joined(place)[0][starts], [self._names[place]]
        leg = (here, self._named(ends[arrive])) if arrive.any() else (self._named(starts), here)
        return Obstacle(
            "unreachable", f"it is unreachable{whom}: {no_route(*leg)}, even by way of other stops"
        )

    def _named(self, places: Ints) -> list[str]:
        return [self._names[place] for place in np.unique(places).tolist()]

    @cached_property
    def _legs(self) -> Floats:
        assert self._roads.distance_matrix is not None
        return np.where(np.isinf(self._roads.distance_matrix), np.inf, 0.0)

    def _joined(self, place: int) -> tuple[Flags, Flags]:
        """The places that lead to a stop, and those that it leads to. They hold for its strong component."""
        if place not in self._known:
            into, out_of = (
                np.isfinite(arrivals(m, m[place], self._stops)) for m in (self._legs.T, self._legs)
            )
            component = np.flatnonzero(into & out_of & self._stops).tolist()
            self._known |= dict.fromkeys([place, *component], (into, out_of))
        return self._known[place]


def travel_hurdles(reach: Reach, nobody: str, comes: str) -> tuple[Criterion, Criterion, Criterion]:
    """Having a route, coming in time, and being free. A matrix may have better ways, through new stops."""
    no_way = f"{nobody} can come and go on, as there is no route from or to their stops"
    straight = ", straight from home or from the stop before" * reach.has_matrix
    routed = ", between stops that have a route" * (not reach.is_complete)
    return (
        Criterion("no_route", "unreachable", f"it is unreachable in this plan: {no_way}"),
        Criterion("travel", "availability", f"{nobody} {comes}{straight}"),
        Criterion("travel", "busy", f"{nobody} is free for long enough, with the travel{routed}"),
    )


class MissingLegs:
    """Legs with no route as rules of a conflict: one for those to each place, and one for those from it."""

    def __init__(self, minutes: Floats, needed: Flags, names: Sequence[str]) -> None:
        """`needed` marks the legs that a plan could have a use for."""
        self._minutes, self._missing, self._names = minutes, np.isinf(minutes) & needed, names
        self.rules = {rule: words for _, rule, words in sorted(self._rules())}
        """The fewer legs one has, the sooner it is done without. So one rule is left of an island's many."""

    def minutes(self, kept: Collection[tuple[Any, ...]]) -> Floats:
        """A missing leg that no kept rule names takes no time."""
        barred = np.zeros_like(self._missing)
        for _, name, side in self.rules.keys() & kept:
            (barred if side == "from" else barred.T)[self._names.index(name)] = True
        return np.where(self._missing & ~barred, 0.0, self._minutes)

    def _rules(self) -> Iterator[tuple[int, tuple[Any, ...], str]]:
        for side, missing in (("from", self._missing), ("to", self._missing.T)):
            for place in np.flatnonzero(missing.any(axis=1)).tolist():
                here, others = (
                    [self._names[place]],
                    [self._names[n] for n in np.flatnonzero(missing[place]).tolist()],
                )
                words = no_route(here, others) if side == "from" else no_route(others, here)
                yield len(others), ("no_route", here[0], side), words
