"""The definition of each general rule about one line. It yields the breaches that touch the roster."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from shiftroute.errors import quote
from shiftroute.problems.roster.day_kinds import Day, Off
from shiftroute.problems.roster.resolved_rules import LineRule, Resolved, Setting
from shiftroute.problems.roster.rule_words import counted, named
from shiftroute.problems.roster.windows import amounts_of, windows_of
from shiftroute.problems.schema.clock import DAY, HOUR


class Breach(NamedTuple):
    first: int
    last: int
    """The day that settles it."""
    amount: float
    words: str


def breaches_of(own: LineRule, shifts: Sequence[str | None]) -> list[Breach]:
    """`shifts` has the shift, or None, of each of the roster's days."""
    days = {**own.known, **{day: shift or own.known.get(day, Off.REST) for day, shift in enumerate(shifts)}}
    return [each for each in _RULES[own.rule.kind](own, dict(sorted(days.items()))) if each.last >= 0]


def _runs(own: LineRule, days: dict[int, Day]) -> Iterator[range]:
    for is_inside, group in groupby(days, lambda day: days[day] in own.rule.shifts):
        if is_inside:
            run = list(group)
            yield range(run[0], run[-1] + 1)


def _run(own: LineRule, days: dict[int, Day]) -> Iterator[Breach]:
    rule, (horizon, lengths, *_) = own.rule, own.setting
    before, after = rule.around_a_run(lengths)
    for run in (each for each in _runs(own, days) if not rule.least <= len(each) <= rule.most):
        what = f"{named(rule, own.setting)} days in a row from {horizon.label(run.start)}: {len(run)}"
        excess = [day for day in run if day >= max(0, run.start + rule.most) and rule.holds_on(day)]
        if excess:
            yield Breach(
                run.start, excess[0], len(excess), f"has too many {what}, and the maximum is {rule.most:g}"
            )
        is_complete = days.get(run.start - 1) in before and days.get(run.stop) in after
        if len(run) < rule.least and is_complete and rule.holds_on(run[-1]):
            words = f"has too few {what}, and the minimum is {rule.least:g}"
            yield Breach(run.start, run.stop, rule.least - len(run), words)


def rest_between(rule: Resolved, setting: Setting, last: str, days_later: int, following: str) -> float:
    """In days off, or in minutes."""
    before, after = setting.spans[last], setting.spans[following]
    if rule.unit == "hours" and before and after:
        return DAY * days_later + after[0] - before[1]
    return days_later - 1


def _rest(own: LineRule, days: dict[int, Day]) -> Iterator[Breach]:
    rule, label = own.rule, own.setting.horizon.label
    worked = [(day, shift) for day, shift in days.items() if isinstance(shift, str)]
    for (day, shift), (later, following) in pairwise(worked):
        ends_a_run = shift in rule.shifts and not (later == day + 1 and following in rule.shifts)
        rest = rest_between(rule, own.setting, shift, later - day, following)
        if ends_a_run and rule.holds_on(day) and rest < rule.least:
            scale = HOUR if rule.unit == "hours" else 1
            words = f"has too few {rule.unit} off after {quote(shift)} on {label(day)}: {rest / scale:g}"
            yield Breach(day, later, 1, f"{words}, and the minimum is {rule.least / scale:g}")


def _gap(own: LineRule, days: dict[int, Day]) -> Iterator[Breach]:
    rule, label = own.rule, own.setting.horizon.label
    for run, following in pairwise(_runs(own, days)):
        if (gap := following.start - run.stop) < rule.least and rule.holds_on(run[-1]):
            what = f"too few days between {named(rule, own.setting)} on {label(run[-1])} and the next: {gap}"
            words = f"has {what}, and the minimum is {rule.least:g}"
            yield Breach(run[-1], following.start, rule.least - gap, words)


def _count(own: LineRule, days: dict[int, Day]) -> Iterator[Breach]:
    rule, horizon, amounts = own.rule, own.setting.horizon, amounts_of(own.rule, own.setting)
    by_day = {day: amounts.get(shift, 0) if isinstance(shift, str) else 0 for day, shift in days.items()}
    for window in windows_of(own):
        total = sum(max(by_day[day] for day in slot) for slot in window.slots)
        for side, limit, missed, fixed in (
            ("minimum", window.least, window.least - total, window.fixed[0]),
            ("maximum", window.most, total - window.most, window.fixed[1]),
        ):
            if missed > 0:
                what = counted(rule, own.setting)
                when = f"from {horizon.label(window.days[0])} to {horizon.label(window.days[-1])}"
                worked, allowed = ((each + fixed) / rule.scale for each in (total, limit))
                how, settled = ("few", window.slots[-1][-1]) if side == "minimum" else ("many", 0)
                given = f" ({fixed / rule.scale:g} from leave or history)" * bool(fixed)
                words = f"has too {how} {what} {when}: {worked:g}{given}, and the {side} is {allowed:g}"
                yield Breach(window.days.start, settled, missed, words)


def _pattern(own: LineRule, days: dict[int, Day]) -> Iterator[Breach]:
    steps, horizon = own.rule.steps, own.setting.horizon
    for first in filter(own.rule.holds_on, range(1 - len(steps), horizon.days)):
        if all(days.get(day) in step for day, step in enumerate(steps, first)):
            found = (days[day] for day in range(first, first + len(steps)))
            text = ", ".join(quote(each) if isinstance(each, str) else "off" for each in found)
            yield Breach(first, first + len(steps) - 1, 1, f"has {text} from {horizon.label(first)}")


def _pairs_in_a_week(own: LineRule, days: Sequence[int]) -> Iterator[tuple[int, int]]:
    weekday = own.setting.horizon.weekday
    chosen = pairwise(filter(own.rule.holds_on, days))
    return ((day, later) for day, later in chosen if later - day == weekday(later) - weekday(day))


def _all_or_none(own: LineRule, days: dict[int, Day]) -> Iterator[Breach]:
    shifts, label = own.rule.shifts, own.setting.horizon.label
    for day, later in _pairs_in_a_week(own, list(days)):
        if (days[day] in shifts) != (days[later] in shifts) and Off.SICK not in (days[day], days[later]):
            what = f"{named(own.rule, own.setting)} on only one of {label(day)} and {label(later)}"
            yield Breach(day, later, 1, f"has {what}")


def _one_shift_type(own: LineRule, days: dict[int, Day]) -> Iterator[Breach]:
    label = own.setting.horizon.label
    for day, later in _pairs_in_a_week(own, [day for day in days if days[day] in own.rule.shifts]):
        if days[day] != days[later]:
            words = f"has {quote(days[day])} on {label(day)}, and {quote(days[later])} on {label(later)}"
            yield Breach(day, later, 1, words)


_RULES: dict[str, Callable[[LineRule, dict[int, Day]], Iterator[Breach]]] = {
    "run": _run,
    "rest": _rest,
    "gap": _gap,
    "count": _count,
    "pattern": _pattern,
    "all_or_none": _all_or_none,
    "one_shift_type": _one_shift_type,
}
