"""Side rows in one of our formulations."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.general.formulation import add_columns, add_program_rows
from shiftroute.models.linear import Term
from shiftroute.problems.side.restriction import SideBlock, SideValues


def add_side_rows(model: Any, block: SideBlock, name: str = "side") -> list[Term]:
    """Returns the extra cost. The caller ties `model.<name>[j]` to the block's j-th decision."""
    program = block.with_slacks()
    # File formats and solvers disagree about a cost with a constant.
    model.add_component(name, columns := pyo.Var(range(len(program.cost))))
    model.add_component(f"{name}_one", one := pyo.Var(bounds=(1, 1), initialize=1))
    variables = add_columns(columns, program, np.pad(block.start, (0, len(program.cost) - len(block.start))))
    add_program_rows(model, f"{name}_rows", program, variables)
    return [*zip(program.cost.tolist(), variables, strict=True), (program.offset, one)]


def read_side_values(model: Any, block: SideBlock | None) -> SideValues | None:
    if block is None:
        return None
    values = [model.side[at].value or 0.0 for at in range(len(block.columns))]
    return SideValues(block.columns, block.program.tidied(np.array(values, dtype=float)))
