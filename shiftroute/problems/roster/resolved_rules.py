"""Rules with their words resolved. A contract's limit becomes one where it is soft, or meets fixed days."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from shiftroute.problems.roster.day_kinds import OFF, PLANNED_OFF, RESTING, Day, Off, chosen_days, step_of
from shiftroute.problems.roster.fixed_days import FixedDays
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.rules import Rule
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.time.horizon import Horizon

HARD = math.inf
_WEEKEND = ("sat", "sun")


@dataclass(frozen=True)
class Resolved:
    kind: str
    name: str
    shifts: frozenset[Day]
    days: frozenset[int] | None = None
    """None for all."""
    least: float = 0
    most: float = math.inf
    """Hours are held as minutes."""
    unit: str = "shifts"
    weight: float = HARD
    """For each unit of `least` and `most`, or else for each breach."""
    weekly: bool = False
    window: int = 0
    cycle: tuple[int, ...] = ()
    """Exactly so many in each week, in place of `least` and `most`."""
    counts_leave: bool = False
    steps: tuple[frozenset[Day], ...] = ()
    holds_at_the_ends: bool = False
    """Whether a run has its minimum at the roster's ends too."""

    @property
    def is_hard(self) -> bool:
        return self.weight == HARD

    @property
    def scale(self) -> int:
        """How many of its amounts make one of the user's units."""
        return HOUR if self.unit == "hours" and self.kind != "rest" else 1

    def holds_on(self, day: int) -> bool:
        return self.days is None or day in self.days

    def around_a_run(self, shifts: Mapping[str, object]) -> tuple[frozenset[Day], frozenset[Day]]:
        """The days before and after a run that must have its minimum.

        A run that sickness cuts short need not, and nor need a run of rest beside any leave.
        """
        others = frozenset[Day](shifts) - self.shifts
        return (others, others) if Off.REST in self.shifts else (others | set(Off), others | PLANNED_OFF)

    def sides(self) -> Iterator["Resolved"]:
        """Its minimum and its maximum, each as a rule of its own."""
        if self.cycle or self.kind not in ("run", "count"):
            yield self
            return
        if self.least:
            yield replace(self, most=math.inf)
        if self.most < math.inf:
            yield replace(self, least=0)


class Setting(NamedTuple):
    """What rules need to know of their instance."""

    horizon: Horizon
    lengths: Mapping[str, int]
    spans: Mapping[str, tuple[float, float] | None]
    history: int
    """How many days of it there are."""


def setting_of(instance: Instance) -> Setting:
    lengths, spans = ({each.id: getattr(each, key) for each in instance.shifts} for key in ("length", "span"))
    first = min(
        (instance.horizon.resolve(day)[0] for day in {row.day for row in instance.history}), default=0
    )
    return Setting(instance.horizon, lengths, spans, -first)


@dataclass(frozen=True, eq=False)
class LineRule:
    """A rule for one person, with the fixed days that it sees."""

    rule: Resolved
    fixed: FixedDays
    setting: Setting
    is_waived: bool = False
    """Whether it overlooks the history, as it could not be kept otherwise."""

    @cached_property
    def known(self) -> Mapping[int, Day]:
        days, rule = self.fixed.days, self.rule
        if self.is_waived:
            days = {day: kind for day, kind in days.items() if day >= 0}
        if rule.kind != "run" or Off.REST in rule.shifts:
            return days
        has_start = (self.fixed.first < 0 or rule.holds_at_the_ends) and not self.is_waived
        ends = [self.fixed.first - 1] * has_start + [self.setting.horizon.days] * rule.holds_at_the_ends
        return {**dict.fromkeys(ends, Off.REST), **days}

    @cached_property
    def first(self) -> int:
        return min(0, min(self.known, default=0))


def resolved(rule: Rule, instance: Instance) -> Resolved:
    ids = dict.fromkeys(shift.id for shift in instance.shifts)
    shifts = frozenset[Day](
        day for each in rule.shifts or ids for day in ([each] if each in ids else RESTING)
    )
    is_weekend = rule.unit == "weekends" or rule.rule == "all_or_none"
    days = rule.days or (_WEEKEND if is_weekend else ())
    least, most = (
        limit if limit is None or rule.unit != "hours" else round(HOUR * limit)
        for limit in (rule.min, 1 if rule.rule == "apart" else rule.max)
    )
    found = Resolved(
        rule.rule,
        rule.label,
        shifts,
        chosen_days(days, instance.horizon) if days else None,
        least or 0,
        math.inf if most is None else most,
        rule.unit or "shifts",
        weekly=rule.per == "week",
        window=rule.window or 0,
        counts_leave=shifts.issuperset(ids) and rule.unit != "weekends",
        steps=tuple(step_of(text, ids) for text in rule.pattern),
        holds_at_the_ends=rule.weight is None and OFF not in map(str.lower, set(rule.shifts) - set(ids)),
    )
    return replace(found, weight=HARD if rule.weight is None else rule.weight / found.scale)
