"""Ways to make a repair leave its start. Given a start, a solver returns it unless something is better."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from shiftroute.models.job import ArrayModel
from shiftroute.problems.arrays import Floats
from shiftroute.search.moves import Move

Answer = TypeVar("Answer")

# The noise on all the start's decisions together is about this share of the least cost.
_NOISE = 0.05


def moved(model: ArrayModel[Answer], move: Move) -> ArrayModel[Answer]:
    """The solver's bound then says nothing about the model."""
    if model.start is None or not (taken := _taken(model, model.start)).any():
        return model
    program = model.program
    if move.kind == "differ":
        return replace(model, program=program.with_row(taken, -np.inf, taken.sum() - 1), start=None)
    least = abs(program.cost[program.cost != 0]).min(initial=np.inf)
    scale = _NOISE * (least if least < np.inf else 1.0) / taken.sum()
    noise = scale * taken * np.random.default_rng(move.seed).exponential(size=len(taken))
    return replace(model, program=replace(program, cost=program.cost + noise))


def _taken(model: ArrayModel[Answer], start: Floats) -> Floats:
    """1 for each binary that is 1 in the start, and need not be."""
    program = model.program
    return 1.0 * (program.whole & (program.lower == 0) & (program.upper == 1) & (start > 0.5))
