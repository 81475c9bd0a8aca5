"""Whose duties a step takes out: a chain of workers who could take over each other's work."""

import math

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import RandomState, below, uniform
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, Week, offers_of
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY

NOBODY = -1
_DRAWS_A_WORKER = 6
# Of many workers or shifts, the nearest of several is taken: one more for each so many.
_CHOICES_A_DRAW = 25


@routine
def choose_workers(
    data: ProblemData, week: Week, guesses: Floats, day: int, chosen: Ints, wanted: int, random: RandomState
) -> int:
    """Adds to `chosen`, which holds its first worker, and returns how many it then has."""
    grid, count = week.grids[day], 1
    for _ in range(_DRAWS_A_WORKER * (wanted - 1)):
        if count == wanted:
            break
        known = chosen[below(random, count)]
        if uniform(random) < 0.5:
            other = _stand_in(data, guesses, grid, known, random)
        else:
            other = _rival(data, guesses, grid, known, day, random)
        for rank in range(count):
            other = NOBODY if other == chosen[rank] else other
        if other != NOBODY:
            chosen[count] = other
            count += 1
    return count


@helper
def _stand_in(data: ProblemData, guesses: Floats, grid: Ints, worker: int, random: RandomState) -> int:
    """Somebody who could work in one of this worker's shifts."""
    code, seen = NOBODY, 0
    for hour in range(HOURS_A_DAY):
        if grid[worker, hour] >= 0:
            seen += 1
            code = code if below(random, seen) else grid[worker, hour]
    return NOBODY if code == NOBODY else _candidate(data, guesses, code, random)


@helper
def _rival(data: ProblemData, guesses: Floats, grid: Ints, worker: int, day: int, random: RandomState) -> int:
    """Somebody who works in a shift that this worker could."""
    first, end = offers_of(data, worker, day)
    code, from_home = NOBODY, guesses[data.workers[worker].home]
    for _ in range(1 + (end - first) // _CHOICES_A_DRAW):
        drawn = data.offers.items[first + below(random, end - first)]
        if code == NOBODY or from_home[data.shifts[drawn].place] < from_home[data.shifts[code].place]:
            code = drawn
    shift, candidates = data.shifts[code], data.candidates
    first, count = candidates.first[code], candidates.first[code + 1] - candidates.first[code]
    offset = below(random, count)
    for rank in range(count):
        other = candidates.items[first + (offset + rank) % count]
        for hour in range(shift.start, shift.end):
            if grid[other, hour] == code:
                return int(other)
    return NOBODY


@helper
def _candidate(data: ProblemData, guesses: Floats, code: int, random: RandomState) -> int:
    first, end = data.candidates.first[code], data.candidates.first[code + 1]
    best, least = NOBODY, math.inf
    for _ in range(1 + (end - first) // _CHOICES_A_DRAW):
        drawn = data.candidates.items[first + below(random, end - first)]
        guess = guesses[data.workers[drawn].home, data.shifts[code].place]
        if guess < least:
            best, least = drawn, guess
    return best
