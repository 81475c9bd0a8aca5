"""Euclidean distances, rounded down exactly."""

import math
from fractions import Fraction

import numpy as np

from shiftroute.problems.arrays import Floats

MAX_DECIMALS = 9
# Above the error of a floating-point distance, as a share of the largest coordinate.
_ERROR = 1e-14


def distances_rounded_down(points: list[tuple[float, float]], decimals: int) -> Floats:
    """Floating point would make 0.28 of an exact 0.29, so a distance near a step is done in integers."""
    scale, (x, y) = 10**decimals, np.array(points).T
    scaled = scale * np.hypot(x - x[:, None], y - y[:, None])
    is_doubtful = np.abs(scaled - np.rint(scaled)) <= _ERROR * scale * np.abs(points).max()
    rows, columns = np.nonzero(np.triu(is_doubtful, 1))
    steps = np.floor(scaled)
    steps[rows, columns] = steps[columns, rows] = _exact_steps(points, scale, rows.tolist(), columns.tolist())
    return steps / scale


def _exact_steps(
    points: list[tuple[float, float]], scale: int, rows: list[int], columns: list[int]
) -> list[int]:
    typed = [[Fraction(repr(coordinate)) for coordinate in axis] for axis in zip(*points, strict=True)]
    unit = math.lcm(*(coordinate.denominator for axis in typed for coordinate in axis))
    x, y = ([int(coordinate * unit * scale) for coordinate in axis] for axis in typed)
    return [
        math.isqrt((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2) // unit
        for a, b in zip(rows, columns, strict=True)
    ]
