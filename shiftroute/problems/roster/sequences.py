"""Each sequence rule as weighted forbidden subsequences. The automata and the model read these alone."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, count, pairwise
from typing import NamedTuple

from shiftroute.problems.roster.day_kinds import PLANNED_OFF, Day, Off
from shiftroute.problems.roster.line_rules import rest_between
from shiftroute.problems.roster.resolved_rules import LineRule, Resolved, Setting

Steps = tuple[frozenset[Day], ...]


class Subsequence(NamedTuple):
    steps: Steps
    amount: float
    starts: frozenset[int]
    """The days on which it counts if it starts there. It then has a day in the roster, or the next."""


def subsequences_of(rule: Resolved, setting: Setting) -> list[Subsequence]:
    days, starts = setting.horizon.days, defaultdict[tuple[Steps, float], set[int]](set)
    for steps, amount, firsts in _KINDS[rule.kind](rule, setting):
        last = min(days - 1, days + 1 - len(steps))
        starts[steps, amount].update(first for first in firsts if 1 - len(steps) <= first <= last)
    return [Subsequence(*key, frozenset(own)) for key, own in starts.items() if own and all(key[0])]


def occurrences(own: LineRule, each: Subsequence) -> Iterator[list[tuple[int, frozenset[Day]]]]:
    """For each start at which the fixed days match: the other days, with what would match on them."""
    days = own.setting.horizon.days
    for first in sorted(each.starts):
        steps = list(enumerate(each.steps, first))
        if all(own.known[day] in step if day in own.known else 0 <= day < days for day, step in steps):
            yield [(day, step) for day, step in steps if day not in own.known]


Found = Iterator[tuple[Steps, float, list[int]]]


def _anchored(rule: Resolved, setting: Setting, steps: Steps, anchor: int = 0) -> list[int]:
    """The starts that put this step on one of the rule's days."""
    return [first for first in range(-len(steps), setting.horizon.days) if rule.holds_on(first + anchor)]


def _run(rule: Resolved, setting: Setting) -> Found:
    before, after = rule.around_a_run(setting.lengths)
    for length in range(1, math.ceil(min(rule.least, _longest(setting)))):
        steps = (before, *[rule.shifts] * length, after)
        yield steps, rule.least - length, _anchored(rule, setting, steps, length)
    if rule.most < _longest(setting):
        steps = (rule.shifts,) * (int(rule.most) + 1)
        yield steps, 1, _anchored(rule, setting, steps, len(steps) - 1)


def _longest(setting: Setting) -> int:
    return setting.horizon.days + setting.history + 1


def _rest(rule: Resolved, setting: Setting) -> Found:
    for last in (name for name in setting.lengths if name in rule.shifts):
        for later in count(1):
            early = {
                name
                for name in setting.lengths
                if rest_between(rule, setting, last, later, name) < rule.least
            }
            if not early:
                break
            barred = frozenset[Day](early) - (rule.shifts if later == 1 else frozenset())
            steps = (frozenset[Day]([last]), *[frozenset[Day](Off)] * (later - 1), barred)
            yield steps, 1, _anchored(rule, setting, steps)


def _gap(rule: Resolved, setting: Setting) -> Found:
    for length in range(1, int(rule.least)):
        steps = (rule.shifts, *[_anything(setting) - rule.shifts] * length, rule.shifts)
        yield steps, rule.least - length, _anchored(rule, setting, steps)


def _pattern(rule: Resolved, setting: Setting) -> Found:
    yield rule.steps, 1, _anchored(rule, setting, rule.steps)


def _anything(setting: Setting) -> frozenset[Day]:
    return frozenset([*setting.lengths, *Off])


def _chosen_by_week(rule: Resolved, setting: Setting) -> Iterator[list[int]]:
    for monday in range(-setting.horizon.weekday(0), setting.horizon.days, 7):
        yield list(filter(rule.holds_on, range(monday, monday + 7)))


def _all_or_none(rule: Resolved, setting: Setting) -> Found:
    others = (frozenset(setting.lengths) | PLANNED_OFF) - rule.shifts
    for week in _chosen_by_week(rule, setting):
        for day, later in pairwise(week):
            between = [_anything(setting)] * (later - day - 1)
            yield (rule.shifts, *between, others), 1, [day]
            yield (others, *between, rule.shifts), 1, [day]


def _one_shift_type(rule: Resolved, setting: Setting) -> Found:
    anything = _anything(setting)
    for week in _chosen_by_week(rule, setting):
        for day, later in combinations(week, 2):
            between = [anything - rule.shifts if each in week else anything for each in range(day + 1, later)]
            for shift in (name for name in setting.lengths if name in rule.shifts):
                yield (frozenset([shift]), *between, rule.shifts - {shift}), 1, [day]


_KINDS = {
    "run": _run,
    "rest": _rest,
    "gap": _gap,
    "pattern": _pattern,
    "all_or_none": _all_or_none,
    "one_shift_type": _one_shift_type,
}
