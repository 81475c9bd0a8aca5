"""One employee's hard rules, each with rows of its own, so that those in conflict can be named."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import pyomo.environ as pyo

from shiftroute.errors import quote, some
from shiftroute.models.iis import ModelBuilder, Row, Rule
from shiftroute.models.linear import add_rows
from shiftroute.models.roster import hard_rules
from shiftroute.models.roster.cells import Cells, at_most
from shiftroute.models.roster.subproblem import whole
from shiftroute.problems.roster import Employee, Instance
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import blank_roster
from shiftroute.problems.roster.terms import Range, Terms, forbidden_successions, terms_of
from shiftroute.problems.schema.dates import WEEKDAY_NAMES, WEEKDAYS
from shiftroute.problems.time.horizon import Horizon

_LIMITS = [
    rule for rule in hard_rules.HARD_RULES if rule not in (hard_rules.one_shift_a_day, hard_rules.successions)
]


class IisModel:
    is_exact = True

    def __init__(self, instance: Instance, _whole: Instance | None = None) -> None:
        """The instance has one employee. The model's is one without rules, so that no variable is pruned."""
        (employee,), (terms,) = instance.employees, terms_of(instance)
        bare = {"employees": (Employee(id=employee.id),), "skills": (), "demand": (), "requests": ()}
        self._subproblem = whole(blank_roster(InstanceArrays(instance.model_copy(update=bare))))
        who, no_limits = quote(employee.id), self._subproblem.people[0].terms
        self.rules: dict[Rule, str] = {}
        self._terms: dict[Rule, Terms] = {}
        for rule, words, field in _limits(terms, no_limits, instance.horizon):
            self.rules[rule], self._terms[rule] = f"{who} {words}", replace(no_limits, **field)
        self.rules |= {
            ("days_off", days): f"{who} is off {when}" for days, when in _days_off(employee, instance.horizon)
        }
        for first, pairs in groupby(sorted(forbidden_successions(instance)), lambda pair: pair[0]):
            names = tuple(second for _, second in pairs)
            barred = some(list(map(quote, names)), 6)
            self.rules["successions", first, names] = (
                f"{who} cannot work {barred} on the day after {quote(first)}"
            )

    def builder(self, kept: Collection[Rule]) -> ModelBuilder:
        model, subproblem, person = pyo.ConcreteModel("line"), self._subproblem, self._subproblem.people[0]
        options = {
            day: [(shift, 0) for shift in subproblem.shift_number.values()]
            for day in range(subproblem.horizon.days)
        }
        model.assign = pyo.Var(
            [(0, day, *each) for day, own in options.items() for each in own], within=pyo.Binary
        )
        model.works = pyo.Var([(0, day) for day in options], within=pyo.Binary)
        model.weekend, model.nothing = pyo.Var(pyo.Any, dense=False, bounds=(0, 1)), pyo.Var(bounds=(0, 0))
        line = Cells(model, person, options)
        add_rows(model, "one_shift_a_day", hard_rules.one_shift_a_day(model, subproblem, line))
        return ModelBuilder(
            model, {rule: list(self._rows(model, line, rule)) for rule in self.rules if rule in kept}
        )

    def _rows(self, model: Any, line: Cells, rule: Rule) -> Iterator[Row]:
        number = self._subproblem.shift_number
        match rule:
            case "days_off", days:
                yield from at_most(model, line.on(days), 0)
            case "successions", first, names:
                barred = [number[name] for name in names]
                for day, next_day in line.windows(2):
                    yield from at_most(
                        model, line.on([day], [number[first]]) + line.on([next_day], barred), 1
                    )
            case _:
                line.terms = self._terms[rule]
                yield from (row for rows in _LIMITS for row in rows(model, self._subproblem, line))


def _limits(terms: Terms, no_limits: Terms, horizon: Horizon) -> Iterator[tuple[Rule, str, dict[str, Any]]]:
    """Each limit, in words, and as the only one of somebody's terms."""
    for count, limits in terms.counts.items():
        for side, words, alone in _sides(limits):
            yield (f"{side}_{count.rule}", count), f"works {words} {count}", {"counts": {count: alone}}
    for index, (week, limits) in enumerate(zip(horizon.weeks, terms.weekly_shifts, strict=True)):
        for side, words, alone in _sides(limits):
            weekly = (*no_limits.weekly_shifts[:index], alone, *no_limits.weekly_shifts[index + 1 :])
            when = f"in the week of {horizon.label(week[0])}"
            yield ("shifts_a_week", index, side), f"works {words} shifts {when}", {"weekly_shifts": weekly}
    for name, phrase in (
        ("minutes", "works {} minutes"),
        ("work_run", "works {} days in a row"),
        ("rest_run", "rests {} days in a row"),
    ):
        for side, words, alone in _sides(getattr(terms, name)):
            yield (f"{side}_{name}",), phrase.format(words), {name: alone}
    for rule, name, unit in (
        ("max_minutes_a_week", "weekly_minutes", "minutes a week"),
        ("max_weekends", "weekends", "weekends"),
    ):
        if (most := getattr(terms, name)) < math.inf:
            yield (rule,), f"works at most {most} {unit}", {name: most}


def _sides(limits: Range) -> Iterator[tuple[str, str, Range]]:
    if limits.least:
        yield "min", f"at least {limits.least}", Range(limits.least)
    if limits.most < math.inf:
        yield "max", f"at most {limits.most}", Range(0, limits.most)


def _days_off(employee: Employee, horizon: Horizon) -> Iterator[tuple[range, str]]:
    """A weekday is one rule, and so are days in a row."""
    for weekday, name in zip(WEEKDAYS, WEEKDAY_NAMES, strict=True):
        if weekday in employee.days_off:
            yield horizon.resolve(weekday), f"on {name}s"
    days = sorted({horizon.resolve(day)[0] for day in employee.days_off if day not in WEEKDAYS})
    for _, run in groupby(enumerate(days), lambda each: each[1] - each[0]):
        first, *rest = (day for _, day in run)
        when = (
            f"from {horizon.label(first)} to {horizon.label(rest[-1])}"
            if rest
            else f"on {horizon.label(first)}"
        )
        yield range(first, first + 1 + len(rest)), when
