"""A user's block, read once into side rows. Pyomo itself then judges each plan by it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import Component

from shiftroute.errors import InputError
from shiftroute.models.general.reading import ComponentError, LinearModel, distinct, require_plain
from shiftroute.models.linear import add_rows
from shiftroute.models.side.block import EXTRA_COST, DecisionVar, UserBlock
from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.mip.program import LARGEST, TOLERANCE
from shiftroute.problems.side.derivation import derived
from shiftroute.problems.side.rows import IMPLIED, LIMIT, SideRows
from shiftroute.problems.verdict import Violation

MAX_ROWS, MAX_ENTRIES = 2_000_000, 20_000_000
_MOST_SPELT_OUT, _LONGEST_SPELT_OUT = 100, 8
_ONE_WAY = {
    "minimum": "limit a minimum only from below, or reward it",
    "maximum": "limit a maximum only from above, or make it a cost",
    "spread": "limit a spread only from above, or make it a cost",
}


class ReadBlock(LinearModel):
    """`side` has a column for each of `variables`, and a row or two for each of `constraints`."""

    def __init__(self, block: UserBlock) -> None:
        numbered = _close_decisions(block)
        require_plain(block)
        self.extra_cost = _extra_cost(block)
        """None if the block has none."""
        own = (each for variable in block.component_objects(pyo.Var) for each in variable.values())
        variables = distinct([*numbered.values(), *(each for each in own if not each.fixed)])
        if (count := sum(map(len, block.component_objects(pyo.Constraint, active=True)))) > MAX_ROWS:
            raise InputError(f"adds {count:,} constraints, and the limit is {MAX_ROWS:,}; add fewer")
        super().__init__(block, variables, _objective(self.extra_cost))
        if (count := len(self.program.rows.data)) > MAX_ENTRIES:
            raise InputError(f"adds {count:,} terms, and the limit is {MAX_ENTRIES:,}; add fewer")
        self.require_solvable()
        self.idle[: len(numbered)] = False
        self.program = self.program.fixing(self.idle, self.program.tidied(np.zeros(len(self.idle))))
        self.side, self._signs = self._side_rows(np.array(list(numbered), dtype=np.int64), block)
        self._require_bounded_cost()

    def _side_rows(self, decisions: Ints, block: UserBlock) -> tuple[SideRows, Floats]:
        self._require_ordered_bounds()
        assignments = int(np.searchsorted(decisions, block.assigned.decisions.assignments))
        side, signs = derived(self.program, decisions, assignments, self._definitions(block))
        return replace(side, name_of=self.name_of, variable_name=lambda at: self.variables[at].name), signs

    def _definitions(self, block: UserBlock) -> Ints:
        """By row: the column of the helper that it defines."""
        given, one_way = np.full(len(self.constraints), LIMIT), {}
        row_of = {id(each): row for row, each in enumerate(self.constraints)} if block._helpers else {}
        for name, variable, rows, implied in block._helpers:
            column = self.column_of(variable)
            if column is not None and self.program.lower[column] < self.program.upper[column]:
                given[[row_of[id(each)] for each in rows]] = column
                if implied is not None and not variable.lb:
                    given[row_of[id(implied)]] = IMPLIED
            if implied is None and name in _ONE_WAY:
                one_way[column] = name
        self._require_not_pushed_up(one_way, given)
        return given

    def _require_not_pushed_up(self, helpers: dict[int | None, str], given: Ints) -> None:
        """A MIP would simply set such a maximum higher."""
        if None in helpers:
            raise InputError(f"a {helpers[None]} is fixed; {_ONE_WAY[helpers[None]]}")
        program, (data, columns, starts) = self.program, self.program.rows
        rows, is_helper = (
            np.repeat(np.arange(len(given)), np.diff(starts)),
            np.isin(columns, np.array([*helpers], dtype=np.int64)),
        )
        pushes = np.where(data < 0, program.most[rows] < np.inf, program.least[rows] > -np.inf)
        faults = np.flatnonzero(is_helper & pushes & (given[rows] != columns))[:1]
        owners = [(self.constraints[rows[at]], helpers[columns[at]]) for at in faults]
        owners += [(self.objective, name) for at, name in helpers.items() if program.cost[at] < 0]
        for owner, name in owners[:1]:
            raise ComponentError(owner, f"pushes a {name} the wrong way; {_ONE_WAY[name]}")

    def _require_ordered_bounds(self) -> None:
        for column in np.flatnonzero(self.program.lower > self.program.upper)[:1]:
            raise ComponentError(self.variables[column], "has no value within its bounds; widen them")

    def _require_bounded_cost(self) -> None:
        program = self.side.program
        unbounded = np.isinf(np.where(program.cost > 0, program.lower, program.upper)) & (program.cost != 0)
        for column in np.flatnonzero(unbounded)[:1]:
            name = self.variables[column].name
            raise ComponentError(self.objective, f"has no lower limit by the bounds of {name}; give it some")
        if abs(program.cost).max(initial=0) >= LARGEST:
            raise ComponentError(self.objective, f"has a weight of {LARGEST:g} or more; scale it down")

    def name_of(self, origin: int) -> str:
        """The rows of a variable's bounds are numbered after the constraints."""
        count = len(self.constraints)
        return str((self.constraints[origin] if origin < count else self.variables[origin - count]).name)

    def words_of(self, origin: int) -> str:
        name, starts = self.name_of(origin), self.program.rows.indptr
        if origin >= len(self.constraints):
            return f"{name} stays within its bounds"
        if (terms := starts[origin + 1] - starts[origin]) <= _LONGEST_SPELT_OUT:
            return f"{name}: {' '.join(str(self.constraints[origin].expr).split())}"
        limits = (("at least", self.program.least[origin]), ("at most", self.program.most[origin]))
        ends = " and ".join(f"{words} {limit:g}" for words, limit in limits if np.isfinite(limit))
        return f"{name}: a sum of {terms} terms is {ends}"

    def attach_to(self, model: Any) -> None:
        """To a formulation whose `side` are the same decisions. The block becomes its `constraints`."""
        model.constraints = self.model
        add_rows(
            model, "constraint_decisions", (self.variables[at] == each for at, each in model.side.items())
        )
        model.cost.expr = model.cost.expr + self.objective.expr

    def judge(self, values: Floats, noise: Floats) -> tuple[float, list[Violation]]:
        """The extra cost and the broken constraints, at these values of `side`'s columns."""
        values = self._signs * values
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        broken = [*self._outside_bounds(values, noise)]
        for row, missed in self._missed(values, noise):
            words = self.words_of(row) if len(broken) < _MOST_SPELT_OUT else f"{self.name_of(row)}: one more"
            broken.append(Violation(self.name_of(row), f"{words}, which is missed by {missed:g}"))
        return float(pyo.value(self.objective)), broken

    def _missed(self, values: Floats, noise: Floats) -> Iterator[tuple[int, float]]:
        data, columns, starts = self.program.rows
        rows, slack = np.repeat(np.arange(len(starts) - 1), np.diff(starts)), 2 * noise + 1e-11 * abs(values)
        allowances = 4 * TOLERANCE + totals(rows, abs(data) * (slack[columns] + 2e-12), len(starts) - 1)
        for row, (constraint, allowed) in enumerate(zip(self.constraints, allowances.tolist(), strict=True)):
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            value = pyo.value(body)
            missed = max(0 if least is None else least - value, 0 if most is None else value - most)
            if missed > allowed:
                yield row, missed

    def _outside_bounds(self, values: Floats, noise: Floats) -> Iterator[Violation]:
        lower, upper = self.program.lower, self.program.upper
        for at in np.flatnonzero(np.maximum(lower - values, values - upper) > 2 * noise + 4 * TOLERANCE):
            name, limits = self.variables[at].name, f"{lower[at]:g} to {upper[at]:g}"
            yield Violation(name, f"{name} would have to be {values[at]:g}, and its range is {limits}")


