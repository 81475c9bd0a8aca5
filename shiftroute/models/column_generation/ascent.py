"""Raises the Lagrangian bound by first-order steps.

It needs no LP, so it works at any size, and it hands the master duals and columns that are nearly right.
"""

import math
from collections.abc import Callable

import numpy as np

from shiftroute.models.column_generation.decomposition import Columns, Duals, Pricing, Rows, evaluate
from shiftroute.problems.arrays import Floats
from shiftroute.search.budget import Budget

# The level of all duals together has only a faint slope. Long steps with much momentum find it.
_MOMENTUM = 0.97
_SCALE_MEMORY = 0.98
_AVERAGE_MEMORY = 0.95
_STEPS_BETWEEN_AVERAGES = 25


def ascend(
    pricing: Pricing,
    start: Floats,
    steps: int,
    lengths: tuple[float, float],
    budget: Budget,
    on_step: Callable[[Duals, Columns], None],
    momentum: float = _MOMENTUM,
    scale: Floats | float = 1.0,
) -> Duals:
    """Each dual moves by its recent mean slope over its root mean square, so rows need no common scale.

    The step falls geometrically between the two `lengths`, over the `steps` or, if shorter, the time.
    Each row's step is multiplied by its `scale`. If the pricing proves nothing, the recent mean is returned.
    """
    best, duals, average = Duals(start, -math.inf), start, start
    mean, square, weight = np.zeros_like(start), np.zeros_like(start), 0.0

    def visit(values: Floats) -> tuple[Duals, Columns] | None:
        nonlocal best
        if found := evaluate(pricing, values):
            best = max(best, found[0], key=lambda each: each.bound)
            on_step(*found)
        return found

    for step in range(1, steps + 1):
        if not (found := visit(duals)) or best.bound == math.inf or budget.out_of_time():
            break
        duals, slope = found[0].values, pricing.rows.slope(found[0].values, found[1].activity(len(duals)))
        average = average + (1 - _AVERAGE_MEMORY) * (duals - average)
        if step % _STEPS_BETWEEN_AVERAGES == 0:
            visit(average)
        mean += (1 - momentum) * (slope - mean)
        square += (1 - _SCALE_MEMORY) * (slope**2 - square)
        weight += (1 - _SCALE_MEMORY) * (1 - weight)
        progress = step / steps if budget.counted else max(step / steps, budget.progress())
        length = scale * lengths[0] * (lengths[1] / lengths[0]) ** progress
        duals = _stopping_at_zero(duals, length * mean / np.sqrt(square / weight + 1e-12), pricing.rows)
    return best if best.bound > -math.inf else Duals(pricing.rows.admissible(average), -math.inf)


def _stopping_at_zero(duals: Floats, change: Floats, rows: Rows) -> Floats:
    """The Lagrangian has a kink where a range's dual changes sign, and a slack range's dual rests there."""
    moved = duals + change
    return np.where((duals * moved < 0) & (rows.least < rows.most), 0.0, moved)
