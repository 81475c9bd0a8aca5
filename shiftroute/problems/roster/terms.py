"""What an instance's shorthands mean: each person's rules, each cell's demand, and forbidden successions."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple, get_args

from shiftroute.problems.memo import remembered
from shiftroute.problems.roster.day_kinds import Day, Off, chosen_people
from shiftroute.problems.roster.fixed_days import FixedDays, fixed_days_of, limit_of, with_contracts
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.limits import Count, Range, Terms
from shiftroute.problems.roster.limits_as_rules import converted
from shiftroute.problems.roster.parts import NO_LIMIT, Contract, Employee
from shiftroute.problems.roster.resolved_rules import LineRule, Resolved, resolved, setting_of
from shiftroute.problems.roster.rules import LimitKind, LineKind, Rule
from shiftroute.problems.roster.waivers import with_waivers
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.dates import SATURDAY, WEEKDAYS
from shiftroute.problems.time.horizon import Horizon, standing


class Need(NamedTuple):
    """The demand of one day, shift and skill, and the cost of each person too few or too many."""

    people: int
    under: float
    over: float
    least: int = 0
    most: float = math.inf


@remembered
def terms_of(instance: Instance) -> list[Terms]:
    terms = [_terms(*each, instance.horizon) for each in with_contracts(instance)]
    return _with_rules(instance, terms) if instance.rules or instance.history or instance.leave else terms


def _with_rules(instance: Instance, limits: list[Terms]) -> list[Terms]:
    general, soft = _rules_by_employee(instance)
    setting, forbidden = setting_of(instance), forbidden_successions(instance)
    nobody, found = Employee(id="nobody"), []
    free = _terms(nobody, nobody, instance.horizon)
    parted = _parted(instance, fixed_days := fixed_days_of(instance))
    for number, (fixed, owners) in enumerate(zip(fixed_days, with_contracts(instance), strict=True)):
        cycle = limit_of(*owners, "shifts_a_week") or (NO_LIMIT,)
        terms, rules = converted(replace(limits[number], fixed=fixed), free, cycle, soft[number], setting)
        rules += general[number] + _successions_at_the_border(fixed, forbidden)
        terms, own = _with_leave(terms, instance), [LineRule(each, fixed, setting) for each in rules]
        if fixed.first < 0:
            taken = fixed.days.get(-1) if number in parted else None
            own = with_waivers(own, partial(_is_open, terms, instance.horizon, forbidden, taken))
        found.append(replace(terms, rules=tuple(own)))
    return found


def _parted(instance: Instance, fixed_days: Sequence[FixedDays]) -> set[int]:
    """Of people who ended the history on one shift and must now be apart: all but the first."""
    parted = set()
    for rule in (each for each in instance.rules if each.rule == "apart" and each.weight is None):
        own, first = resolved(rule, instance), dict[Day | None, int]()
        for number in chosen_people(rule, instance.employees) if own.holds_on(0) else ():
            last = fixed_days[number].days.get(-1)
            if last in own.shifts and first.setdefault(last, number) != number:
                parted.add(number)
    return parted


def _rules_by_employee(instance: Instance) -> tuple[list[list[Resolved]], list[dict[str, Rule]]]:
    """The general rules about their line, and the rules that make a limit soft, by its name.

    Of two that make one limit soft, the one for fewer people holds, or else the later.
    """
    general: list[list[Resolved]] = [[] for _ in instance.employees]
    soft: list[dict[str, Rule]] = [{} for _ in instance.employees]
    chosen = [(rule, chosen_people(rule, instance.employees)) for rule in instance.rules]
    for rule, people in (each for each in chosen if each[0].rule in get_args(LineKind)):
        own = resolved(rule, instance)
        for number in people:
            general[number].append(own)
    for rule, people in sorted(chosen, key=lambda each: -len(each[1])):
        for number in people if rule.rule in get_args(LimitKind) else ():
            soft[number][rule.rule] = rule
    return general, soft


def _successions_at_the_border(fixed: FixedDays, forbidden: set[tuple[str, str]]) -> list[Resolved]:
    last = fixed.days.get(-1)
    if not (last and (barred := frozenset(second for first, second in forbidden if first == last))):
        return []
    return [Resolved("pattern", "successions", barred, frozenset([-1]), steps=(frozenset([last]), barred))]


def _with_leave(terms: Terms, instance: Instance) -> Terms:
    fixed, days, (least, most) = terms.fixed, range(instance.days), terms.minutes
    credit = {day: minutes for day, minutes in fixed.credit.items() if day in days}
    free, longest = [day for day in days if day not in fixed.days], max(s.length for s in instance.shifts)
    sick = Counter(instance.horizon.weekday(day) for day in days if fixed.days.get(day) is Off.SICK)

    def missed(weekday: int | None) -> int:
        return sick.total() if weekday is None else sick[weekday]

    return replace(
        terms,
        counts={
            count: limits._replace(least=max(0, limits.least - missed(count.weekday)))
            for count, limits in terms.counts.items()
        },
        days_off=terms.days_off | {day for day in fixed.leave if day in days},
        minutes=Range(max(0, least - sum(credit.values())), fixed.lowered(most, credit, free, longest)),
    )


def _is_open(
    terms: Terms,
    horizon: Horizon,
    forbidden: set[tuple[str, str]],
    taken: Day | None,
    day: int,
    shift: str,
    last: str | None,
) -> bool:
    """`taken` is a shift that they must leave to somebody else on day 0."""
    if (day, shift) == (0, taken):
        return False
    weekday = horizon.weekday(day)
    caps = terms.cap(weekday, shift), terms.cap(weekday, None), terms.cap(None, shift)
    has_weekends = weekday < SATURDAY or terms.weekends > 0
    return all(caps) and has_weekends and day not in terms.days_off and (last, shift) not in forbidden


def _terms(employee: Employee, contract: Contract, horizon: Horizon) -> Terms:
    def given(key: str) -> Any:
        return limit_of(employee, contract, key)

    def between(key: str) -> Range:
        return _range(given(f"min_{key}"), given(f"max_{key}"))

    least, most = (dict((*_counts(contract, side), *_counts(employee, side))) for side in ("min", "max"))
    return Terms(
        id=employee.id,
        days_off=frozenset(day for days in employee.days_off for day in horizon.resolve(days)),
        counts={count: _range(least.get(count), most.get(count)) for count in least | most},
        weekly_shifts=_weekly_shifts(given("shifts_a_week") or (NO_LIMIT,), horizon),
        minutes=between("minutes"),
        weekly_minutes=_range(None, given("max_minutes_a_week")).most,
        work_run=between("work_run"),
        rest_run=between("rest_run"),
        weekends=_range(None, given("max_weekends")).most,
    )


def _range(least: int | None, most: int | None) -> Range:
    return Range(max(0, least or 0), math.inf if most is None or most == NO_LIMIT else most)


def _counts(owner: Contract, side: str) -> Iterator[tuple[Count, int]]:
    for weekday, limit in getattr(owner, f"{side}_weekdays").items():
        yield Count(WEEKDAYS.index(weekday), None), limit
    for shift, limit in getattr(owner, f"{side}_shifts").items():
        yield Count(None, shift), limit
    for weekday, limits in getattr(owner, f"{side}_weekday_shifts").items():
        yield from ((Count(WEEKDAYS.index(weekday), shift), limit) for shift, limit in limits.items())


@lru_cache(maxsize=256)
def _weekly_shifts(cycle: tuple[int, ...], horizon: Horizon) -> tuple[Range, ...]:
    """Where the horizon cuts a week short, the days outside it may hold some of that week's shifts."""
    wanted = (cycle[index % len(cycle)] for index in range(len(horizon.weeks)))
    return tuple(_range(n - (7 - len(week)), n) for n, week in zip(wanted, horizon.weeks, strict=True))