def _close_decisions(block: UserBlock) -> dict[int, Any]:
    """The decisions in use, by number. One that the user has fixed or bounded gets a constraint instead."""
    numbered = {}
    for variable in block._decision_variables:
        variable.is_closed = True
        for key, member in variable.made().items():
            if key in variable.numbers:
                numbered[variable.numbers[key]] = member
                if member.fixed or member._lb is not None or member._ub is not None:
                    _constrain_instead(block, variable, key, member)
    return dict(sorted(numbered.items()))


def _constrain_instead(block: UserBlock, variable: DecisionVar, key: Any, member: Any) -> None:
    limits = variable.decisions.limits(variable.numbers[key])
    if member.fixed or member.bounds != limits:
        if member.fixed and member.value is None:
            raise InputError(f"{member.name} is fixed at no value; write fix(0) or fix(1)")
        if block.component(name := f"fixed_{variable.kind}") is None:
            block.add_component(name, pyo.Constraint(pyo.Any))
        least, most = (member.value,) * 2 if member.fixed else member.bounds
        member.unfix()
        member.bounds = limits
        block.component(name)[key] = least, member, most


def _extra_cost(block: UserBlock) -> Any:
    given: Any = getattr(block, EXTRA_COST, None)
    for each in block.component_data_objects(pyo.Objective, active=True):
        if not each.is_minimizing() or each is not given:
            raise ComponentError(each, f"is an objective; set model.{EXTRA_COST} to a cost to minimise")
    if isinstance(given, Component) and given.is_indexed():
        raise ComponentError(given, "is indexed; make it one sum")
    if isinstance(given, pyo.Objective):
        given.deactivate()
    costs = ([] if given is None else [getattr(given, "expr", given)]) + block._penalties
    return costs or None


def _objective(costs: list[Any] | None) -> Any:
    objective = pyo.Objective(name=EXTRA_COST)
    objective.construct()
    try:
        objective.set_value(pyo.quicksum(costs or ()))
    except (TypeError, ValueError):
        raise ComponentError(objective, "is no number or linear expression; make it one sum") from None
    return objective
