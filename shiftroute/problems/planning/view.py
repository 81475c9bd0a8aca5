"""A plan as people see it, whatever its problem. The page and the workbook are drawn from this alone.

Each problem's `view` module has `view(instance, plan)`. The plan may break any rule.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Literal, NamedTuple

import numpy as np

from shiftroute.problems.schema.clock import HOUR, format_clock
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.time.horizon import Horizon
from shiftroute.problems.travel.places import Place

Interval = tuple[float, float]
Point = tuple[float, float]
Kind = Literal["work", "travel", "break", "pickup", "delivery"]

# Pale enough to write on. Shifts take them in turn.
TINTS = ("#bfdcef", "#f9dc9c", "#b5e3d0", "#ecc9dd", "#f5f0a8", "#f4c3a3", "#d3cdee", "#d6d6d6")
OTHER_SKILL = "not their first skill"
_SHORTEST_STEP, _MOST_STEPS = 15, 200


class Bar(NamedTuple):
    start: float
    end: float
    kind: Kind
    label: str = ""
    place: str = ""
    detail: str = ""
    warning: str = ""
    """What is paid for here, such as being late."""
    notes: str | None = None

    @property
    def what(self) -> str:
        return self.label if self.kind == "work" else f"{self.kind} {self.label}".strip()


@dataclass(frozen=True)
class Lane:
    """The day of one person or vehicle."""

    name: str
    bars: Sequence[Bar]
    summary: str = ""
    hours: Sequence[Interval] = ()
    """When they are available, if that is limited."""
    route: Sequence[str] = ()
    """The places that they pass, from first to last."""


@dataclass(frozen=True)
class Timeline:
    noun: str
    """What a lane is, as in "Worker"."""
    lanes: Sequence[Lane]
    day: str = ""
    """Its name, if the plan has several."""


class Cell(NamedTuple):
    text: str
    detail: str = ""
    mark: bool = False


@dataclass(frozen=True)
class Row:
    name: str
    cells: dict[int, Cell]
    """By day. A day of rest has none."""
    summary: str = ""


@dataclass(frozen=True)
class Grid:
    """Who works what on each day."""

    noun: str
    horizon: Horizon
    rows: Sequence[Row]
    key: dict[str, str] = field(default_factory=dict)
    """The shifts that cells name, each with its hours."""
    mark: str = ""
    """What a marked cell means."""
    hours: dict[str, Interval] = field(default_factory=dict)
    """Of the shifts that have clock times."""
    leave: Sequence[str] = ()
    """The labels that cells have for leave."""


class People(NamedTuple):
    """Each person's totals. An empty text stands for one that does not apply."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | float]]


class Wish(NamedTuple):
    rule: str
    words: str
    cost: float


@dataclass(frozen=True)
class Supply:
    """Supply against demand in equal steps of time. Even a surplus may be short, of one skill or place."""

    title: str
    steps: Sequence[str]
    period: int
    """So many steps make a round stretch of time, such as a week."""
    wanted: Sequence[float]
    supplied: Sequence[float]
    short: Sequence[float]


class Uncovered(NamedTuple):
    name: str
    when: str
    detail: str
    place: str = ""


@dataclass(frozen=True)
class Cover:
    unit: str
    """As in "visits"."""
    wanted: float
    short: float
    uncovered: Sequence[Uncovered]


@dataclass(frozen=True)
class View:
    cover: Cover
    supplies: Sequence[Supply]
    timelines: Sequence[Timeline] = ()
    grid: Grid | None = None
    places: Sequence[Place] = ()
    people: People | None = None
    broken_wishes: Sequence[Wish] | None = None
    """None for a problem without wishes."""
    clients: People | None = None

    @cached_property
    def points(self) -> dict[str, Point]:
        """East and north of each place, on one scale. Empty unless all places have coordinates."""
        return points_of(self.places)