class Needs:
    """The demand of every day, shift and skill. Where no row gives any, it is nobody."""

    def __init__(self, instance: Instance) -> None:
        weights = instance.weights
        self._priority: Mapping[str | None, float] = {s.id: s.priority for s in instance.skills} or {None: 1}
        self._over = weights.over_cover
        self.given: dict[tuple[int, str, str | None], Need] = {}
        for row in sorted(instance.demand, key=lambda row: standing(row.day)):
            under = weights.under_cover if row.under is None else row.under
            over = weights.over_cover if row.over is None else row.over
            priority = self._priority[row.skill]
            need = Need(row.people, under * priority, over * priority, *_range(row.min, row.max))
            self.given |= {(day, row.shift, row.skill): need for day in instance.horizon.resolve(row.day)}

    def otherwise(self, skill: str | None) -> Need:
        return Need(0, 0.0, self._over * self._priority[skill])


def forbidden_successions(instance: Instance) -> set[tuple[str, str]]:
    """Pairs of shifts that nobody may work on consecutive days: the listed ones, and those too close."""
    listed = {(shift.id, name) for shift in instance.shifts for name in shift.not_followed_by}
    timed = [(shift.id, shift.span) for shift in instance.shifts if shift.span]
    return listed | {
        (first, second)
        for first, (_, end) in timed
        for second, (start, _) in timed
        if DAY + start - end < instance.min_rest
    }


def spread_shift(terms: Terms, instance: Instance) -> tuple[str, int] | None:
    """SC3: the shift type with the smallest positive cap, and the days in a window that should hold one."""
    capped = [shift.id for shift in instance.shifts if 0 < terms.cap(None, shift.id) < math.inf]
    if not capped:
        return None
    rarest = min(capped, key=lambda shift: terms.cap(None, shift))
    window = int(instance.days // terms.cap(None, rarest))
    return (rarest, window) if window >= 2 else None


def spread_weekdays(terms: Terms, horizon: Horizon) -> list[tuple[int, int]]:
    """SC4: the capped weekdays, each with the weeks in a window that should hold one."""
    caps = [(weekday, len(horizon.every(weekday)), terms.cap(weekday, None)) for weekday in range(7)]
    return [(weekday, int(weeks // cap)) for weekday, weeks, cap in caps if 1 < cap <= weeks / 2]
