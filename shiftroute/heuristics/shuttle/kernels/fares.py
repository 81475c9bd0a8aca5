"""What a ride is taken to cost while a duty is chosen: a recent quote from the tours, or else a guess."""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, record
from shiftroute.heuristics.shuttle.kernels.booking import place_at
from shiftroute.heuristics.shuttle.kernels.data import ProblemData
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import TRAVEL

QUOTE = record(ints="ride", floats="price made")
CLOCK = record(floats="now life markup")


class Fares(NamedTuple):
    guesses: Floats
    """By origin and destination. Infinite where there can be no ride."""
    quotes: Records
    """A hash table, whose length is a power of two. A newer quote pushes an older one out."""
    clock: Records
    """A quote holds for `life` ticks, and guesses are multiplied by `markup`."""


def new_fares(guesses: Floats, quotes: int = 1, life: float = 0.0) -> Fares:
    table, clock = np.zeros(1 << (quotes - 1).bit_length(), QUOTE), np.zeros(1, CLOCK)[0]
    table["ride"], clock["life"], clock["markup"] = -1, life, 1.0
    return Fares(guesses, table, clock)


@helper
def fare(fares: Fares, hour: int, origin: int, destination: int) -> float:
    ride = _number(fares, hour, origin, destination)
    quote = fares.quotes[_slot(fares, ride)]
    if quote.ride == ride and fares.clock.now - quote.made <= fares.clock.life:
        return float(quote.price)
    return float(fares.clock.markup * fares.guesses[origin, destination])


@helper
def fares_of_duty(data: ProblemData, fares: Fares, grid: Ints, worker: int) -> float:
    total = 0.0
    for hour in range(HOURS_A_DAY):
        if grid[worker, hour] == TRAVEL:
            origin = place_at(data, grid, worker, hour - 1)
            total += fare(fares, hour, origin, place_at(data, grid, worker, hour + 1))
    return total


@helper
def quoted_now(fares: Fares, hour: int, origin: int, destination: int) -> bool:
    ride = _number(fares, hour, origin, destination)
    quote = fares.quotes[_slot(fares, ride)]
    return bool(quote.ride == ride and quote.made == fares.clock.now)


@helper
def note_quote(fares: Fares, hour: int, origin: int, destination: int, price: float) -> None:
    ride = _number(fares, hour, origin, destination)
    quote = fares.quotes[_slot(fares, ride)]
    quote.ride, quote.price, quote.made = ride, price, fares.clock.now


@helper
def _number(fares: Fares, hour: int, origin: int, destination: int) -> int:
    places = len(fares.guesses)
    return (hour * places + origin) * places + destination


@helper
def _slot(fares: Fares, ride: int) -> int:
    return (ride * 2654435761 >> 15) & (len(fares.quotes) - 1)
