"""The usual linearisations, for a function of side constraints."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.expr import EqualityExpression, InequalityExpression, RangedExpression
from pyomo.repn import generate_standard_repn

from shiftroute.errors import InputError
from shiftroute.models.side.block import Helper, UserBlock


def soft_limit(model: Any, limit: Any, weight: float = 1.0) -> None:
    """Adds a constraint that may be missed. What that costs is added to the term `extra_cost`.

    Args:
        model: The block that your function was given.
        limit: A linear comparison, such as `nights <= 4`, `hours == 160` or `pyo.inequality(2, nights, 4)`.
        weight: The cost of each unit by which it is missed.
    """
    if not isinstance(weight, Real) or not 0 <= float(weight) < math.inf:
        raise InputError(f"soft_limit: the weight {weight!r:.40} is not allowed; use a number from 0")
    if limit is False or limit is np.False_:
        raise InputError("soft_limit: this limit has no variable, perhaps as a sum is empty; skip it")
    if limit is not True and limit is not np.True_:
        for miss in _misses(limit):
            _block(model, "soft_limit")._penalties.append(weight * _largest(model, "soft_limit", [miss], 0))


def any_of(model: Any, terms: Iterable[Any]) -> Any:
    """A binary variable that is 1 exactly when some term is above 0.

    Args:
        model: The block that your function was given.
        terms: Linear terms with whole values, such as assignments, or sums and differences of them.
    """
    switches = [each for term in _listed(terms, "any_of") for each in _switches(model, term)]
    return _indicator(model, switches, lambda variable: variable <= pyo.quicksum(switches))


def maximum(model: Any, terms: Iterable[Any]) -> Any:
    """The largest of some linear terms. It may be limited from above, or be a cost.

    Args:
        model: The block that your function was given.
        terms: At least one linear expression or number.
    """
    return _largest(model, "maximum", _listed(terms, "maximum"))


def minimum(model: Any, terms: Iterable[Any]) -> Any:
    """The smallest of some linear terms. It may be limited from below, or be a reward.

    Args:
        model: The block that your function was given.
        terms: At least one linear expression or number.
    """
    return -_largest(model, "minimum", [-each for each in _listed(terms, "minimum")])


def spread(model: Any, terms: Iterable[Any]) -> Any:
    """The largest of some linear terms, less the smallest. It may be limited from above, or be a cost.

    Args:
        model: The block that your function was given.
        terms: At least one linear expression or number, such as each person's nights.
    """
    listed = _listed(terms, "spread")
    return _largest(model, "spread", listed) + _largest(model, "spread", [-each for each in listed])


def _block(model: Any, name: str) -> Any:
    if not isinstance(block := getattr(model, "model", lambda: None)(), UserBlock):
        raise InputError(
            f"{name}: its first argument must be the model that the constraints' function is given"
        )
    return block


def _listed(terms: Any, name: str) -> list[Any]:
    if isinstance(terms, IndexedComponent_slice):
        return list(terms)
    if isinstance(terms, Mapping | IndexedComponent):
        terms = terms.values()
    if not isinstance(terms, Iterable) or hasattr(terms, "is_expression_type"):
        raise InputError(f"{name}: give a list of terms, as in {name}(model, [a, b])")
    return list(terms)


def _largest(model: Any, name: str, terms: list[Any], at_least: float | None = None, scale: float = 1) -> Any:
    block = _block(model, name)
    if not terms and at_least is None:
        raise InputError(f"{name}: there are no terms; give at least one")
    if block.component(f"_{name}") is None:
        block.add_component(f"_{name}", pyo.VarList())
        block.add_component(f"_{name}_rows", pyo.ConstraintList())
    variable, rows = block.component(f"_{name}").add(), block.component(f"_{name}_rows")
    variable.setlb(at_least)
    block._helpers.append(Helper(name, variable, [rows.add(term - scale * variable <= 0) for term in terms]))
    return variable


def _misses(limit: Any) -> list[Any]:
    """By how much each side of a comparison is missed."""
    is_comparison = isinstance(limit, EqualityExpression | InequalityExpression | RangedExpression)
    if not is_comparison or getattr(limit, "strict", False) not in (False, (False, False)):
        raise InputError("soft_limit: the limit must compare decisions by <=, >= or ==, as in nights <= 4")
    sides = [*limit.args, limit.args[0]] if isinstance(limit, EqualityExpression) else limit.args
    return [sides[at] - sides[at + 1] for at in range(len(sides) - 1)]


def _switches(model: Any, term: Any) -> list[Any]:
    """Binary variables, of which some are 1 just if the term is above 0."""
    form = generate_standard_repn(term, quadratic=False)
    if (
        form.is_linear()
        and not form.constant
        and min(form.linear_coefs, default=1) > 0
        and all(each.is_binary() for each in form.linear_vars)
    ):
        return list(form.linear_vars)
    is_whole = form.is_linear() and all(each.is_integer() for each in form.linear_vars)
    lowest, highest = compute_bounds_on_expr(form.to_expression()) if is_whole else (None, None)
    if lowest is None or highest is None or any(each % 1 for each in (form.constant, *form.linear_coefs)):
        raise InputError(f"any_of: {term!s:.60} may not be whole, or has no bounds; give sums of assignments")
    depth = -min(0, lowest)
    return [
        _indicator(model, [term], lambda variable: (1 + depth) * variable <= term + depth, max(1, highest))
    ]


def _indicator(model: Any, terms: list[Any], at_most: Callable[[Any], Any], highest: float = 1) -> Any:
    variable, block = _largest(model, "any_of", terms, 0, highest), _block(model, "any_of")
    variable.domain = pyo.Binary
    block._helpers.append(block._helpers.pop()._replace(implied=block._any_of_rows.add(at_most(variable))))
    return variable
