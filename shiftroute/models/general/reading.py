"""A Pyomo model, read once into a program. Nothing of it changes but its variables' values."""

import math
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent, ComponentBase
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn import generate_standard_repn

from shiftroute.errors import InputError
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.mip.program import INFINITE, LARGEST, TOLERANCE, Program, SparseRows, rounded_inwards
from shiftroute.problems.verdict import Verdict, Violation
from shiftroute.search.result import Sense

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
_NUMBERS = (int, float, np.float64, np.int64)
_GIVE_VALUES = "give each parameter and each fixed variable a value"
_SMALLEST = 1e-9


class ComponentError(InputError):
    """A fault in one constraint, variable or objective."""

    def __init__(self, component: Any, fault: str) -> None:
        super().__init__(f"{component.name} {fault}")
        self.component = component

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class LinearModel:
    """Its `program` has a column for each of `variables`, and a row for each of `constraints`."""

    def __init__(self, model: Any, variables: list[Any] | None = None, objective: Any = None) -> None:
        self.model, self.objective = model, _sole_objective(model) if objective is None else objective
        self.sense: Sense = "min" if self.objective.is_minimizing() else "max"
        if variables is None:
            variables = [each for each in distinct(model.component_data_objects(pyo.Var)) if not each.fixed]
        self.variables = variables
        self._column = {id(each): index for index, each in enumerate(self.variables)}
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self.program = self._program()
        self.idle = self.program.cost == 0
        """By column: whether it is in no row and has no cost. Solvers give such a variable no value."""
        self.idle[self.program.rows.indices] = False

    def values(self) -> Floats:
        """NaN for a variable without one."""
        return np.array([each.value for each in self.variables], dtype=float)

    def column_of(self, variable: Any) -> int | None:
        return self._column.get(id(variable))

    def require_solvable(self) -> None:
        """A solver drops such a coefficient, or its row, without a word."""
        matrix = self.program.rows
        for entry in np.flatnonzero((abs(matrix.data) <= _SMALLEST) | (abs(matrix.data) >= LARGEST))[:1]:
            raise ComponentError(
                self.constraints[np.searchsorted(matrix.indptr, entry, side="right") - 1],
                f"has the coefficient {matrix.data[entry]:g}; make it 0, or scale it to between "
                f"{_SMALLEST:g} and {LARGEST:g}",
            )

    def _program(self) -> Program:
        starts, columns, weights, least, most = [0], [], [], [], []
        for constraint in self.constraints:
            low, body, high = _parts_of(constraint)
            own, coefficients, constant = self._plain_sum(body) or self._linear(constraint, body)
            columns += own
            weights += coefficients
            starts.append(len(columns))
            least.append(low - constant)
            most.append(high - constant)
        own, coefficients, constant = self._linear(self.objective, self.objective.expr)
        sign, count = 1 if self.sense == "min" else -1, len(self.variables)
        rows = np.repeat(np.arange(len(least)), np.diff(starts))
        matrix = SparseRows.of(
            rows, np.array(columns, np.int64), np.array(weights, float), (len(least), count)
        )
        cost = sign * np.bincount(np.array(own, dtype=np.int64), coefficients, count).astype(float)
        return Program(
            matrix, np.array(least), np.array(most), *_domains(self.variables), cost, sign * constant
        )

    def _plain_sum(self, body: Any) -> tuple[list[int], list[float], float] | None:
        """A short cut for most rows: numbers times variables that are not fixed."""
        if type(body) is not LinearExpression:
            return None
        columns, weights, position = [], [], self._column
        for term in body.args:
            weight, variable = term.args if type(term) is MonomialTermExpression else (1, term)
            if type(weight) not in _NUMBERS or (column := position.get(id(variable))) is None:
                return None
            columns.append(column)
            weights.append(weight)
        return (columns, weights, 0.0) if math.isfinite(sum(weights)) else None

    def _linear(self, owner: Any, expression: Any) -> tuple[list[int], list[float], float]:
        try:
            form = generate_standard_repn(expression, quadratic=False)
            numbers = [float(each) for each in (*form.linear_coefs, form.constant)]
        except (ValueError, TypeError, ArithmeticError) as error:
            raise ComponentError(
                owner, f"cannot be evaluated ({str(error).strip()}); {_GIVE_VALUES}"
            ) from None
        if not form.is_linear():
            raise ComponentError(owner, "is not linear; linearise it, or fix the variables that make it so")
        if not np.isfinite(sum(numbers)):
            raise ComponentError(owner, "holds an infinite number or NaN; correct it")
        for variable in form.linear_vars:
            if id(variable) not in self._column:  # it lies outside this block, or in a deactivated one
                self._column[id(variable)] = len(self.variables)
                self.variables.append(variable)
        return [self._column[id(each)] for each in form.linear_vars], numbers[:-1], numbers[-1]


