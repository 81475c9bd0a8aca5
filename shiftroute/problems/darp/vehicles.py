"""A vehicle's terms, with the fleet's defaults filled in. Vehicles with equal terms are of one type."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from shiftroute.errors import quote
from shiftroute.problems.darp.breaks import BreakRule
from shiftroute.problems.darp.parts import SEAT, Break, Fleet, Space, Vehicle

Layout = tuple[tuple[str, float], ...]
"""Spaces by kind."""


@dataclass(frozen=True)
class Terms:
    depot: str
    end: str
    hours: tuple[float, float] | None
    max_duration: float | None
    max_driving: float | None
    fixed_cost: float
    distance_cost: float
    layouts: tuple[Layout, ...]
    """One at least. Seats without a limit are infinite."""
    equipment: frozenset[str]
    breaks: tuple[BreakRule, ...]
    """In order of time."""

    @property
    def capacity(self) -> float:
        """The most passengers of any layout."""
        return max(sum(count for _, count in layout) for layout in self.layouts)


def terms_of(vehicle: Vehicle, fleet: Fleet, distance_cost: float, breaks: Iterable[Break]) -> Terms:
    depot = vehicle.depot or fleet.depot or ""
    layouts = vehicle.layouts or [{SEAT: vehicle.seats or fleet.seats or math.inf}]
    return Terms(
        depot=depot,
        end=vehicle.end or vehicle.depot or fleet.end or depot,
        hours=vehicle.hours or fleet.hours,
        max_duration=fleet.max_duration if vehicle.max_duration is None else vehicle.max_duration,
        max_driving=fleet.max_driving if vehicle.max_driving is None else vehicle.max_driving,
        fixed_cost=fleet.fixed_cost if vehicle.fixed_cost is None else vehicle.fixed_cost,
        distance_cost=distance_cost if vehicle.distance_cost is None else vehicle.distance_cost,
        layouts=tuple(tuple(sorted((k, n) for k, n in layout.items() if n)) for layout in layouts),
        equipment=frozenset(vehicle.equipment),
        breaks=tuple(sorted(BreakRule(*each.window, each.duration) for each in breaks)),
    )


def hall_sets(spaces: Sequence[Space], kinds: Sequence[str]) -> Iterator[tuple[tuple[str, ...], set[str]]]:
    """Each set of these kinds of passenger, smallest first, with the spaces that they may take.

    By Hall's theorem, all have a space exactly if no such set has more passengers than spaces.
    """
    may_take = {space.id: space.may_take for space in spaces}
    for size in range(1, len(kinds) + 1):
        for chosen in combinations(kinds, size):
            yield chosen, {each for kind in chosen for each in (kind, *may_take.get(kind, ()))}


def shortage(spaces: Sequence[Space], layouts: Sequence[Layout], riding: Mapping[str, int]) -> str | None:
    """Why these passengers fit none of the layouts, if they do not."""
    sets = list(hall_sets(spaces, sorted(kind for kind, count in riding.items() if count > 0)))
    wanted = [sum(riding[kind] for kind in kinds) for kinds, _ in sets]
    room = [[sum(n for kind, n in layout if kind in usable) for _, usable in sets] for layout in layouts]
    if any(all(need <= have for need, have in zip(wanted, own, strict=True)) for own in room):
        return None
    for (kinds, _), need, most in zip(sets, wanted, map(max, zip(*room, strict=True)), strict=True):
        if need > most:
            which = " or ".join(map(quote, kinds))
            return f"the spaces for {which} are too few: {most:g}, with {need} needed"
    return "no layout has room for " + " and ".join(
        f"{n} of {quote(kind)}" for kind, n in riding.items() if n
    )
