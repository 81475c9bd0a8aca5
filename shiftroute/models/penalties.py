"""Makes penalty variables exact. A model that only minimises them lets them be larger than they need be."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.repn import generate_standard_repn

from shiftroute.models.linear import add_rows, linear


def make_exact(model: Any, penalty: Any, rows: Any) -> None:
    """Each `penalty` is in at most one of the `rows`. It becomes just what that row needs, or else 0.

    The binaries `is_<name>` say which are above 0.
    """
    needs: dict[Any, Any] = defaultdict(int)
    for row in rows.values():
        needs |= _need(row, penalty)
    model.add_component(f"is_{penalty.name}", is_paid := pyo.Var(list(penalty), within=pyo.Binary))

    def exact() -> Iterator[Any]:
        for index, variable in penalty.items():
            need, paid = needs[index], is_paid[index]
            paid.value = is_positive(need)
            lowest, highest = compute_bounds_on_expr(need)
            yield variable <= max(0, highest) * paid
            yield paid <= variable
            yield variable <= need - min(0, lowest) * (1 - paid)

    add_rows(model, f"exact_{penalty.name}", exact())


def is_positive(expression: Any) -> int | None:
    """A binary's warm start, if the model holds one."""
    value = pyo.value(expression, exception=False)
    return None if value is None else int(value > 0)


def _need(row: Any, penalty: Any) -> dict[Any, Any]:
    """By the index of the row's penalty: by how much the row is missed without it."""
    form = generate_standard_repn(row.body)
    terms = list(zip(form.linear_coefs, form.linear_vars, strict=True))
    rest = linear(term for term in terms if term[1].parent_component() is not penalty) + form.constant
    return {
        variable.index(): ((row.lb if weight > 0 else row.ub) - rest) / weight
        for weight, variable in terms
        if variable.parent_component() is penalty
    }
