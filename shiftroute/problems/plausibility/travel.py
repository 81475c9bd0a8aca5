"""Slips in travel: fillers in a matrix, and the wrong units."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.plausibility.coordinates import Positions, warnings_about_coordinates
from shiftroute.problems.plausibility.findings import MOST_NAMED, Given, first_few, number, warning
from shiftroute.problems.schema.clock import DAY, HOUR
from shiftroute.problems.travel.places import Place, Travel

# Minutes. With a median leg this long, one trip there and back fills a working day.
_LONG_LEG = 4 * HOUR
_LONGEST_LEG_IN_HOURS = 3
# Kilometres an hour. A drive that is timed in seconds is slower than the first.
_SLOWEST, _FASTEST = 2, 200
# A median distance from here on is likelier in metres.
_FAR = 250
_MOST_KINDS_OF_FILLER = 3
_MOST_SAMPLED = 200
_MOST_ZEROS_TRIED = 10
# Two legs that were rounded down to 0 add up to less.
_ROUNDED_AWAY = 2
_WRITE_NULL = 'Where there is no route, write null (in a sheet, "no route").'


def warnings_about_travel(
    places: Sequence[Place], travel: Travel, speeds: Sequence[Given[float]] = ()
) -> Iterator[str]:
    """`speeds` are those that replace `travel.speed` for somebody."""
    ids, positions = [place.id for place in places], Positions.of(places)
    legs: dict[str, Floats] = {}
    for key in ("minutes", "distances"):
        if (matrix := getattr(travel, key)) is not None:
            legs[key] = np.array(matrix, dtype=float)
            yield from _set_fillers_aside(legs[key], ids, f"travel.{key}")
            yield from _zeros(legs[key], ids, f"travel.{key}")
    # Beside a matrix, x and y serve only for maps, in any unit.
    if positions and (positions.on_globe or not legs):
        yield from warnings_about_coordinates(positions, travel.speed)
    if "minutes" in legs:
        on_globe = positions.median_distance if positions and positions.on_globe else math.nan
        kilometres = _median(legs["distances"]) if "distances" in legs else on_globe
        yield from _units_of_minutes(legs["minutes"], kilometres, ids)
    elif legs:
        yield from _units_of_distance(_median(legs["distances"]), "travel.distances", travel.speed, speeds)
    elif positions:
        source = "lat and lon" if positions.on_globe else "x and y"
        yield from _units_of_distance(positions.median_distance, source, travel.speed, speeds)


def _set_fillers_aside(matrix: Floats, ids: Sequence[str], name: str) -> Iterator[str]:
    """Leaves NaN on the diagonal and for each filler, as there is for each leg with no route."""
    diagonal = matrix.diagonal().copy()
    np.fill_diagonal(matrix, np.nan)
    fillers = matrix >= _least_filler(matrix)
    if fillers.any():
        yield (
            f"{name} has values far above its other legs: {_legs(matrix, fillers, ids)}. They look like "
            f"fillers, but a plan may travel them. {_WRITE_NULL}"
        )
        matrix[fillers] = np.nan
    usual = _median(matrix)
    yield from warning(
        [at for at, value in enumerate(diagonal) if value > usual or _is_nines(value)],
        lambda at: f"{number(diagonal[at])} at {quote(ids[at])}",
        f"{name} looks to have a filler on its diagonal",
        "That counts as travel between two stops at one place; write 0.",
    )


def _least_filler(matrix: Floats) -> float:
    """The lowest of the few largest values that stands apart from all below it. Infinite if none does."""
    least, value = math.inf, _largest_below(matrix, math.inf)
    for rank in range(_MOST_KINDS_OF_FILLER):
        if value < 99:
            break
        below = _largest_below(matrix, value)
        if _stands_apart(value, below, is_largest=rank == 0):
            least = value
        value = below
    return least


def _largest_below(matrix: Floats, ceiling: float) -> float:
    return float(matrix.max(initial=0, where=matrix < ceiling))


def _stands_apart(value: float, below: float, is_largest: bool) -> bool:
    """The more a number looks like a filler, the smaller the gap that it needs."""
    if value >= 100_000 and not below:
        return True
    if _is_nines(value):
        return (value >= 999 and 1.1 * below < value) or 0 < 3 * below < value
    if value >= 1000 and math.log10(value).is_integer():
        return 0 < 3 * below <= value
    return is_largest and value >= 500 and 0 < 10 * below <= value


def _is_nines(value: float) -> bool:
    return value >= 99 and bool(re.fullmatch(r"9+(\.9+)?", number(value)))


def _zeros(legs: Floats, ids: Sequence[str], name: str) -> Iterator[str]:
    if len(legs) < 3 or np.count_nonzero(zeros := legs == 0) < 2:
        return
    upper, lower = np.triu(legs > 0).any(), np.tril(legs > 0).any()
    if upper != lower and np.count_nonzero(zeros) >= len(legs) * (len(legs) - 1) // 2:
        yield (
            f"{name} has only 0 {'below' if upper else 'above'} its diagonal: {_legs(legs, zeros, ids)}. "
            "Half of it looks left out; give each leg in both directions."
        )
    elif (shortcuts := _free_shortcuts(legs, zeros)).any():
        yield (
            f"{name} has 0 between places that lie apart: {_legs(legs, zeros & shortcuts, ids)}. "
            f"A plan may take those as free shortcuts. {_WRITE_NULL}"
        )


def _free_shortcuts(legs: Floats, zeros: Flags) -> Flags:
    """By place: whether a leg of usual length costs nothing by way of it."""
    shortcuts, usual = np.zeros(len(legs), dtype=bool), _median(legs)
    for place in np.flatnonzero(zeros.any(axis=0) & zeros.any(axis=1)):
        origins, destinations = (np.flatnonzero(side[place])[:_MOST_ZEROS_TRIED] for side in (zeros.T, zeros))
        shortcuts[place] = (legs[np.ix_(origins, destinations)] >= max(usual / 2, _ROUNDED_AWAY)).any()
    return shortcuts


def _units_of_minutes(legs: Floats, kilometres: float, ids: Sequence[str]) -> Iterator[str]:
    """`kilometres` is the median distance, or NaN. The speed that it implies can confirm or allay a doubt."""
    usual, longest = _median(legs), _largest_below(legs, math.inf)
    speed = HOUR * kilometres / usual if usual else math.nan
    too_slow = 0 < speed < _SLOWEST and usual >= HOUR
    if too_slow or (usual >= _LONG_LEG and not _SLOWEST <= speed <= _FASTEST):
        yield (
            f"travel.minutes looks like seconds: {_legs(legs, legs >= usual, ids)}. "
            f"As minutes, its median leg takes {usual / HOUR:.1f} hours; divide by 60."
        )
    elif longest > DAY:
        yield (
            f"travel.minutes has legs of over a day: {_legs(legs, legs > DAY, ids)}. Check those addresses "
            f"and the unit. {_WRITE_NULL}"
        )
    elif longest <= _LONGEST_LEG_IN_HOURS and usual < 1.5 and (parts := legs % 1 > 0).any():
        yield f"travel.minutes looks like hours: {_legs(legs, parts, ids)}. For half an hour, write 30."


def _units_of_distance(
    usual: float, source: str, speed: float, speeds: Sequence[Given[float]]
) -> Iterator[str]:
    in_degrees = source == "lat and lon"
    if usual >= _FAR and HOUR * usual / speed >= _LONG_LEG:
        cause = (
            "They look like kilometres; give those as x and y."
            if in_degrees
            else "It looks like metres; divide by 1000, or give travel.speed in metres an hour."
        )
        yield (
            f"By {source}, the median distance is {usual:.0f}, which takes {usual / speed:.1f} hours "
            f"at a speed of {number(speed)}. {cause}"
        )
    yield from warning(
        [
            each
            for each in (Given(speed, "travel.speed"), *speeds)
            if (each.value < _SLOWEST and usual >= each.value) or (each.value > _FASTEST and in_degrees)
        ],
        lambda each: f"{each.place} ({number(each.value)})",
        "These speeds look to be in the wrong unit",
        "A speed is the distance covered in an hour: for 30 km/h, write 30.",
    )


def _median(legs: Floats) -> float:
    """Of the legs that have a length, in evenly spaced rows. NaN if there are none."""
    sample = legs[:: 1 + len(legs) // _MOST_SAMPLED]
    lengths = sample[sample > 0]
    return float(np.median(lengths)) if lengths.size else math.nan


def _legs(matrix: Floats, chosen: Flags, ids: Sequence[str]) -> str:
    cells = np.flatnonzero(chosen)
    return first_few(
        [divmod(int(cell), len(ids)) for cell in cells[:MOST_NAMED]],
        lambda leg: f"{number(matrix[leg])} from {quote(ids[leg[0]])} to {quote(ids[leg[1]])}",
        len(cells),
    )
