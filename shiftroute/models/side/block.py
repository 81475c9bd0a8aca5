"""The Pyomo block that a user's function is given."""

from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.base.var import IndexedVar, VarData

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
        sets = (pyo.Set(initialize=axis, dimen=_width(axis)) for axis in decisions.axes[kind])
        super().__init__(*sets, dense=False)
        self.kind, self.decisions, self.former = kind, decisions, former
        self.numbers: dict[Key, int] = {}
        self.is_closed = False
        self._found: tuple[Key, int, Decisions] | None = None

    def __len__(self) -> int:
        return len(self._data if self.is_closed else self._index_set)

    def __contains__(self, index: Any) -> bool:
        return index in (self._data if self.is_closed else self._index_set)

    def made(self) -> dict[Key, Any]:
        return dict(self._data)

    def _validate_index(self, index: Any) -> Any:
        key = index if type(index) is tuple else (index,)
        if tuple in map(type, key):
            key = tuple(part for each in key for part in (each if type(each) is tuple else (each,)))
        if Ellipsis in key or slice in map(type, key):
            return self._processUnhashableIndex(key)
        self._found = self._find(key)
        return self._found[0]

    def _find(self, key: Key) -> tuple[Key, int, Decisions]:
        try:
            return *self.decisions.find(self.kind, key), self.decisions
        except InputError:
            if self.former is None:
                raise
        return *self.former.find(self.kind, key), self.former

    def _getitem_when_not_present(self, index: Key) -> Any:
        if self.is_closed:
            raise InputError(f"{self.kind}{list(index)} was not used by the constraints, so it is not linked")
        if len(self._data) >= MAX_DECISIONS:
            raise InputError(f"more than {MAX_DECISIONS:,} decisions are used; name fewer")
        _, number, owner = self._found if self._found and self._found[0] is index else self._find(index)
        member = self._data[index] = VarData(self)  # in a third of the time of Pyomo's general way
        member._index, member._domain = index, pyo.Binary if self.kind == "assigned" else pyo.Reals
        if self.kind != "assigned":
            member.bounds = owner.limits(number)
        if owner is self.decisions:
            self.numbers[index] = number
        elif self.kind == "assigned":
            member.setub(0)
        return member


def _width(axis: Any) -> int:
    return len(axis[0]) if len(axis) and type(axis[0]) is tuple else 1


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
        if (
            name == EXTRA_COST
            and isinstance(value, Component)
            and value.parent_block() is not None
            and value is not present
        ):
            value = pyo.Expression(expr=value)  # a component cannot have two names
        super().__setattr__(name, value)
