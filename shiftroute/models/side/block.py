"""The Pyomo block that a user's function is given."""

from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.base.var import IndexedVar, VarData
from pyomo.core.expr import RelationalExpression

from shiftroute.errors import InputError
from shiftroute.problems.side.decisions import Decisions, Key

EXTRA_COST = "extra_cost"
MAX_DECISIONS = 3_000_000


class Helper(NamedTuple):
    """A variable that is the largest of some terms."""

    name: str
    variable: Any
    rows: list[Any]
    implied: Any = None
    """A row that keeps it from being any larger. Without one, nothing may push it up."""


class DecisionVar(IndexedVar):  # type: ignore[misc]
    """It acts as a dense variable, but makes each member on first use, as there may be millions."""

    def __init__(self, kind: str, decisions: Decisions, former: Decisions | None) -> None:
        """An id that only the `former` instance has is no error: nothing is assigned to it."""
        pairs = zip(decisions.axes[kind], (former or decisions).axes[kind], strict=True)
        axes = (list(dict.fromkeys([*own, *others])) for own, others in pairs)
        sets = (pyo.Set(initialize=axis, dimen=_width(axis)) for axis in axes)
        super().__init__(*sets, dense=False)
        self.kind, self.decisions, self.former = kind, decisions, former
        self.numbers: dict[Key, int] = {}
        self.is_closed = False
        self._found: tuple[Key, int, Decisions] | None = None

    def __len__(self) -> int:
        return len(self._data if self.is_closed else self._index_set)

    def __contains__(self, index: Any) -> bool:
        return index in (self._data if self.is_closed else self._index_set)

    def keys(self, *order: Any, **named: Any) -> Any:
        return iter(self._data) if self.is_closed else super().keys(*order, **named)

    def made(self) -> dict[Key, Any]:
        return dict(self._data)

    def _validate_index(self, index: Any) -> Any:
        if Ellipsis in (key := _flat(index)) or slice in map(type, key):
            return self._processUnhashableIndex(key)
        self._found = self._find(key)
        return self._found[0]

    def _processUnhashableIndex(self, index: Any) -> Any:
        """Pyomo's slice would be silently empty for a misspelt id, or for a day that is a date."""
        key = _flat(index)
        if Ellipsis in key:
            at, missing = key.index(Ellipsis), 1 + len(self.decisions.parts[self.kind]) - len(key)
            key = (*key[:at], *[slice(None)] * missing, *key[at + 1 :])
        key = self._spelt(key)[0]
        return super()._processUnhashableIndex(key) if slice in map(type, key) else key

    def _spelt(self, key: Key) -> tuple[Key, Decisions]:
        if len(key) != len(parts := self.decisions.parts[self.kind]):
            given = ", ".join(map(repr, key))
            raise InputError(
                f"{self.kind}[{given:.80}] is no decision; write {self.kind}[{', '.join(parts)}]"
            )
        try:
            return self.decisions.spelt(key), self.decisions
        except InputError:
            if self.former is None:
                raise
        return self.former.spelt(key), self.former

    def _find(self, key: Key) -> tuple[Key, int, Decisions]:
        key, owner = self._spelt(key)
        return key, owner.number(key), owner

    def _getitem_when_not_present(self, index: Key) -> Any:
        if self.is_closed:
            raise InputError(f"{self.kind}{list(index)} was not used by the constraints, so it is not linked")
        if len(self._data) >= MAX_DECISIONS:
            raise InputError(f"more than {MAX_DECISIONS:,} decisions are used; name fewer")
        _, number, owner = self._found if self._found and self._found[0] is index else self._find(index)
        member = self._data[index] = VarData(self)  # Pyomo's own way calls a rule for each member
        member._index, member._domain = index, pyo.Binary if self.kind == "assigned" else pyo.Reals
        if self.kind != "assigned":
            member.bounds = owner.limits(number)
        if owner is self.decisions:
            self.numbers[index] = number
        elif self.kind == "assigned":
            member.setub(0)
        return member


def _flat(index: Any) -> Key:
    key = index if type(index) is tuple else (index,)
    if tuple not in map(type, key):
        return key
    return tuple(part for each in key for part in (each if type(each) is tuple else (each,)))


def _width(axis: Any) -> int | None:
    return None if not len(axis) else len(axis[0]) if type(axis[0]) is tuple else 1


class UserBlock(pyo.ConcreteModel):  # type: ignore[misc]
    @classmethod
    def of(cls, decisions: Decisions, former: Decisions | None = None) -> "UserBlock":
        block = cls(name="constraints")
        for kind in decisions.axes:
            block.add_component(kind, DecisionVar(kind, decisions, former))
        block._decision_variables = [block.component(kind) for kind in decisions.axes]
        block._helpers, block._penalties = [], []
        return block

    def __setattr__(self, name: str, value: Any) -> None:
        """Pyomo would only log that rows are lost."""
        present = self.__dict__.get(name)
        if isinstance(present, Component) and isinstance(value, Component) and value is not present:
            raise InputError(
                f"model.{name} exists already; use another name, or add rows to a ConstraintList"
            )
        if isinstance(value, RelationalExpression):
            raise InputError(f"model.{name} is no constraint yet; write pyo.Constraint(expr=...)")
        if (
            name == EXTRA_COST
            and value is not present
            and isinstance(value, Component)
            and value.parent_block() is not None
        ):
            value = pyo.Expression(expr=value)  # a component cannot have two names
        super().__setattr__(name, value)
