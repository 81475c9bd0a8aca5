"""What set partitioning is given. It needs no Pyomo, which only the solver process loads."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from shiftroute.problems.darp.arrays import Route

Column = tuple[Route, int]
"""A route, on a vehicle type."""


class Demand(NamedTuple):
    requests: int
    vehicles: Sequence[int]
    """By type."""
    declines: Mapping[tuple[int, ...], float]
    """Requests that may be declined together, and what that costs."""
