"""Rules that contradict each other, found by counting, before any search."""

from collections.abc import Iterator

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.checker import cell_name
from shiftroute.problems.roster.limits import Count, Range, Terms
from shiftroute.problems.roster.team_rules import TeamRule, team_rules_of
from shiftroute.problems.schema.dates import SATURDAY, SUNDAY


def contradictions(arrays: InstanceArrays) -> list[str]:
    """Each one proves that no valid roster exists."""
    return [
        f"employee {quote(terms.id)}: {fault}"
        for employee, terms in enumerate(arrays.terms)
        for fault in contradictions_of(arrays, employee)
    ] + [fault for _, fault in short_days(arrays)]


def short_days(arrays: InstanceArrays) -> Iterator[tuple[int, str]]:
    """Those on which too few can work for the demand's hard minimums, or for a hard cover rule."""
    if arrays.has_hard_cover:
        yield from _short_of_demand(arrays)
    for team in team_rules_of(arrays.instance, arrays.terms):
        if team.rule.kind == "cover" and team.rule.is_hard and team.rule.least:
            yield from _short_of_a_group(arrays, team)


def _short_of_a_group(arrays: InstanceArrays, team: TeamRule) -> Iterator[tuple[int, str]]:
    rule, shifts = team.rule, [name for name in arrays.shift_number if name in team.rule.shifts]
    is_open = np.isfinite(arrays.price[team.people][:, :, [arrays.shift_number[each] for each in shifts]])
    by_shift, present = is_open.sum(axis=0), is_open.any(axis=2).sum(axis=0)
    for day in filter(rule.holds_on, range(arrays.days)):
        for where, wanted, able in (
            (f"on {arrays.horizon.label(day)}", rule.least * len(shifts), present[day]),
            (f"for {team.where(day, shifts[by_shift[day].argmin()])}", rule.least, by_shift[day].min()),
        ):
            if wanted > able:
                fault = f"needs {wanted:g} of its people {where}, but only {able} can work"
                yield day, f"the rule {quote(rule.name)} {fault}; move their leave, or give the rule a weight"
                break


def _short_of_demand(arrays: InstanceArrays) -> Iterator[tuple[int, str]]:
    """Of one cell, of one skill, or of all."""
    is_open, has_skill = np.isfinite(arrays.price[:, :, 1:]), np.isfinite(arrays.skill_cost)
    is_present = is_open.sum(axis=2) > 0
    by_cell = np.einsum("edk,es->dks", is_open, has_skill, dtype=int)
    by_skill = np.einsum("ed,es->ds", is_present, has_skill, dtype=int)
    for day in range(arrays.days):
        for what, wanted, able in _needs(arrays, day, by_cell[day], by_skill[day], is_present[:, day].sum()):
            if wanted > able:
                fault = f"{what} needs at least {wanted:g}, but only {able} can work it"
                yield day, f"{fault}; lower the demand's min"
                break


def _needs(
    arrays: InstanceArrays, day: int, by_cell: Ints, by_skill: Ints, present: int
) -> Iterator[tuple[str, float, int]]:
    """Each with its hard minimum, and how many can work it."""
    instance, least, when = arrays.instance, arrays.least[day, 1:], arrays.horizon.label(day)
    for shift, skill in np.argwhere(least > by_cell):
        name = cell_name(instance, day, instance.shifts[shift].id, arrays.skill_ids[skill])
        yield name, least[shift, skill], by_cell[shift, skill]
    yield when, least.sum(), present
    for skill, wanted, able in zip(arrays.skill_ids, least.sum(axis=0), by_skill, strict=True):
        yield f"the skill {quote(skill)} on {when}", wanted, able


def contradictions_of(arrays: InstanceArrays, employee: int) -> list[str]:
    terms, open_to = arrays.terms[employee], np.isfinite(arrays.price[employee, :, 1:])
    return [*_reversed_limits(terms), *_nested_limits(arrays, terms)] or [
        *_too_few_days(arrays, terms, open_to),
        *_totals_apart(arrays, terms, open_to),
    ]


def reversed_runs(arrays: InstanceArrays) -> list[str]:
    """These prove nothing alone: a line may do without such runs, or have them at the horizon's ends."""
    return [
        f"employee {quote(terms.id)}: min_{kind}_run ({least}) is above max_{kind}_run ({most}), "
        f"which rules out {kind} days except at the roster's ends"
        for terms in arrays.terms
        for kind, (least, most) in (("work", terms.work_run), ("rest", terms.rest_run))
        if least > most > 0
    ]


def _reversed_limits(terms: Terms) -> Iterator[str]:
    limits = [(count.rule, f" for {count}", each) for count, each in terms.counts.items()]
    for rule, what, (least, most) in (*limits, ("minutes", "", terms.minutes)):
        if least > most:
            yield f"min_{rule} ({least}) is above max_{rule} ({most}){what}"


