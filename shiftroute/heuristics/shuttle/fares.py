"""What a ride is taken to cost while a duty is chosen: a recent quote from the tours, or else a guess."""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.compiling import Records, helper, record
from shiftroute.problems.arrays import Floats
from shiftroute.problems.clock import HOURS_A_DAY

QUOTE = record(ints="ride", floats="price made")
RUSH = record(floats="excess made")
CLOCK = record(floats="now life trust rush_life")


class Fares(NamedTuple):
    guesses: Floats
    """By origin and destination. Infinite where there can be no ride."""
    quotes: Records
    """A hash table, whose length is a power of two. A newer quote pushes an older one out."""
    rush: Records
    """By hour, for a departure and an arrival, and by workplace: how far recent quotes passed their guesses."""
    clock: Records
    """A quote holds for `life` ticks."""


def new_fares(guesses: Floats, workplaces: int, quotes: int = 1, life: float = 0.0) -> Fares:
    table, clock = np.zeros(1 << (quotes - 1).bit_length(), QUOTE), np.zeros(1, CLOCK)[0]
    table["ride"], clock["life"] = -1, life
    return Fares(guesses, table, np.zeros((HOURS_A_DAY, 2, workplaces + 1), RUSH), clock)


@helper
def fare(fares: Fares, hour: int, origin: int, destination: int) -> float:
    ride = _number(fares, hour, origin, destination)
    quote = fares.quotes[_slot(fares, ride)]
    if quote.ride == ride and fares.clock.now - quote.made <= fares.clock.life:
        return float(quote.price)
    excess = _excess(fares, _rush(fares, hour, 0, origin)) + _excess(fares, _rush(fares, hour, 1, destination))
    return float(fares.guesses[origin, destination] + fares.clock.trust * excess)


@helper
def _rush(fares: Fares, hour: int, way: int, place: int) -> Records:
    """All homes share the last."""
    return fares.rush[hour, way, min(place, fares.rush.shape[2] - 1)]


@helper
def _excess(fares: Fares, rush: Records) -> float:
    return float(rush.excess * (fares.clock.now - rush.made <= fares.clock.rush_life))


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
    if price < np.inf:
        leaving, arriving = _rush(fares, hour, 0, origin), _rush(fares, hour, 1, destination)
        error = price - fares.guesses[origin, destination] - _excess(fares, leaving) - _excess(fares, arriving)
        for place, rush in ((origin, leaving), (destination, arriving)):
            rate = 0.5 if place < fares.rush.shape[2] - 1 else 0.1
            rush.excess, rush.made = _excess(fares, rush) + rate * error, fares.clock.now


@helper
def _number(fares: Fares, hour: int, origin: int, destination: int) -> int:
    places = len(fares.guesses)
    return (hour * places + origin) * places + destination


@helper
def _slot(fares: Fares, ride: int) -> int:
    return (ride * 2654435761 >> 15) & (len(fares.quotes) - 1)
