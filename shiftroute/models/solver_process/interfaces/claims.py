"""What a solver says of a model."""

from typing import Any, Literal, NamedTuple

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import Program

# Twice the loosest default tolerance for integrality, which is that of CPLEX, Gurobi and GLPK.
LOOSEST = 2e-5


class Claim(NamedTuple):
    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    point: Floats | None = None
    """By column of the program. It may be a relaxation's."""
    bound: float | None = None
    nodes: int = 0


def finite(bound: Any) -> float | None:
    return float(bound) if isinstance(bound, int | float) and abs(bound) < 1e19 else None


def is_solution(program: Program, x: Floats | None) -> bool:
    """Whether the point is integral and feasible, as far as a solver's tolerances go."""
    if x is None or not np.isfinite(x).all():
        return False
    size, activity = np.maximum(1, abs(x)), program.matrix @ x
    excess = np.maximum(program.least - activity, activity - program.most)
    return bool(
        (abs(x - x.round())[program.whole] <= LOOSEST).all()
        and (np.maximum(program.lower - x, x - program.upper) <= LOOSEST * size).all()
        and (excess <= LOOSEST * (1 + abs(program.matrix) @ size)).all()
    )
