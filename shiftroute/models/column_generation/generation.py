"""The one column-generation loop."""

import math
from collections.abc import Callable

import numpy as np

from shiftroute.models.column_generation.decomposition import Columns, Duals, Pricing, Rows, evaluate
from shiftroute.models.column_generation.master import Master, Optimum
from shiftroute.problems.arrays import Floats
from shiftroute.search.budget import Budget

# Pricing looks this share of the way back from the master's duals to the best so far (Wentges smoothing).
_SMOOTHING = (0.7, 0.35, 0.0)
_TOLERANCE = 1e-6
_NEARLY_SOLVED = 1e-4


def generate_columns(
    master: Master,
    pricing: Pricing,
    best: Duals,
    budget: Budget,
    *,
    box: float = math.inf,
    cutoff: float = math.inf,
    columns_a_row: int = 3,
    close_enough: Callable[[float, float], bool] = lambda bound, value: False,
    on_bound: Callable[[float], None] = lambda bound: None,
) -> tuple[Optimum | None, Duals]:
    """Adds columns until none helps, or the bound passes `cutoff` or is `close_enough` to the master's value.

    The duals stay within `box` of the best so far, and the box doubles whenever that alone holds them back.
    Every pricing gives a Lagrangian bound, so one is at hand wherever the budget ends the loop.
    Returns the master's last optimum, with a weight for each of its columns, and the best duals.
    """
    optimum, centre = None, best.values
    master.confine(centre - box, centre + box)
    while latest := master.solve(budget):
        optimum = _without_idle_columns(master, latest, columns_a_row)
        confined = _presses_on_box(master.rows, optimum.duals, centre, box)
        if (
            budget.exhausted()
            or best.bound > cutoff
            or (not confined and close_enough(best.bound, optimum.value))
        ):
            break
        budget.spent += 1
        helpful, best = _price(pricing, optimum, best)
        on_bound(best.bound)
        if helpful is not None:
            master.add(helpful)
            optimum = optimum._replace(weights=np.r_[optimum.weights, np.zeros(len(helpful.cost))])
        elif not confined:
            break
        if confined and (helpful is None or optimum.value - best.bound < _NEARLY_SOLVED * abs(optimum.value)):
            centre, box = best.values, 2 * box
            master.confine(centre - box, centre + box)
    return optimum, best


def _presses_on_box(rows: Rows, duals: Floats, centre: Floats, box: float) -> bool:
    """Whether some dual is held by the box, rather than by its row's own costs."""
    edge = box * (1 - 1e-6)
    held_down = (duals - centre > edge) & (duals < rows.under - _TOLERANCE)
    held_up = (centre - duals > edge) & (duals > _TOLERANCE - rows.over)
    return bool((held_down | held_up).any())


def _price(pricing: Pricing, optimum: Optimum, best: Duals) -> tuple[Columns | None, Duals]:
    """Columns that would lower the master's value, sought ever nearer to the master's own duals."""
    for smoothing in _SMOOTHING:
        found = evaluate(pricing, smoothing * best.values + (1 - smoothing) * optimum.duals)
        if found is None:
            break
        here, columns = found
        best = max(best, here, key=lambda duals: duals.bound)
        helpful = optimum.reduced_costs(columns) < -_TOLERANCE
        if helpful.any():
            return columns.take(helpful), best
    return None, best


def _without_idle_columns(master: Master, optimum: Optimum, columns_a_row: int) -> Optimum:
    """Each pivot prices every column, so a crowded master loses the half that are furthest from entering."""
    columns = master.columns
    if len(columns.cost) <= columns_a_row * (len(master.rows.least) + master.blocks):
        return optimum
    reduced = optimum.reduced_costs(columns)
    idle = reduced > max(float(np.median(reduced)), 10 * _TOLERANCE)
    master.drop(idle)
    return optimum._replace(weights=optimum.weights[~idle])
