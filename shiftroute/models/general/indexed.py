"""One of our own formulations, read once into arrays, with the indices of its variables."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from shiftroute.models.general.reading import LinearModel
from shiftroute.models.job import Formulation, IndexedProgram


def report_program(
    build: Callable[[], Formulation[Any]], names: Sequence[str], _deadline: float, report: Any, _stop: Any
) -> None:
    """A task for the solver's process."""
    linear = LinearModel(model := build().model)
    position = {id(variable): column for column, variable in enumerate(linear.variables)}
    columns, indices = {}, {}
    for name in names:
        variables = model.component(name)
        columns[name] = np.array([position[id(each)] for each in variables.values()], dtype=np.int64)
        indices[name] = np.array(list(variables), dtype=np.int64).T
    report(IndexedProgram(linear.program, columns, indices))
