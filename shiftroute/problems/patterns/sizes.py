"""Limits on an instance's totals, which raw data can be seen to pass before it is validated."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate
from typing import Any

from shiftroute.problems.patterns.parts import MAX_PEOPLE, is_rest
from shiftroute.problems.schema.fields import FieldError, as_list
from shiftroute.problems.schema.sizes import FEW_ROWS, items

MAX_DEMAND_HOURS = 10_000_000
# Weeks times the shifts written in all patterns: the size of the table of every pattern from every start.
MAX_UNROLLED = 20_000_000
# The weeks of each employee's preferred patterns, added up.
MAX_PREFERRED_OPTIONS = 20_000_000


def require_few_unrolled(shifts: int, weeks: int) -> None:
    if shifts * weeks > MAX_UNROLLED:
        reason = f"{shifts:,} of their shifts times {weeks} weeks pass the limit of {MAX_UNROLLED:,}"
        raise FieldError(("patterns",), f"{reason}; remove those that nobody would work")


def require_few_options(weeks: int) -> None:
    if weeks > MAX_PREFERRED_OPTIONS:
        reason = (
            f"preferred patterns have {weeks:,} weeks or more, and the limit is {MAX_PREFERRED_OPTIONS:,}"
        )
        raise FieldError(("employees",), f"{reason}; list fewer, or none with rules.preferred_only false")


def require_few_hours(hours: float) -> None:
    if hours > MAX_DEMAND_HOURS:
        reason = f"adds up to {hours:,.0f} hours or more, and the limit is {MAX_DEMAND_HOURS:,}"
        raise FieldError(("demand",), f"{reason}; split the region up")


def check_totals(data: Mapping[str, Any], weeks: int) -> None:
    """Each count stops as soon as it passes its limit."""
    patterns = [each for each in items(data, "patterns") if isinstance(each, dict)]
    for shifts in accumulate(_shifts_in(items(each, "weeks")) for each in patterns):
        require_few_unrolled(shifts, weeks)
    lengths = {str(each.get("id")): len(items(each, "weeks")) for each in patterns}
    preferred = (map(str, items(each, "preferred_patterns")) for each in items(data, "employees"))
    for options in accumulate(sum(filter(None, map(lengths.get, names))) for names in preferred):
        require_few_options(options)
    if len(rows := items(data, "demand")) > FEW_ROWS:
        for hours in accumulate(_first_hours_of_single_days(rows, 7 * weeks)):
            require_few_hours(hours)


def _shifts_in(weeks: Iterable[Any]) -> int:
    days = (day for week in weeks if isinstance(week, list) for day in week)
    return sum(not is_rest(shift) for day in days for shift in as_list(day))


def _first_hours_of_single_days(rows: Iterable[Any], days: int) -> Iterator[float]:
    """No other row overrides those of a numbered day or a date."""
    for row in (each for each in rows if isinstance(each, dict)):
        day, people = row.get("day"), (items(row, "people") or [row.get("people")])[0]
        is_single = 0 <= day < days if isinstance(day, int) else str(day)[:1].isdecimal()
        if is_single and isinstance(people, int | float) and 0 < people <= MAX_PEOPLE:
            yield people
