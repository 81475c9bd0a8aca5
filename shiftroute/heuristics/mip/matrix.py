"""A program's rows and columns, as the kernels read them."""

from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.mip.program import Program


class Matrix(NamedTuple):
    """The same entries twice: in compressed rows, and in compressed columns."""

    row_start: Ints
    row_column: Ints
    row_value: Floats
    column_start: Ints
    column_row: Ints
    column_value: Floats
    least: Floats
    most: Floats
    whole: Flags

    @classmethod
    def of(cls, program: Program) -> Self:
        by_row, by_column = (
            (each.indptr.astype(np.int64), each.indices.astype(np.int64), each.data.astype(float))
            for each in (program.matrix, program.matrix.tocsc())
        )
        return cls(
            *by_row, *by_column, program.least.astype(float), program.most.astype(float), program.whole.copy()
        )
