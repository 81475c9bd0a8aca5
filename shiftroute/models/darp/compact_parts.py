"""What the rules of the compact model are made of: arcs, quantities, and rows that hold under conditions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.linear import Term, linear
from shiftroute.problems.arrays import Floats


class Arc(NamedTuple):
    tail: int
    head: int
    used: Any
    gap: float
    drive: float


class Arcs(NamedTuple):
    out: list[Arc]
    """From the depot."""
    inner: list[Arc]
    home: list[Arc]


def add_quantity(model: Any, name: str, least: Floats, most: Floats) -> Any:
    bounds = list(zip(least.tolist(), np.maximum(least, most).tolist(), strict=True))
    model.add_component(name, quantity := pyo.Var(range(len(bounds)), bounds=lambda _, index: bounds[index]))
    return quantity


def along(arc: Arc, before: Any, step: float, after: Any) -> Any:
    """If the arc is used, `after` is at least `before` plus the step. None if it always is."""
    big_m = before.ub + step - after.lb
    return linear([(1, before), (-1, after), (big_m, arc.used)]) <= big_m - step if big_m > 1e-9 else None


def at_least(
    terms: Sequence[Term], least: float, when: Sequence[Any] = (), unless: Sequence[Any] = ()
) -> Any:
    """The sum is at least so much, if all binaries of `when` are 1 and all of `unless` are 0."""
    big_m = least - sum(weight * (variable.lb if weight > 0 else variable.ub) for weight, variable in terms)
    switches = [*((-big_m, each) for each in when), *((big_m, each) for each in unless)]
    return linear([*terms, *switches]) >= least - big_m * len(when) if big_m > 1e-9 else None
