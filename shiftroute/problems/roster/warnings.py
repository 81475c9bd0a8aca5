"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator

from shiftroute.errors import quote
from shiftroute.problems.base import warnings_of
from shiftroute.problems.plausibility import lengths, names, times
from shiftroute.problems.plausibility.findings import Given, warning
from shiftroute.problems.roster.day_kinds import days_of
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.rules import Leave, Rule
from shiftroute.problems.roster.terms import terms_of
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY

# Few people average more hours a day, so a cap of up to so many minutes a day may be in hours.
_MOST_HOURS_A_DAY = 7
_DAYS_A_YEAR = 365.25


@warnings_of.register
def warnings_about(instance: Instance) -> Iterator[str]:
    clocked = [
        Given((shift.start, shift.end), "the times", "shift", shift.id)
        for shift in instance.shifts
        if shift.start is not None and shift.end is not None
    ]
    # A shift that ends just after midnight has not been given in hours.
    yield from times.warnings_about_times(
        [each for each in clocked if not each.value[0] > HOURS_A_DAY >= each.value[1]], instance.settled
    )
    yield from times.warnings_about_shifts(
        Given(shift.span, "the times", "shift", shift.id)
        for shift in instance.shifts
        if shift.span and HOURS_A_DAY < shift.span[0] < times.NOON and shift.span[1] > DAY
    )
    yield from lengths.like_hours(_short_lengths(instance))
    yield from lengths.like_seconds(
        [each for each, days in _limits(instance) if each.value > DAY * days and not each.value % (15 * HOUR)]
    )
    yield from warning(
        [each for each in instance.shifts if each.span and each.length > round(each.span[1] - each.span[0])],
        lambda shift: f"{quote(shift.id)} ({shift.length})",
        "These shifts count more minutes than from their start to their end",
        "Correct the minutes, or the times.",
    )
    yield from names.warnings_about_ids(instance, "shifts", "skills", "contracts", "employees")
    yield from warning(
        [(terms.id, own.rule.name) for terms in terms_of(instance) for own in terms.rules if own.is_waived]
        if instance.history
        else [],
        lambda each: f"{quote(each[1])} for {quote(each[0])}",
        "The history clashes with leave or other rules, so these rules start afresh on day 0",
        "Check those people's first days.",
    )
    yield from warning(
        [row for row in instance.leave if _is_years_off(row, instance)],
        lambda row: f"{quote(row.employee)} from {row.first}",
        "This leave is at the roster's time of year, but in another year",
        "If it is meant for this roster, correct the year.",
    )
    yield from warning(
        [rule for rule in instance.rules if _is_a_daily_rest(rule, instance)],
        lambda rule: quote(rule.label),
        "These rests hold after a run of their shifts, and not between two days of it",
        "For hours off between any two shifts, use the setting min_rest.",
    )
    if instance.history and not any(row.shift for row in instance.history):
        yield "No row of the history has a shift, so everybody in it is taken to have rested."


def _is_a_daily_rest(rule: Rule, instance: Instance) -> bool:
    is_short = rule.rule == "rest" and rule.unit == "hours" and (rule.min or 0) < HOURS_A_DAY
    return is_short and len(rule.shifts or instance.shifts) > 1


def _is_years_off(row: Leave, instance: Instance) -> bool:
    days = days_of(row.first, row.last, instance.horizon)
    shifted = (round(_DAYS_A_YEAR * years) for years in (0, -1, 1, -10, 10))
    meets = [days.start + by < instance.days and days.stop + by > 0 for by in shifted]
    return not meets[0] and any(meets)


def _short_lengths(instance: Instance) -> list[lengths.Length]:
    shifts, settled = instance.shifts, instance.settled
    suspects = lengths.up_to(lengths.SHORT_SHIFT, lengths.lengths("minutes", "shift", shifts), settled)
    suspects += lengths.up_to(lengths.SHORT_CAP, lengths.lengths("min_rest", "", [instance]), settled)
    worked = {shift.length for shift in shifts if shift.length}
    return suspects + [
        cap
        for cap, days in _limits(instance)
        if cap.value < min(worked, default=0)
        or (cap.value <= _MOST_HOURS_A_DAY * days and all(cap.value % each for each in worked))
    ]


def _limits(instance: Instance) -> Iterator[tuple[lengths.Length, int]]:
    """Each limit on minutes, with the days that it is for."""
    for noun, owners in (("contract", instance.contracts), ("employee", instance.employees)):
        for key in ("min_minutes", "max_minutes", "max_minutes_a_week"):
            days = 7 if key.endswith("week") else instance.days
            yield from ((limit, days) for limit in lengths.lengths(key, noun, owners))
