"""Which duties a repair frees."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from shiftroute.models.shuttle.network import Duty
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.shuttle.arrays import InstanceArrays

# (arrays, grids, a shift to start from, how many to free, random numbers) -> duties
Neighbourhood = Callable[[InstanceArrays, Ints, int, int, Generator], list[Duty]]

_DUTIES_A_DAY = 5


def one_day(arrays: InstanceArrays, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    """Those who could work the most of the same shifts as one of the shift's candidates."""
    own = arrays.offered[_candidate(arrays, shift, rng)] & (arrays.shifts.day == arrays.shifts.day[shift])
    return _best(_ties(arrays, grids, own), count, rng)


def one_workplace(arrays: InstanceArrays, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    there = arrays.shifts.place == arrays.shifts.place[shift]
    return _best(_ties(arrays, grids, there & _on_some_days(arrays, shift, count, rng)), count, rng)


def one_skill(arrays: InstanceArrays, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    """The same workers on several days, so that hours can move between those."""
    alike = (arrays.shifts.skill == arrays.shifts.skill[shift]) & _on_some_days(arrays, shift, count, rng)
    return _whole_workers(arrays, _ties(arrays, grids, alike), shift, count, rng)


def some_workers(arrays: InstanceArrays, grids: Ints, shift: int, count: int, rng: Generator) -> list[Duty]:
    """All the days of a few who could stand in for each other."""
    shared = _ties(arrays, grids, arrays.offered[_candidate(arrays, shift, rng)])
    return _whole_workers(arrays, shared, shift, count, rng)


def _candidate(arrays: InstanceArrays, shift: int, rng: Generator) -> int:
    return int(rng.choice(np.flatnonzero(arrays.offered[:, shift])))


def _on_some_days(arrays: InstanceArrays, shift: int, count: int, rng: Generator) -> Flags:
    others = rng.permutation(arrays.days)[: count // _DUTIES_A_DAY - 1 if count >= _DUTIES_A_DAY else 0]
    return np.isin(arrays.shifts.day, [arrays.shifts.day[shift], *others])


def _ties(arrays: InstanceArrays, grids: Ints, shifts: Flags) -> Floats:
    """By day and worker: whether they could work in these shifts, and more for each hour that they do."""
    could = [arrays.offered[:, shifts & (arrays.shifts.day == day)].any(axis=1) for day in range(arrays.days)]
    return np.array(could) * (1.0 + (shifts[np.maximum(grids, 0)] & (grids >= 0)).sum(axis=2) / 3)


def _whole_workers(
    arrays: InstanceArrays, reference: Floats, shift: int, count: int, rng: Generator
) -> list[Duty]:
    near = (
        1.0 * arrays.offered[:, shift]
        + arrays.in_reach[:, arrays.shifts.place[shift]]
        + rng.random(arrays.headcount)
    )
    workers = np.argsort(-near, kind="stable")
    ranks, days = np.nonzero(reference[:, workers].T)
    return sorted(zip(workers[ranks[:count]].tolist(), days[:count].tolist(), strict=True))


def _best(reference: Floats, count: int, rng: Generator) -> list[Duty]:
    days, workers = np.nonzero(reference)
    chosen = np.argsort(-reference[days, workers] * rng.random(len(days)), kind="stable")[:count]
    return sorted(zip(workers[chosen].tolist(), days[chosen].tolist(), strict=True))


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "day": one_day,
    "workplace": one_workplace,
    "skill": one_skill,
    "workers": some_workers,
}
