"""The thesis's three destroy operators. Each marks the hours to give up, in about so many workers' days."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.shuttle.kernels.data import ProblemData
from shiftroute.heuristics.shuttle.kernels.penalties import duty_penalties, shift_penalties
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import InstanceArrays

Destroy = Callable[[InstanceArrays, ProblemData, Ints, int, Generator], Flags]


def at_random(arrays: InstanceArrays, data: ProblemData, grids: Ints, count: int, rng: Generator) -> Flags:
    """A third each: the whole day, up to a random hour, and after one."""
    marks, hours = np.zeros((grids[..., 0].size, HOURS_A_DAY), dtype=bool), np.arange(HOURS_A_DAY)
    kinds, cuts = rng.integers(3, size=(count, 1)), rng.integers(HOURS_A_DAY, size=(count, 1))
    marks[rng.permutation(len(marks))[:count]] = (kinds == 0) | ((kinds == 1) == (hours <= cuts))
    return marks.reshape(grids.shape)


def by_worker_penalty(
    arrays: InstanceArrays, data: ProblemData, grids: Ints, count: int, rng: Generator
) -> Flags:
    """The days that cost most by the thesis's equation 5, but one in three at random."""
    for_hours = arrays.hours_penalties((grids >= 0).sum(axis=(0, 2))) / arrays.days
    penalties = np.array([for_hours + duty_penalties(data, grid) for grid in grids])
    marks = np.zeros((penalties.size, HOURS_A_DAY), dtype=bool)
    marks[list(islice(_worst_or_random(penalties.ravel(), 2 / 3, rng), count))] = True
    return marks.reshape(grids.shape)


def by_shift_penalty(
    arrays: InstanceArrays, data: ProblemData, grids: Ints, count: int, rng: Generator
) -> Flags:
    """The shift that costs most, or a random one, and all the work of everybody who has its skill."""
    freed = np.zeros(arrays.headcount, dtype=bool)
    for shift in _worst_or_random(shift_penalties(arrays, *arrays.cover(grids)), 1 / 2, rng):
        freed |= arrays.skilled[:, arrays.shifts.skill[shift]]
        if freed.sum() * arrays.days >= count:
            break
    return np.broadcast_to(freed[:, None], grids.shape)


def _worst_or_random(penalties: Floats, worst_share: float, rng: Generator) -> Iterator[int]:
    """Each index once."""
    at_random = iter(rng.permutation(len(penalties)).tolist())
    worst_first, taken = iter(highest_first(penalties, rng).tolist()), set[int]()
    for draw in rng.random(len(penalties)):
        index = next(each for each in (worst_first if draw < worst_share else at_random) if each not in taken)
        taken.add(index)
        yield index


def highest_first(keys: Floats, rng: Generator) -> Ints:
    """Ties fall at random."""
    return np.lexsort((rng.random(len(keys)), -keys))


DESTROYS: dict[str, Destroy] = {
    "random": at_random,
    "worker-penalty": by_worker_penalty,
    "shift-penalty": by_shift_penalty,
}
