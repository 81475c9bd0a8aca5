"""Helpers that build Pyomo's sums and rows quickly."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

Term = tuple[float, Any]


def linear(terms: Iterable[Term]) -> Any:
    """Builds a sum several times faster than Pyomo's operators do."""
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


def add_rows(model: Any, name: str, rows: Iterable[Any]) -> None:
    model.add_component(name, constraints := pyo.ConstraintList())
    for row in rows:
        constraints.add(row)
