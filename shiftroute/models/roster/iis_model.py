"""The hard rules of some employees, each with rows of its own, so that those in conflict can be named."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.models.iis import ModelBuilder, Row, Rule
from shiftroute.models.linear import add_rows, linear
from shiftroute.models.roster import hard_rules
from shiftroute.models.roster.cells import Cells, at_most, within
from shiftroute.models.roster.formulation import add_tied_rows, bare_model
from shiftroute.models.roster.general_rules import general_rules
from shiftroute.models.roster.subproblem import whole
from shiftroute.problems.roster import Employee, Instance
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.checker import cell_name
from shiftroute.problems.roster.limits import Range, Terms
from shiftroute.problems.roster.resolved_rules import LineRule
from shiftroute.problems.roster.roster import blank_roster
from shiftroute.problems.roster.rule_words import demanded
from shiftroute.problems.roster.terms import forbidden_successions
from shiftroute.problems.schema.dates import WEEKDAY_NAMES, WEEKDAYS
from shiftroute.problems.side.restriction import SideBlock, whole_block
from shiftroute.problems.time.horizon import Horizon

_LIMITS = [
    rule for rule in hard_rules.HARD_RULES if rule not in (hard_rules.one_shift_a_day, hard_rules.successions)
]


# From the model and its lines.
_Rows = Callable[[Any, Sequence[Cells]], Iterator[Row]]


class IisModel:
    is_exact = True

    def __init__(self, instance: Instance, _whole: Instance | None = None) -> None:
        """The model's people have no limits, so that no variable is pruned."""
        self._arrays = arrays = InstanceArrays(instance)
        has_skills = arrays.has_hard_cover
        people = tuple(Employee(id=each.id, skills=each.skills * has_skills) for each in instance.employees)
        bare = dict.fromkeys(("demand", "requests", "rules", "leave", "history"), ())
        bare_arrays = InstanceArrays(
            instance.model_copy(update={**bare, "employees": people, "skills": instance.skills * has_skills})
        )
        self._subproblem = whole(blank_roster(bare_arrays))
        self.rules: dict[Rule, str] = {}
        self._rows: dict[Rule, _Rows] = {}
        for number in range(arrays.staff):
            self._add_person(number)
        self._add_cover()
        self._linear = arrays.own_side and whole_block(arrays.own_side)
        for at, row in enumerate(self._linear.rows.tolist() if self._linear else ()):
            if self._linear and self._linear.is_limit[at] and self._linear.over[at] == math.inf:
                name, words = arrays.rule_rows.rules[row]
                self._add((name, "row", at), words, partial(_linear_row, self._linear, at))

    def _add(self, rule: Rule, words: str, rows: _Rows) -> None:
        self.rules[rule], self._rows[rule] = words, rows

    def _add_person(self, number: int) -> None:
        arrays, no_limits = self._arrays, self._subproblem.people[number].terms
        terms, horizon = arrays.terms[number], arrays.horizon
        who = quote(terms.id)
        for rule, words, field in _limits(terms, no_limits, horizon):
            rows = partial(self._limit_rows, number, replace(no_limits, **field))
            self._add((*rule, number), f"{who} {words}", rows)
        for days, when in _days_off(arrays.instance.employees[number], terms, horizon):
            self._add(("days_off", days, number), f"{who} is {when}", partial(_off, number, days))
        for first, pairs in groupby(sorted(forbidden_successions(arrays.instance)), lambda pair: pair[0]):
            names = [second for _, second in pairs]
            words = f"{who} cannot work {some(list(map(quote, names)), 6)} on the day after {quote(first)}"
            shifts = [arrays.shift_number[name] for name in (first, *names)]
            self._add(("successions", first, number), words, partial(_succession, number, shifts))
        totals, automata, _ = arrays.placements[number]
        sides = (replace(own, rule=side) for own in totals + automata for side in own.rule.sides())
        for index, own in enumerate(each for each in sides if each.rule.is_hard):
            self._add(
                (own.rule.name, index, number), f"{who} {demanded(own)}", partial(_general, number, own)
            )

    def _add_cover(self) -> None:
        arrays, instance = self._arrays, self._arrays.instance
        for side, limits, words in (("min", arrays.least, "least"), ("max", arrays.most, "most")):
            for day, shift, skill in np.argwhere(limits > 0 if side == "min" else limits < math.inf).tolist():
                where = cell_name(instance, day, instance.shifts[shift - 1].id, arrays.skill_ids[skill])
                people = float(limits[day, shift, skill])
                rows = partial(
                    _cover, (day, shift, skill), Range(int(people)) if side == "min" else Range(0, people)
                )
                self._add((f"{side}_cover", day, shift, skill), f"{where} has at {words} {people:g}", rows)

    def builder(self, kept: Collection[Rule]) -> ModelBuilder:
        model, lines = bare_model(self._subproblem)
        rows = (row for line in lines for row in hard_rules.one_shift_a_day(model, self._subproblem, line))
        add_rows(model, "one_shift_a_day", rows)
        if block := self._linear:
            least = np.where(block.is_limit, -math.inf, block.program.least)
            most = np.where(block.is_limit, math.inf, block.program.most)
            program = replace(block.program, least=least, most=most)
            add_tied_rows(model, self._subproblem, block._replace(program=program), "linear_rules")
        kept = set(kept)
        return ModelBuilder(
            model, {rule: list(own(model, lines)) for rule, own in self._rows.items() if rule in kept}
        )

    def _limit_rows(self, number: int, terms: Terms, model: Any, lines: Sequence[Cells]) -> Iterator[Row]:
        lines[number].terms = terms
        return (row for rows in _LIMITS for row in rows(model, self._subproblem, lines[number]))