class ReadModel(LinearModel):
    """A user's model, which is refused unless solvers can take it as it stands."""

    def __init__(self, model: Any) -> None:
        require_plain(model)
        super().__init__(model)
        self.require_solvable()
        self.program = self.program.fixing(self.idle, np.zeros(len(self.variables)))
        self.first_values = self._held = self.values()

    def hold(self, values: Floats, for_unset: float = np.nan) -> None:
        """Puts the values into the model. A variable that nothing depends on keeps its own, if it has one."""
        values = np.where(self.idle, np.nan_to_num(self.first_values, nan=for_unset), values)
        for index in np.flatnonzero(values != self._held).tolist():
            self.variables[index].set_value(None if np.isnan(value := float(values[index])) else value, True)
        self._held = values

    def reread(self) -> Floats:
        """The values, after a user's function has changed them."""
        self._held = self.values()
        return self._held

    def columns_of(self, given: Any, where: str) -> Ints:
        """Of the integer variables among those given: single, indexed, sliced, or in any nesting of lists."""
        found = [self._own_column(each, where) for each in _flattened(given, where)]
        columns = np.unique([each for each in found if each is not None]).astype(np.int64)
        return columns[self.program.whole[columns]]

    def verdict(self, values: Floats) -> Verdict:
        """By Pyomo's own evaluation of the model, which shares no code with the program."""
        self.hold(values, for_unset=0.0)
        used = compress(self.variables, ~self.idle)
        broken = [
            Violation(each.name, f"{each.name} is outside its domain") for each in used if _is_astray(each)
        ]
        for constraint, allowed in zip(self.constraints, 2 * self.program.allowance(values), strict=True):
            if (slack := constraint.slack()) < -allowed:
                broken.append(Violation(constraint.name, f"{constraint.name} is off by {-slack:g}"))
        terms = {self.objective.name: float(pyo.value(self.objective))}
        return Verdict(terms, terms, tuple(broken))

    def _own_column(self, variable: Any, where: str) -> int | None:
        if id(variable) not in self._column and variable.model() is not self.model.model():
            raise InputError(f"{where}: {variable.name} belongs to another model; use this model's variables")
        return self.column_of(variable)


def is_one_variable(given: Any) -> bool:
    return isinstance(given, VarData)


def require_plain(model: Any) -> None:
    if not isinstance(model, BlockData) or not model.is_constructed():
        raise InputError(
            f"this {type(model).__name__} cannot be searched; give a ConcreteModel, or call create_instance"
        )
    for each in model.component_objects(active=True):
        has_rules = isinstance(each, ActiveComponent) or each.ctype.__name__ == "DerivativeVar"
        if has_rules and each.ctype not in _UNDERSTOOD and len(each):
            raise ComponentError(
                each,
                f"is a {each.ctype.__name__}; turn it into linear constraints first, "
                "as with TransformationFactory('gdp.bigm') or Piecewise(pw_repn='INC')",
            )


def _sole_objective(model: Any) -> Any:
    if len(objectives := list(model.component_data_objects(pyo.Objective, active=True))) != 1:
        raise InputError(f"the model has {len(objectives)} active objectives; give it exactly one")
    return objectives[0]


def distinct(variables: Iterable[Any]) -> list[Any]:
    """A Reference lists a variable a second time."""
    return list({id(each): each for each in variables}.values())


def _domains(variables: list[Any]) -> tuple[Floats, Floats, Any]:
    kinds = {id(each.domain): each for each in variables}
    for each in kinds.values():
        if not each.is_integer() and not each.is_continuous():
            raise ComponentError(each, f"has the domain {each.domain.name}; use an integer or a real one")
    integral = {key for key, each in kinds.items() if each.is_integer()}
    whole = np.array([id(each.domain) in integral for each in variables], dtype=bool)
    lower, upper = np.reshape([_limits_of(each) for each in variables], (-1, 2)).T
    return *rounded_inwards(lower, upper, whole), whole


def _limit(value: float | None, otherwise: float) -> float:
    return otherwise if value is None or (value if otherwise > 0 else -value) >= INFINITE else float(value)


def _limits_of(variable: Any) -> tuple[float, float]:
    try:
        lower, upper = variable.bounds
    except (ValueError, TypeError, ArithmeticError):
        raise _unevaluable(variable) from None
    return _limit(lower, -np.inf), _limit(upper, np.inf)


def _parts_of(constraint: Any) -> tuple[float, Any, float]:
    try:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
    except (ValueError, TypeError, ArithmeticError):
        raise _unevaluable(constraint) from None
    return _limit(lower, -np.inf), body, _limit(upper, np.inf)


def _unevaluable(owner: Any) -> InputError:
    return InputError(f"a limit of {owner.name} cannot be evaluated; {_GIVE_VALUES}")


def _is_astray(variable: Any) -> bool:
    (low, high), value = _limits_of(variable), variable.value
    return not low - TOLERANCE <= value <= high + TOLERANCE or bool(variable.is_integer() and value % 1)


def _flattened(given: Any, where: str) -> Iterator[Any]:
    if isinstance(given, VarData):
        yield given
    elif isinstance(given, BlockData):
        yield from given.component_data_objects(pyo.Var)
    elif isinstance(given, ComponentBase) and not isinstance(given, pyo.Var | pyo.Block):
        raise InputError(f"{where}: {given} is not a variable; give variables or blocks")
    elif isinstance(given, pyo.Var | pyo.Block | dict):
        yield from _flattened(list(given.values()), where)
    elif isinstance(given, Iterable | IndexedComponent_slice) and not isinstance(given, str):
        for each in given:
            yield from _flattened(each, where)
    else:
        raise InputError(f"{where}: {given!r:.60} is not a variable; give the model's own, as in model.x[3]")
