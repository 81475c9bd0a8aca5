"""Which duties a repair frees."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from shiftroute.models.shuttle.network import Duty
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.shuttle.arrays import Tables

# (tables, grids, a shift to start from, how many to free, random numbers) -> duties
Neighbourhood = Callable[[Tables, Ints, int, int, Generator], list[Duty]]

_DUTIES_A_DAY = 5


def one_day(tables: Tables, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    """Those who could work the most of the same shifts as one of the shift's candidates."""
    own = tables.offered[_candidate(tables, shift, rng)] & (tables.shifts.day == tables.shifts.day[shift])
    return _best(_ties(tables, grids, own), count, rng)


def one_workplace(tables: Tables, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    there = tables.shifts.place == tables.shifts.place[shift]
    return _best(_ties(tables, grids, there & _on_some_days(tables, shift, count, rng)), count, rng)


def one_skill(tables: Tables, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    """The same workers on several days, so that hours can move between those."""
    alike = (tables.shifts.skill == tables.shifts.skill[shift]) & _on_some_days(tables, shift, count, rng)
    return _whole_workers(tables, _ties(tables, grids, alike), shift, count, rng)


def some_workers(tables: Tables, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    """All the days of a few who could stand in for each other."""
    shared = _ties(tables, grids, tables.offered[_candidate(tables, shift, rng)])
    return _whole_workers(tables, shared, shift, count, rng)


def _candidate(tables: Tables, shift: int, rng: Generator) -> int:
    return int(rng.choice(np.flatnonzero(tables.offered[:, shift])))


def _on_some_days(tables: Tables, shift: int, count: int, rng: Generator) -> Flags:
    others = rng.permutation(tables.days)[: count // _DUTIES_A_DAY - 1 if count >= _DUTIES_A_DAY else 0]
    return np.isin(tables.shifts.day, [tables.shifts.day[shift], *others])


def _ties(tables: Tables, grids: Ints, shifts: Flags) -> Floats:
    """By day and worker: whether they could work in these shifts, and more for each hour that they do."""
    could = [tables.offered[:, shifts & (tables.shifts.day == day)].any(axis=1) for day in range(tables.days)]
    return np.array(could) * (1.0 + (shifts[np.maximum(grids, 0)] & (grids >= 0)).sum(axis=2) / 3)


def _whole_workers(tables: Tables, ties: Floats, shift: int, count: int, rng: Generator) -> list[Duty]:
    near = (
        1.0 * tables.offered[:, shift]
        + tables.in_reach[:, tables.shifts.place[shift]]
        + rng.random(tables.headcount)
    )
    workers = np.argsort(-near, kind="stable")
    ranks, days = np.nonzero(ties[:, workers].T)
    return sorted(zip(workers[ranks[:count]].tolist(), days[:count].tolist(), strict=True))


def _best(ties: Floats, count: int, rng: Generator) -> list[Duty]:
    days, workers = np.nonzero(ties)
    chosen = np.argsort(-ties[days, workers] * rng.random(len(days)), kind="stable")[:count]
    return sorted(zip(workers[chosen].tolist(), days[chosen].tolist(), strict=True))


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "day": one_day,
    "workplace": one_workplace,
    "skill": one_skill,
    "workers": some_workers,
}
