"""Rows for a user's model, which tie each quantity that is carried along a route from its other side too."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shiftroute.models.linear import add_rows
from shiftroute.problems.darp.arrays import InstanceArrays


def make_helpers_exact(model: Any, arrays: InstanceArrays) -> None:
    tails, heads = np.array(list(model.arc), dtype=np.int64).reshape(-1, 2).T
    steps = {
        "on_board": arrays.boarding[heads],
        "driven": arrays.drive(tails, heads),
        "position": tails != arrays.start,
    }
    change = np.r_[arrays.demand, -arrays.demand, np.zeros((2, arrays.demand.shape[1]))]
    steps |= {f"load_{row}": by_node[heads] for row, by_node in enumerate(change.T)}
    for name, by_arc in steps.items():
        if (quantity := model.component(name)) is not None:
            add_rows(model, f"exact_{name}", _growing(model, arrays, quantity, by_arc.tolist()))
    if model.component("left_at") is not None and not arrays.limits.breaks:
        add_rows(model, "exact_left_at", _departure(model, arrays, arrays.gap(tails, heads).tolist()))


def _growing(model: Any, arrays: InstanceArrays, quantity: Any, steps: list[float]) -> Iterator[Any]:
    """From 0 at the depot, by no more than each arc's step."""
    for ((tail, head), used), step in zip(model.arc.items(), steps, strict=True):
        if head != arrays.end:
            before = model.zero if tail == arrays.start else quantity[tail]
            yield from _at_most(used, quantity[head], before, step)


def _departure(model: Any, arrays: InstanceArrays, gaps: list[float]) -> Iterator[Any]:
    """A route leaves just in time for its first stop."""
    for ((tail, head), used), gap in zip(model.arc.items(), gaps, strict=True):
        if head != arrays.end and tail == arrays.start:
            yield from _at_most(used, model.time[head], model.left_at[head], gap)
        elif head != arrays.end:
            yield from _at_most(used, model.left_at[tail], model.left_at[head], 0)


def _at_most(used: Any, variable: Any, other: Any, step: float) -> Iterator[Any]:
    """If the arc is used, the variable is at most the other plus the step."""
    if (big_m := variable.ub - other.lb - step) > 1e-9:
        yield variable - other + big_m * used <= step + big_m