def _nested_limits(arrays: InstanceArrays, terms: Terms) -> Iterator[str]:
    """Late shifts on Fridays count among the late shifts, and among the shifts on Fridays."""
    needed = {count: least for count, (least, _) in terms.counts.items() if least}
    parts = {count: least for count, least in needed.items() if None not in count}
    for whole in dict.fromkeys(each for w, s in parts for each in (Count(w, None), Count(None, s))):
        least = sum(
            n for part, n in parts.items() if whole.weekday == part.weekday or whole.shift == part.shift
        )
        if least > (most := terms.cap(*whole)):
            yield f"min_weekday_shifts asks for {least} {whole}, but max_{whole.rule} allows {most}"
    for count, least in needed.items():
        if count.weekday in (SATURDAY, SUNDAY) and least > terms.weekends:
            yield f"min_{count.rule} asks for {least} {count}, but max_weekends is {terms.weekends}"
    if terms.minutes.least > terms.weekly_minutes * (weeks := len(arrays.horizon.weeks)):
        most = terms.weekly_minutes
        yield f"min_minutes ({terms.minutes.least}) is above {weeks} weeks of max_minutes_a_week ({most})"


def _too_few_days(arrays: InstanceArrays, terms: Terms, open_to: Flags) -> Iterator[str]:
    for count, (least, _) in terms.counts.items():
        if least:
            days = slice(None) if count.weekday is None else arrays.weekday == count.weekday
            shifts = slice(None) if count.shift is None else [arrays.shift_number[count.shift] - 1]
            if least > (available := int(open_to[days][:, shifts].any(axis=1).sum())):
                yield f"min_{count.rule} asks for {least} {count}, but {_available(arrays, available)}"
    open_days = np.minimum(1, open_to.sum(axis=1)).tolist()
    for week, (least, _) in zip(arrays.horizon.weeks, terms.weekly_shifts, strict=True):
        if least > (available := sum(open_days[week.start : week.stop])):
            when = arrays.horizon.label(week[0])
            asked = f"shifts_a_week asks for {least} shifts in the week of {when}"
            fault = f"{asked}, but {_available(arrays, available)}"
            on_leave = any(day in terms.days_off for day in week)
            yield fault + "; for leave, give shifts_a_week a list with a number for each week" * on_leave
            return


def _available(arrays: InstanceArrays, days: int) -> str:
    closed_by = "days off, pins" if _has_pins(arrays) else "days off"
    return f"{closed_by} and caps of 0 leave {days} such day{'s' * (days != 1)}"


def _has_pins(arrays: InstanceArrays) -> bool:
    return bool(arrays.reference and arrays.reference.pinned.any())


def _totals_apart(arrays: InstanceArrays, terms: Terms, open_to: Flags) -> Iterator[str]:
    """Several rules each bound the number of shifts in all."""
    totals = _totals(arrays, terms, open_to)
    needing = max(totals, key=lambda rules: totals[rules].least)
    allowing = min(totals, key=lambda rules: totals[rules].most)
    least, most = totals[needing].least, totals[allowing].most
    if least > most:
        given = ", given the pins" * _has_pins(arrays)
        yield f"{needing[0]} needs at least {least} shifts, but {allowing[1]} allows at most {most:g}{given}"


def _totals(arrays: InstanceArrays, terms: Terms, open_to: Flags) -> dict[tuple[str, str], Range]:
    def summed(ranges: list[Range]) -> Range:
        return Range(sum(each.least for each in ranges), sum(each.most for each in ranges))

    by_weekday = [terms.counts.get(Count(weekday, None), Range()) for weekday in range(7)]
    by_shift = [terms.counts.get(Count(None, shift), Range()) for shift in arrays.shift_number]
    open_days = np.bincount(arrays.weekday, open_to.any(axis=1), minlength=7)
    capped_days = sum(min(days, limits.most) for days, limits in zip(open_days, by_weekday, strict=True))
    lengths = arrays.minutes[1:][open_to.any(axis=0)].tolist() or arrays.minutes[1:].tolist()
    by_minutes = Range(
        -(-terms.minutes.least // max(1, *lengths)),
        _fitting(terms.minutes.most, lengths),
    )
    return {
        ("", "days_off, with any caps of 0,"): Range(0, open_days.sum()),
        ("min_weekdays", "max_weekdays"): Range(summed(by_weekday).least, capped_days),
        ("min_shifts", "max_shifts"): summed(by_shift),
        ("shifts_a_week", "shifts_a_week"): summed(list(terms.weekly_shifts)),
        ("min_minutes", "max_minutes"): by_minutes,
        ("", "max_minutes_a_week"): Range(
            0, _fitting(terms.weekly_minutes, lengths) * len(arrays.horizon.weeks)
        ),
    }


def _fitting(minutes: float, lengths: list[int]) -> float:
    return np.floor(minutes / min(lengths)) if min(lengths) else np.inf
