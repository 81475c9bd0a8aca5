"""What ties a new plan to the previous one: pins, which are hard, and a cost for each change.

Each problem's `bookings` module turns a plan into bookings, so these rules are written once for all six.
"""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.verdict import Verdict, Violation

AnyPlan = TypeVar("AnyPlan", bound=BasePlan)
Key = tuple[str | int, ...]

# People round the times that they write.
ROUNDING = 1e-3
PINS_CLASH = "the pins cannot all hold"
# As the number of a former worker or shift: there was none, or the instance no longer has it.
GONE = -1


class PinsClash(Exception):
    """It is proven that no plan keeps the pins. A method may raise it, which ends the run as infeasible."""


def surcharges(former: Ints, choices: int, pinned: Flags, fees: Floats | float) -> Floats:
    """By decision and choice: what it costs to differ from the former one, and infinite against a pin."""
    dues = np.where(pinned, np.inf, fees)
    return np.where(former[..., None] == np.arange(choices), 0.0, dues[..., None])


def spelt(name: str) -> str:
    """A name as a booking's value. It is never cut short, as values are compared."""
    return quote(name, 2_000)


class Booking(NamedTuple):
    """One decision of a plan, such as who makes a visit, in the user's names."""

    subject: str
    """What is decided, as in `visit "insulin"`."""
    value: str
    """The decision, as in `"Ana"`. Another value, or none, is a change."""
    start: float
    """In minutes from the first midnight. A pin holds it too."""
    names: Mapping[str, str]
    """By kind, such as "worker": the ids that a pin may name it by."""
    detail: Hashable = None
    """What else a pin holds, though it is free to change without one."""
    follows: Key | None = None
    """If the value names another booking: a pin holds the value only if that one is pinned too."""
    counts: bool = True
    """False if it can be pinned, but changing it is neither listed nor charged."""
    aside: str = ""
    """What follows the value in a list of changes, though it is no change by itself."""


Bookings = dict[Key, Booking]


@dataclass(frozen=True)
class Change:
    """A decision of the reference plan that the new one makes otherwise, or drops (`after` is None)."""

    subject: str
    before: str
    after: str | None


@dataclass(frozen=True)
class ReferencePlan(Generic[AnyPlan]):
    """The reference plan, which may break today's rules. Without pins or a cost, it is only a hint."""

    plan: AnyPlan
    """Without whatever names something that the instance lacks."""
    bookings: Bookings
    """Of subjects that the instance has. A value may be one that it lacks, such as an absent worker."""
    pinned: frozenset[Key] = field(default_factory=frozenset)
    now: float = -math.inf
    """Every booking that starts earlier is pinned, and no other may start earlier."""
    change_cost: float = 0.0

    @property
    def has_pins(self) -> bool:
        return bool(self.pinned) or self.now > -math.inf

    @property
    def binds(self) -> bool:
        return self.has_pins or self.change_cost > 0

    def holds_value(self, key: Key) -> bool:
        leader = self.bookings[key].follows
        return key in self.pinned and (leader is None or leader in self.pinned)

    def changes(self, new: Bookings) -> list[Change]:
        return [
            Change(old.subject, old.value + old.aside, after and after.value + after.aside)
            for key, old in self.bookings.items()
            if old.counts and (not (after := new.get(key)) or after.value != old.value)
        ]

    def broken_pins(self, new: Bookings) -> Iterator[str]:
        for key, old in self.bookings.items():
            if key in self.pinned and not self._is_kept(key, new.get(key)):
                yield f"{old.subject} is pinned to {old.value}, and has changed"
        for key, booking in new.items():
            if key not in self.pinned and booking.start < self.now - ROUNDING:
                yield f"{booking.subject} is new, and starts before {format_clock(self.now)}"

    def _is_kept(self, key: Key, new: Booking | None) -> bool:
        old = self.bookings[key]
        if new is None or abs(new.start - old.start) > ROUNDING or new.detail != old.detail:
            return False
        return new.value == old.value or not self.holds_value(key)

    def judge(self, verdict: Verdict, new: Bookings, sense: str) -> Verdict:
        """The checker's verdict, with the rule `pins` and the term `changes`."""
        broken = tuple(Violation("pins", message) for message in self.broken_pins(new))
        verdict = replace(verdict, violations=(*verdict.violations, *broken))
        if not self.change_cost:
            return verdict
        count = float(len(self.changes(new)))
        cost = self.change_cost * count
        terms = verdict.terms | {"changes": cost if sense == "min" else 0.0 - cost}
        return replace(verdict, terms=terms, amounts=verdict.amounts | {"changes": count})
