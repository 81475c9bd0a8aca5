"""What a solver says of a model."""

from typing import Any, Literal, NamedTuple

from shiftroute.problems.arrays import Floats


class Claim(NamedTuple):
    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    point: Floats | None = None
    """By column of the program. It may be a relaxation's."""
    bound: float | None = None
    nodes: int = 0


def finite(bound: Any) -> float | None:
    return float(bound) if isinstance(bound, int | float) and abs(bound) < 1e19 else None