def _off(number: int, days: range, model: Any, lines: Sequence[Cells]) -> Iterator[Row]:
    return at_most(model, lines[number].on(days), 0)


def _succession(number: int, shifts: list[int], model: Any, lines: Sequence[Cells]) -> Iterator[Row]:
    line = lines[number]
    for day, next_day in line.windows(2):
        yield from at_most(model, line.on([day], shifts[:1]) + line.on([next_day], shifts[1:]), 1)


def _general(number: int, own: LineRule, model: Any, lines: Sequence[Cells]) -> Iterator[Row]:
    return general_rules(model, lines[number], own, [])


def _cover(cell: tuple[int, ...], limits: Range, model: Any, lines: Sequence[Cells]) -> Iterator[Row]:
    keys = ((line.number, *cell) for line in lines)
    return within(
        model, limits.least, [(1, model.assign[key]) for key in keys if key in model.assign], limits.most
    )


def _linear_row(block: SideBlock, at: int, model: Any, _: Sequence[Cells]) -> Iterator[Row]:
    program, (data, columns, starts) = block.program, block.program.rows
    own = range(starts[at], starts[at + 1])
    total = linear((float(data[entry]), model.linear_rules[int(columns[entry])]) for entry in own)
    least, most = (
        float(end[at]) if math.isfinite(end[at]) else None for end in (program.least, program.most)
    )
    yield least, total, most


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


def _days_off(employee: Employee, terms: Terms, horizon: Horizon) -> Iterator[tuple[range, str]]:
    """A weekday is one rule, and so are days in a row."""
    for weekday, name in zip(WEEKDAYS, WEEKDAY_NAMES, strict=True):
        if weekday in employee.days_off:
            yield horizon.resolve(weekday), f"off on {name}s"
    days = sorted({horizon.resolve(day)[0] for day in employee.days_off if day not in WEEKDAYS})
    for words, own in (("off", days), ("on leave", sorted(terms.days_off & terms.fixed.leave.keys()))):
        for _, run in groupby(enumerate(own), lambda each: each[1] - each[0]):
            first, *rest = (day for _, day in run)
            when = (
                f"from {horizon.label(first)} to {horizon.label(rest[-1])}"
                if rest
                else f"on {horizon.label(first)}"
            )
            yield range(first, first + 1 + len(rest)), f"{words} {when}"
