"""One person's limits and rules, as the checker, the model and the kernels read them."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from shiftroute.errors import quote
from shiftroute.problems.roster.fixed_days import FixedDays
from shiftroute.problems.roster.resolved_rules import LineRule
from shiftroute.problems.schema.dates import WEEKDAY_NAMES


class Range(NamedTuple):
    least: int = 0
    most: float = math.inf


class Count(NamedTuple):
    """Which shifts a limit counts. None stands for any weekday, or any shift type."""

    weekday: int | None
    shift: str | None

    @property
    def rule(self) -> str:
        return "shifts" if self.weekday is None else "weekdays" if self.shift is None else "weekday_shifts"

    def __str__(self) -> str:
        on = "" if self.weekday is None else f" on {WEEKDAY_NAMES[self.weekday]}s"
        return f"shifts{on}" if self.shift is None else f"{quote(self.shift)} shifts{on}"


@dataclass(frozen=True)
class Terms:
    """One person's hard limits, which are their contract's with their own laid over them; and their rules."""

    id: str
    days_off: frozenset[int]
    """With those of leave."""
    counts: dict[Count, Range]
    weekly_shifts: tuple[Range, ...]
    """For each of the horizon's weeks."""
    minutes: Range
    weekly_minutes: float
    work_run: Range
    rest_run: Range
    weekends: float
    fixed: FixedDays = field(default_factory=FixedDays)
    rules: tuple[LineRule, ...] = ()

    @property
    def leave_labels(self) -> dict[int, str]:
        """By day of the roster."""
        return {day: row.label for day, row in self.fixed.leave.items() if day in self.days_off}

    def cap(self, weekday: int | None, shift: str | None) -> float:
        return self.counts.get(Count(weekday, shift), Range()).most
