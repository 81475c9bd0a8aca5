"""A contract's limits as general rules, with the same meaning, so that they can be soft or see fixed days."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from shiftroute.problems.roster.day_kinds import RESTING, chosen_days
from shiftroute.problems.roster.limits import Terms
from shiftroute.problems.roster.parts import NO_LIMIT
from shiftroute.problems.roster.resolved_rules import HARD, Resolved, Setting
from shiftroute.problems.roster.rules import Rule
from shiftroute.problems.schema.dates import WEEKDAYS

# By field of `Terms`: the limits that go on across the border, or that leave changes.
_SEE_FIXED_DAYS = ("work_run", "rest_run", "weekly_shifts", "weekly_minutes")


def converted(
    terms: Terms, free: Terms, cycle: tuple[int, ...], soft: Mapping[str, Rule], setting: Setting
) -> tuple[Terms, list[Resolved]]:
    """The terms without the limits that become rules, and those rules. `free` has no limits."""
    has_fixed_days, rules = bool(terms.fixed.first or terms.fixed.leave), []
    for field, key, rule in _limits(terms, cycle, setting):
        if given := soft.get(rule.name):
            rules.append(replace(rule, name=given.label, weight=(given.weight or 0) / rule.scale))
        elif has_fixed_days and field in _SEE_FIXED_DAYS:
            rules.append(rule)
        else:
            continue
        terms = _without(terms, free, field, key, rule)
    return terms, rules


def _without(terms: Terms, free: Terms, field: str, key: object, rule: Resolved) -> Terms:
    side, limits = {"least": 0} if rule.least else {"most": math.inf}, getattr(terms, field)
    if field == "counts":
        kept = limits | {key: limits[key]._replace(**side)}
    else:
        kept = limits._replace(**side) if hasattr(limits, "least") else getattr(free, field)
    return replace(terms, **{field: kept})


def _limits(terms: Terms, cycle: tuple[int, ...], setting: Setting) -> Iterator[tuple[str, object, Resolved]]:
    """Each as a hard rule, after its field of `Terms` and its key there."""
    work, horizon = frozenset(setting.lengths), setting.horizon
    count = partial(Resolved, "count", weight=HARD)

    def sides(field: str, key: object, rule: Resolved) -> Iterator[tuple[str, object, Resolved]]:
        for side in rule.sides():
            yield field, key, replace(side, name=f"{'min' if side.least else 'max'}_{rule.name}")

    for key, limits in terms.counts.items():
        days = None if key.weekday is None else chosen_days([WEEKDAYS[key.weekday]], horizon)
        shifts = work if key.shift is None else frozenset([key.shift])
        yield from sides("counts", key, count(key.rule, shifts, days, *limits))
    for field, kinds in (("work_run", work), ("rest_run", RESTING)):
        yield from sides(field, None, Resolved("run", field, kinds, None, *getattr(terms, field)))
    hours = partial(count, unit="hours", counts_leave=True)
    yield from sides("minutes", None, hours("minutes", work, None, *terms.minutes))
    yield from sides(
        "weekly_minutes", None, hours("minutes_a_week", work, most=terms.weekly_minutes, weekly=True)
    )
    weekend = chosen_days(WEEKDAYS[-2:], horizon)
    yield from sides("weekends", None, count("weekends", work, weekend, most=terms.weekends, unit="weekends"))
    if set(cycle) != {NO_LIMIT}:
        yield "weekly_shifts", None, count("shifts_a_week", work, weekly=True, cycle=cycle, counts_leave=True)
