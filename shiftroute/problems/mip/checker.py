"""Whether values solve a MIP. It reads the instance as it was given, and not the search's arrays."""

from collections.abc import Iterator

import numpy as np

from shiftroute.errors import InputError, quote
from shiftroute.problems.arrays import Floats, totals
from shiftroute.problems.mip.instance import Instance, Plan, Rows
from shiftroute.problems.schema.fields import unknown_among
from shiftroute.problems.verdict import Verdict, Violation

# The loosest default among the usual solvers, so that their solutions pass.
ALLOWANCE = 1e-5
# Of the sum of a row's absolute terms, for the digits that a file drops.
_ROUNDING = 1e-9
_MOST_LISTED = 100


def check(instance: Instance, plan: Plan) -> Verdict:
    x, entries, count = values_of(instance, plan), instance.entries, len(instance.rows.names)
    rows, terms = np.array(entries.row, dtype=np.int64), x[entries.column] * entries.value
    activity, size = totals(rows, terms, count), totals(rows, abs(terms), count)
    broken = [
        *_outside("bounds", "column", instance.columns, x, abs(x)),
        *_fractional(instance, x),
        *_outside("rows", "row", instance.rows, activity, size),
    ]
    if (rest := len(broken) - _MOST_LISTED) > 0:
        broken[_MOST_LISTED:] = [Violation(broken[_MOST_LISTED].rule, f"and {rest:,} more")]
    objective = {"objective": float(x @ instance.columns.objective + instance.constant)}
    return Verdict(objective, objective, tuple(broken))


def values_of(instance: Instance, plan: Plan) -> Floats:
    x, position = np.zeros(len(instance.position)), instance.position
    for name, value in plan.values.items():
        if name not in position:
            raise InputError(f"values: {unknown_among('column', name, position, 1)}")
        x[position[name]] = value
    return x


def cost_units(instance: Instance) -> list[float]:
    return np.unique(abs(instance.program.cost)).tolist()


def _outside(rule: str, kind: str, table: Rows, values: Floats, size: Floats) -> Iterator[Violation]:
    lower, upper = table.limits()
    for at in np.flatnonzero(~(np.maximum(lower - values, values - upper) <= ALLOWANCE + _ROUNDING * size)):
        side, limit = ("below", lower[at]) if values[at] < lower[at] else ("above", upper[at])
        yield Violation(
            rule, f"the {kind} {quote(table.names[at])} is {values[at]:.12g}, {side} {limit:.12g}"
        )


def _fractional(instance: Instance, x: Floats) -> Iterator[Violation]:
    for at in np.flatnonzero(instance.program.whole & (abs(x - x.round()) > ALLOWANCE)):
        name = quote(instance.columns.names[at])
        yield Violation("integrality", f"the column {name} is {x[at]:.12g}, which is not a whole number")
