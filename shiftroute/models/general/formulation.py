"""A program as a fresh Pyomo model, for the solver's process."""

import math
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.general.program import Program
from shiftroute.models.job import Formulation
from shiftroute.models.linear import add_rows, linear
from shiftroute.problems.arrays import Floats


def formulate(program: Program, start: Floats | None) -> Formulation[Floats]:
    """Its objective leaves out the program's offset."""
    model = pyo.ConcreteModel(name="program")
    model.x = pyo.Var(range(len(program.cost)))
    model.nothing = pyo.Var(bounds=(0, 0), initialize=0)
    variables = list(model.x.values())
    bounds = zip(_limits(program.lower), _limits(program.upper), strict=True)
    for variable, ends, whole in zip(variables, bounds, program.whole.tolist(), strict=True):
        variable.bounds, variable.domain = ends, pyo.Integers if whole else pyo.Reals
    if start is not None:
        for variable, value in zip(variables, start.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    matrix = program.matrix
    terms = list(zip(matrix.data.tolist(), map(variables.__getitem__, matrix.indices.tolist()), strict=True))
    sums = (
        linear(terms[first:last] or [(1, model.nothing)]) for first, last in pairwise(matrix.indptr.tolist())
    )
    add_rows(model, "row", zip(_limits(program.least), sums, _limits(program.most), strict=True))
    model.cost = pyo.Objective(
        expr=linear([*zip(program.cost.tolist(), variables, strict=True), (1, model.nothing)])
    )
    # A variable in no row and without a cost never reaches the solver.
    return Formulation(
        model, lambda: np.array([each.value or 0.0 for each in variables]).clip(program.lower, program.upper)
    )


def _limits(values: Floats) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]
