"""What somebody's day can be, and the words by which rules choose people, shifts and days."""

import re
from collections.abc import Collection, Iterable, Sequence
from enum import Enum

from shiftroute.errors import unknown
from shiftroute.problems.roster.parts import Employee
from shiftroute.problems.roster.rules import MAX_HISTORY, Rule
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.time.horizon import Horizon


class Off(Enum):
    REST = 0
    DAY_OFF = 1
    """One of `days_off`."""
    LEAVE = 2
    SICK = 3


# A shift's id, or a way to be off.
Day = str | Off

RESTING = frozenset({Off.REST, Off.DAY_OFF})
PLANNED_OFF = RESTING | {Off.LEAVE}
OFF = "off"
_OR = re.compile(r"\s+or\s+|\s*[|/]\s*", re.IGNORECASE)


def step_of(text: str, shifts: Collection[str]) -> frozenset[Day]:
    """The days that a step of a pattern matches. A shift's id goes before any other meaning."""
    if text in shifts:
        return frozenset([text])
    if text.lower().startswith("not "):
        return (frozenset(shifts) | PLANNED_OFF) - step_of(text[4:].strip(), shifts)
    if len(options := _OR.split(text)) > 1:
        return frozenset().union(*(step_of(each, shifts) for each in options))
    words: dict[str, Iterable[Day]] = {
        OFF: PLANNED_OFF,
        "leave": (Off.LEAVE, Off.DAY_OFF),
        "work": shifts,
        "any": (*shifts, *Off),
    }
    if text.lower() not in words:
        raise ValueError(unknown("shift", text, [*shifts, *words]))
    return frozenset(words[text.lower()])


def chosen_people(rule: Rule, employees: Sequence[Employee]) -> list[int]:
    named = set(rule.employees)
    return [
        number
        for number, each in enumerate(employees)
        if (not named or each.id in named)
        and (not rule.contracts or each.contract in rule.contracts)
        and (not rule.skills or not set(rule.skills).isdisjoint(each.skills))
    ]


def chosen_days(days: Iterable[int | str], horizon: Horizon) -> frozenset[int]:
    """A weekday also stands for such days in the past, and in the week after the roster."""
    chosen: set[int] = set()
    for each in set(days):
        own = horizon.resolve(each)
        is_weekly = each in WEEKDAYS
        chosen.update(
            range(own.start - 7 * (MAX_HISTORY // 7 + 1), horizon.days + 7, 7) if is_weekly else own
        )
    return frozenset(chosen)


def days_of(first: int | str, last: int | str | None, horizon: Horizon) -> range:
    return range(horizon.resolve(first).start, horizon.resolve(first if last is None else last).stop)
