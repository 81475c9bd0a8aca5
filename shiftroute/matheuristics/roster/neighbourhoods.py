"""Which cells a repair frees. Each neighbourhood marks about `size` employee-days."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from shiftroute.matheuristics.engine.side_rows import columns_to_free
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.roster.roster import Roster

# (roster, for each cell how far the LP disagrees with it from 0 to 1, size, random numbers) -> the free cells
Neighbourhood = Callable[[Roster, Floats, int, Generator], Flags]

_LONGEST_LINE = 56
_SHORTEST_WINDOW = 5


def some_staff(roster: Roster, disagreement: Floats, size: int, rng: Generator) -> Flags:
    """Whole lines, or long stretches of them. Those that the LP would change are likelier."""
    days = _window(roster, max(_SHORTEST_WINDOW, min(_LONGEST_LINE, size // 3)), rng)
    return _block(roster, _draw(disagreement[:, days].mean(axis=1) + 0.05, size / len(days), rng), days)


def window_of_days(roster: Roster, disagreement: Floats, size: int, rng: Generator) -> Flags:
    """A few days, for everybody if the size allows."""
    days = _window(roster, max(_SHORTEST_WINDOW, size // roster.arrays.staff), rng)
    return _block(roster, _draw(disagreement[:, days].mean(axis=1) + 0.2, size / len(days), rng), days)


def uncovered_shift(roster: Roster, disagreement: Floats, size: int, rng: Generator) -> Flags:
    """The days around a shift that lacks people, for those who could fill it."""
    arrays = roster.arrays
    lacking = np.maximum(0, arrays.demand - roster.supply()) * arrays.under
    lacking = roster.cover_misses() if roster.cover_missed else lacking
    if not lacking.any():
        return window_of_days(roster, disagreement, size, rng)
    day, shift, skill = np.unravel_index(_draw(lacking.ravel(), 1, rng)[0], lacking.shape)
    able = np.isfinite(arrays.price[:, day, shift] + arrays.skill_cost[:, skill])
    elsewhere = (roster.shifts[:, day] != shift) | (roster.skills[:, day] != skill)
    days = _window(roster, max(_SHORTEST_WINDOW, round(1.5 * size**0.5)), rng, int(day))
    chances = (able & elsewhere) * (disagreement[:, days].mean(axis=1) + 0.1) + 1e-6
    return _block(roster, _draw(chances, size / len(days), rng), days)


def against_the_lp(roster: Roster, disagreement: Floats, size: int, rng: Generator) -> Flags:
    """Within a stretch of days, the cells where the LP disagrees most, each with the days beside it."""
    days = _window(roster, max(_SHORTEST_WINDOW, round(2 * size**0.5)), rng)
    padded = np.pad(disagreement[:, days], ((0, 0), (1, 1)))
    scores = padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:] + 0.01 * rng.random((len(padded), len(days)))
    scores *= rng.uniform(0.3, 1, (len(scores), 1))
    free = np.zeros(roster.shifts.shape, dtype=bool)
    free[:, days] = scores >= np.sort(scores, axis=None)[-min(size, scores.size)]
    return free


def around_a_side_row(roster: Roster, disagreement: Floats, size: int, rng: Generator) -> Flags:
    """Days around one of the row's cells, for some whom it names and for as many others."""
    arrays = roster.arrays
    assert arrays.side and roster.side
    if not len(columns := columns_to_free(arrays.side, roster.side, rng)):
        return window_of_days(roster, disagreement, size, rng)
    employees, days = np.divmod(arrays.side.decisions[columns] // arrays.choices, arrays.days)
    window = _window(roster, max(_SHORTEST_WINDOW, round(2 * size**0.5)), rng, int(rng.choice(days)))
    chances, named = disagreement[:, window].mean(axis=1) + 0.1, np.unique(employees[np.isin(days, window)])
    chances[named[_draw(np.ones(len(named)), size / len(window) / 2, rng)]] = 1e9
    return _block(roster, _draw(chances, size / len(window), rng), window)


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "staff": some_staff,
    "days": window_of_days,
    "uncovered": uncovered_shift,
    "disagreement": against_the_lp,
}


def _window(roster: Roster, length: int, rng: Generator, around: int | None = None) -> Ints:
    """Days at the horizon's ends come up as often as any."""
    days = roster.arrays.days
    middle = int(rng.integers(days)) if around is None else around
    first = max(0, min(middle - length // 2, days - length))
    return np.arange(first, min(days, first + length))


def _draw(chances: Floats, count: float, rng: Generator) -> Ints:
    return np.argsort(-chances / rng.exponential(size=len(chances)))[: max(1, round(count))]


def _block(roster: Roster, employees: Ints, days: Ints) -> Flags:
    free = np.zeros(roster.shifts.shape, dtype=bool)
    free[np.ix_(employees, days)] = True
    return free