class Load(NamedTuple):
    """So many people, from one time to another."""

    start: float
    end: float
    people: float = 1.0

    @classmethod
    def spread(cls, starts: Interval, minutes: float) -> "Load":
        """Work that has no time yet, spread evenly over all that it could take up."""
        first, last = starts[0], starts[1] + minutes
        return cls(first, last, minutes / (last - first) if minutes else 0.0)


def supply_over_a_day(
    title: str, met: Sequence[Load], unmet: Sequence[Load], supplied: Sequence[Load]
) -> list[Supply]:
    """The means of each quarter of an hour, or of longer steps. There is no chart without demand."""
    if not (demand := [*met, *unmet]):
        return []
    first = HOUR * math.floor(min(load.start for load in demand) / HOUR)
    length = max(HOUR, max(load.end for load in demand) - first)
    step = _SHORTEST_STEP * 2 ** max(0, math.ceil(math.log2(length / _SHORTEST_STEP / _MOST_STEPS)))
    edges = [first + step * index for index in range(math.ceil(length / step) + 1)]
    means = (_means(loads, edges) for loads in (demand, supplied, unmet))
    return [Supply(title, list(map(format_clock, edges[:-1])), max(1, HOUR // step), *means)]


def _means(loads: Sequence[Load], edges: Sequence[float]) -> list[float]:
    start, end, people = np.array(loads, dtype=float).reshape(-1, 3).T
    so_far = [float(people @ (np.minimum(end, edge) - np.minimum(start, edge))) for edge in edges]
    return (np.diff(so_far) / np.diff(edges)).round(6).tolist()


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Those that touch or overlap become one."""
    joined: list[Interval] = []
    for start, end in sorted(intervals):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def points_of(places: Sequence[Place]) -> dict[str, Point]:
    if all(place.x is not None for place in places):
        return {place.id: (place.x or 0.0, place.y or 0.0) for place in places}
    if any(place.lat is None for place in places):
        return {}
    # Longitudes count from the first place's, so that a region on the date line stays in one piece.
    squeeze, meridian = math.cos(math.radians(places[0].lat or 0)), places[0].lon or 0
    return {
        place.id: ((((place.lon or 0) - meridian + 180) % 360 - 180) * squeeze, place.lat or 0.0)
        for place in places
    }


def cells_of(worked: Iterable[tuple[int, str, str | None]], skills: Sequence[str]) -> dict[int, Cell]:
    """From the day, shift and skill of all that somebody works. `skills` are theirs."""
    cells: dict[int, Cell] = {}
    cell_of = cache(
        lambda shift, skill: Cell(shift, skill or "", skill is not None and skill not in skills[:1])
    )
    for day, shift, skill in worked:
        cell = cell_of(shift, skill)
        if other := cells.get(day):
            cell = Cell(f"{other.text} + {shift}", listed(other.detail, skill), other.mark or cell.mark)
        cells[day] = cell
    return cells


def drive(start: float, minutes: float, destination: str) -> list[Bar]:
    return [Bar(start, start + minutes, "travel", place=destination)] if minutes > 0 else []


def clock_span(start: float, end: float) -> str:
    first, last = format_clock(start), format_clock(end)
    return first if first == last else f"{first}-{last}"


def day_names(horizon: Horizon) -> list[str]:
    """As in "Mon 4 Jan 2027" or, without dates, "Mon 0"."""
    names = []
    for day in range(horizon.days):
        date = horizon.date_of(day)
        when = f"{date.day} {date.ctime()[4:7]} {date.year}" if date else day  # ctime ignores the locale
        names.append(f"{WEEKDAYS[horizon.weekday(day)].title()} {when}")
    return names


def counted(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'s' * (count != 1)}"


def figure(value: float, most_decimals: int = 2) -> str:
    text = f"{value:z,.{most_decimals}f}"
    return text.rstrip("0").removesuffix(".") if most_decimals else text


def listed(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))
