"""History may oblige somebody to work what their other rules forbid. The obligation is then waived."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from shiftroute.problems.roster.day_kinds import Off
from shiftroute.problems.roster.line_rules import Breach, breaches_of
from shiftroute.problems.roster.resolved_rules import LineRule

# Whether a shift may be worked on a day, after the given one.
IsOpen = Callable[[int, str, str | None], bool]

_DAYS_AHEAD, _MOST_TRIES = 7, 500


def with_waivers(rules: Sequence[LineRule], is_open: IsOpen) -> list[LineRule]:
    """One rule is waived if that is enough, and otherwise all that the history lets ask for work."""
    hard = [own for own in rules if own.rule.is_hard]
    if not any(each.first < 0 for each in _breaches(hard, ())) or _can_go_on(hard, is_open):
        return list(rules)
    sides = [replace(own, rule=side) for own in hard for side in own.rule.sides()]
    obliging = [own for own in sides if _can_ask_for_work(own)]
    for waived in (*([own] for own in obliging), obliging):
        tried = [replace(own, is_waived=True) if own in waived else own for own in sides]
        if _can_go_on(tried, is_open):
            return [*tried, *(own for own in rules if not own.rule.is_hard)]
    return list(rules)


def _can_ask_for_work(own: LineRule) -> bool:
    rule = own.rule
    if rule.kind == "run":
        return bool(rule.least) != (Off.REST in rule.shifts)
    if rule.kind == "count":
        return bool(rule.least or rule.cycle)
    return rule.kind == "all_or_none" or any(not step.isdisjoint(Off) for step in rule.steps[1:])


def _breaches(rules: Sequence[LineRule], start: tuple[str | None, ...]) -> list[Breach]:
    """Of a line that rests after this start."""
    return [
        breach
        for own in rules
        for breach in breaches_of(own, start + (None,) * (own.setting.horizon.days - len(start)))
    ]


def _can_go_on(rules: Sequence[LineRule], is_open: IsOpen) -> bool:
    """By depth-first search over the first days. If that takes too long, it is taken to be so."""
    horizon, shifts, *_ = rules[0].setting
    depth, starts = min(_DAYS_AHEAD, horizon.days), [tuple[str | None, ...]()]
    for _ in range(_MOST_TRIES):
        if not starts:
            return False
        start = starts.pop()
        settled = min((each.last for each in _breaches(rules, start)), default=depth)
        if settled >= depth:
            return True
        for day in range(len(start), settled + 1):
            rested = start + (None,) * (day - len(start))
            starts += [(*rested, each) for each in shifts if is_open(day, each, rested[-1] if day else None)]
    return True
