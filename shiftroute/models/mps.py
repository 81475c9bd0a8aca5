"""A program in free MPS format, with only what every solver reads alike.

Pyomo's writer adds an OBJSENSE section, which GLPK refuses and CBC ignores. Here the objective is always
minimised. Every bound is written out, since solvers differ on an integer column's default. They also differ
on the sign of the objective's right-hand side, so its constant is the cost of a last column, fixed at 1.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from shiftroute.problems.mip.program import Program

_OBJECTIVE, _CONSTANT = "OBJECTIVE", "ONE_VAR_CONSTANT"


def mps_lines(program: Program, columns: Sequence[str], rows: Sequence[str]) -> Iterator[str]:
    """The names may hold no spaces."""
    limits = list(zip(rows, program.least.tolist(), program.most.tolist(), strict=True))
    yield f"NAME shiftroute FREE\nROWS\n N {_OBJECTIVE}\n"
    yield from (f" {_kind(least, most)} {row}\n" for row, least, most in limits)
    yield "COLUMNS\n"
    yield from _columns(program, columns, rows)
    yield f" {_CONSTANT} {_OBJECTIVE} {float(program.offset) + 0.0!r}\nRHS\n"
    for row, least, most in limits:
        if 0 < abs(side := least if least > -math.inf else most) < math.inf:
            yield f" RHS {row} {side!r}\n"
    yield "RANGES\n"
    yield from (
        f" RANGE {row} {most - least!r}\n" for row, least, most in limits if 0 < most - least < math.inf
    )
    yield "BOUNDS\n"
    yield from map(_bounds, columns, program.lower.tolist(), program.upper.tolist())
    yield _bounds(_CONSTANT, 1.0, 1.0) + "ENDATA\n"


def _kind(least: float, most: float) -> str:
    if least == most:
        return "E"
    return "G" if least > -math.inf else "L" if most < math.inf else "N"


def _columns(program: Program, columns: Sequence[str], rows: Sequence[str]) -> Iterator[str]:
    matrix, costs = program.matrix.tocsc(), (program.cost + 0.0).tolist()
    starts, indices, weights = (each.tolist() for each in (matrix.indptr, matrix.indices, matrix.data))
    for whole, run in groupby(range(len(columns)), program.whole.tolist().__getitem__):
        if whole:
            yield " MARKER 'MARKER' 'INTORG'\n"
        for column in run:
            yield f" {columns[column]} {_OBJECTIVE} {costs[column]!r}\n"
            for entry in range(starts[column], starts[column + 1]):
                yield f" {columns[column]} {rows[indices[entry]]} {weights[entry]!r}\n"
        if whole:
            yield " MARKER 'MARKER' 'INTEND'\n"


def _bounds(column: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" FX BOUND {column} {lower + 0.0!r}\n"
    below = f" MI BOUND {column}\n" if lower == -math.inf else f" LO BOUND {column} {lower + 0.0!r}\n"
    return below + (f" PL BOUND {column}\n" if upper == math.inf else f" UP BOUND {column} {upper + 0.0!r}\n")
