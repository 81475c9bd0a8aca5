"""From arrays to a Pyomo model and back, for whichever form a solver takes."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.general.reading import LinearModel
from shiftroute.models.job import Answer, ArrayModel, Formulation
from shiftroute.models.linear import add_rows, linear
from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import Program


def as_arrays(formulation: Formulation[Answer]) -> ArrayModel[Answer]:
    """Its variables' values are a start if every integer one has a value."""
    linear = LinearModel(formulation.model)
    start, used = linear.values(), np.flatnonzero(~linear.idle)
    variables = [linear.variables[column] for column in used.tolist()]

    def read(values: Floats) -> Answer:
        for variable, value in zip(variables, values[used].tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        return formulation.read_plan()

    is_warm = not np.isnan(start[linear.program.whole]).any()
    return ArrayModel(
        linear.program, np.where(linear.program.whole, start, np.nan) if is_warm else None, read
    )


def as_pyomo(model: ArrayModel[Answer]) -> Formulation[Answer]:
    formulation = formulate(model.program, model.start)
    return Formulation(formulation.model, lambda: model.read(formulation.read_plan()))


def formulate(program: Program, start: Floats | None) -> Formulation[Floats]:
    model = pyo.ConcreteModel(name="program")
    model.x = pyo.Var(range(len(program.cost)))
    model.nothing = pyo.Var(bounds=(0, 0), initialize=0)
    variables = add_columns(model.x, program, start)
    add_program_rows(model, "row", program, variables, model.nothing)
    model.cost = pyo.Objective(
        expr=linear([*zip(program.cost.tolist(), variables, strict=True), (1, model.nothing)])
        + program.offset
    )
    # A variable in no row and without a cost never reaches the solver.
    return Formulation(
        model, lambda: np.array([each.value or 0.0 for each in variables]).clip(program.lower, program.upper)
    )


def add_columns(indexed: Any, program: Program, start: Floats | None) -> list[Any]:
    """Gives the members of an indexed variable the columns' bounds, domains and values."""
    variables = list(indexed.values())
    bounds = zip(_limits(program.lower), _limits(program.upper), strict=True)
    for variable, ends, whole in zip(variables, bounds, program.whole.tolist(), strict=True):
        variable.bounds, variable.domain = ends, pyo.Integers if whole else pyo.Reals
    if start is not None:
        for variable, value in zip(variables, start.tolist(), strict=True):
            variable.set_value(None if math.isnan(value) else value, skip_validation=True)
    return variables


def add_program_rows(model: Any, name: str, program: Program, variables: list[Any], zero: Any = None) -> None:
    """An empty row holds the variable `zero`."""
    matrix = program.rows
    terms = list(zip(matrix.data.tolist(), map(variables.__getitem__, matrix.indices.tolist()), strict=True))
    sums = (linear(terms[first:last] or [(1, zero)]) for first, last in pairwise(matrix.indptr.tolist()))
    rows = zip(_limits(program.least), sums, _limits(program.most), strict=True)
    add_rows(model, name, (row for row in rows if row[::2] != (None, None)))


def _limits(values: Floats) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]
