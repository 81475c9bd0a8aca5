"""The stretches of days over which a count holds, each with the limits that history and leave leave it."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from shiftroute.problems.roster.day_kinds import Off
from shiftroute.problems.roster.parts import NO_LIMIT
from shiftroute.problems.roster.resolved_rules import LineRule, Resolved, Setting
from shiftroute.problems.time.horizon import Horizon

# Days that count once together: one day, or a weekend.
Slot = tuple[int, ...]


class Window(NamedTuple):
    days: range
    slots: tuple[Slot, ...]
    """Those inside the roster that can still add to the count."""
    least: float
    most: float
    """Of what the slots add."""
    fixed: tuple[float, float]
    """What history and leave add towards the minimum, and towards the maximum."""


def amounts_of(rule: Resolved, setting: Setting) -> dict[str, int]:
    """What each shift adds to a slot."""
    in_hours = rule.unit == "hours"
    return {
        name: length if in_hours else 1 for name, length in setting.lengths.items() if name in rule.shifts
    }


def slots_of(rule: Resolved, days: range, horizon: Horizon) -> list[Slot]:
    chosen = filter(rule.holds_on, days)
    if rule.unit != "weekends":
        return [(day,) for day in chosen]
    return [tuple(own) for _, own in groupby(chosen, lambda day: day - horizon.weekday(day))]


def windows_of(own: LineRule) -> list[Window]:
    if "windows" not in vars(own):
        amounts = amounts_of(own.rule, own.setting)
        windows = (_window(own, number, days, amounts) for number, days in enumerate(_periods(own)))
        vars(own)["windows"] = [each for each in windows if each.slots]
    found: list[Window] = vars(own)["windows"]
    return found


def _periods(own: LineRule) -> Iterator[range]:
    rule, horizon = own.rule, own.setting.horizon
    monday = -horizon.weekday(0)
    if rule.weekly:
        yield from (range(first, first + 7) for first in range(monday, horizon.days, 7))
    elif rule.window:
        step, origin = (7, monday) if rule.unit == "weekends" else (1, 0)
        earliest = origin + step * max(1 - rule.window, (own.first - origin) // step)
        latest = max(earliest, horizon.days - 1 - step * (rule.window - 1))
        if any(_is_credited(own, day) for day in range(horizon.days, horizon.days + rule.window - 1)):
            latest = horizon.days - 1  # the next roster could not undo the work that precedes this leave
        yield from (range(first, first + step * rule.window) for first in range(earliest, latest + 1, step))
    else:
        yield range(horizon.days)


def _window(own: LineRule, number: int, days: range, amounts: Mapping[str, int]) -> Window:
    """Unknown and sick days may hold the rest of a minimum. No limit is kept that fixed days have broken."""
    rule, horizon, top = own.rule, own.setting.horizon, max(amounts.values())
    slots, fixed, unknown = [], 0, 0
    for slot in slots_of(rule, days, horizon):
        inside = tuple(day for day in slot if 0 <= day < horizon.days)
        if added := max(_fixed_amount(own, day, amounts) for day in slot):
            fixed += added
        elif any(day >= horizon.days or day < own.first or _may_have_missed(own, day) for day in slot):
            unknown += top
        if inside and not (added and len(slot) > 1):
            slots.append(inside)
    least, most = rule.least, rule.most
    if rule.cycle and (wanted := rule.cycle[number % len(rule.cycle)]) != NO_LIMIT:
        least = most = wanted
    least = max(0, least - fixed - unknown)
    if own.first < 0 and days.start < 0 and least > top * sum(not own.known.keys() >= set(s) for s in slots):
        least = 0
    credit = {day: _credit(own, day) for day in days if rule.holds_on(day) and _is_credited(own, day)}
    free = [slot[0] for slot in slots if slot[0] not in own.known]
    left = own.fixed.lowered(most - fixed + sum(credit.values()), credit, free, top)
    return Window(days, tuple(slots), least, left, (fixed, most - left if 0 < left < math.inf else fixed))


def _may_have_missed(own: LineRule, day: int) -> bool:
    return not own.rule.counts_leave and own.known.get(day) is Off.SICK


def _is_credited(own: LineRule, day: int) -> bool:
    return own.rule.counts_leave and day in own.fixed.credit and day >= own.first


def _credit(own: LineRule, day: int) -> int:
    return own.fixed.credit[day] if own.rule.unit == "hours" else 1


def _fixed_amount(own: LineRule, day: int, amounts: Mapping[str, int]) -> int:
    if _is_credited(own, day):
        return _credit(own, day)
    past = own.known.get(day)
    return amounts.get(past, 0) if isinstance(past, str) else 0
