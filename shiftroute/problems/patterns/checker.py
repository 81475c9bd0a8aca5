"""The definition of the roster-pattern problem: every rule and every fitness, written to be obvious."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.memo import remembered
from shiftroute.problems.patterns.demand import Cell, people_wanted
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.lines import Crews, Line, crews_of, current_crews, lines_of
from shiftroute.problems.patterns.parts import Pattern
from shiftroute.problems.patterns.plan import Plan
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.verdict import Verdict, Violation

# Somebody's own skills, a skill, and the number of shifts that they work with it.
Worked = tuple[tuple[str, ...], str, int]


@dataclass(frozen=True)
class Score:
    amounts: dict[str, float]
    fitness: dict[str, float]
    terms: dict[str, float]
    figures: dict[str, float]


@remembered
def check(instance: Instance, plan: Plan) -> Verdict:
    lines, wanted = lines_of(instance, plan), people_wanted(instance.demand, instance.horizon)
    violations = tuple(
        Violation(rule.__name__, message)
        for rule in (one_pattern, pattern_changes, week_changes, preferred_only, duties)
        for message in rule(instance, lines)
    )
    most = most_shifts(instance)
    planned = _score(instance, crews_of(lines), _skills_worked(lines), wanted, most)
    current = _score(instance, current_crews(instance), [], wanted, most)  # first skills count for nothing
    figures = {
        "pattern_changes": sum(line.changes_pattern for line in lines),
        "week_changes": sum(line.changes_week for line in lines),
        **planned.figures,
        **{f"current_{name}": value for name, value in current.figures.items()},
        "current_objective": sum(current.terms.values()),
    }
    return Verdict(planned.terms, planned.amounts, violations, planned.fitness, figures=figures)


def _skills_worked(lines: list[Line]) -> list[Worked]:
    return [
        (line.employee.skills, skill, shifts)
        for line in lines
        for skill, shifts in Counter(line.skills.values()).items()
    ]


def _score(
    instance: Instance, crews: Crews, worked: list[Worked], wanted: dict[Cell, float], most: int
) -> Score:
    supply = _supply(instance, crews)
    demand = np.array(list(wanted.values()))
    met = np.minimum([supply[cell] for cell in wanted], demand)
    amounts = {
        "demand": float((demand - met).sum()),
        "listed_skills": float(sum(shifts for own, skill, shifts in worked if skill not in own)),
        "skill_ranks": sum(
            (shifts * (own.index(skill) / len(own) if skill in own else 1) for own, skill, shifts in worked),
            0.0,
        ),
        "evenness": float(((1 - met / demand) ** 2).sum()),
    }
    out_of = {
        "demand": float(demand.sum()),
        "listed_skills": most,
        "skill_ranks": most,
        "evenness": len(wanted),
    }
    fitness = {rule: 1 - amount / (out_of[rule] or 1) for rule, amount in amounts.items()}
    terms = {rule: share * fitness[rule] for rule, share in instance.weights.shares().items()}
    deviation = float(np.std(met / demand)) if wanted else 0.0
    figures = {"met_hours": float(met.sum()), "unmet_hours": amounts["demand"], "deviation": deviation}
    return Score(amounts, fitness, terms, figures)


def _supply(instance: Instance, crews: Crews) -> Counter[Cell]:
    hours, supply = {shift.id: shift.hours for shift in instance.shifts}, Counter[Cell]()
    for ((day, shift), skill), people in crews.items():
        for hour in hours[shift]:
            supply[day * HOURS_A_DAY + hour, skill] += people
    return supply


def most_shifts(instance: Instance) -> int:
    """N: the sum, over the employees, of the most shifts that any of their options has."""
    busiest = {pattern.id: _busiest(pattern, instance.weeks) for pattern in instance.patterns}
    if not instance.rules.preferred_only:
        return max(busiest.values()) * len(instance.employees)
    return sum(
        max(busiest[name] for name in (each.pattern, *each.preferred_patterns)) for each in instance.employees
    )


def _busiest(pattern: Pattern, weeks: int) -> int:
    counts = [sum(map(len, week)) for week in pattern.weeks]
    repeated = counts * (2 + weeks // len(counts))
    return max(sum(repeated[start : start + weeks]) for start in range(len(counts)))


def one_pattern(instance: Instance, lines: list[Line]) -> Iterator[str]:
    counts = Counter(line.employee.id for line in lines)
    for employee in instance.employees:
        if counts[employee.id] != 1:
            yield f"{quote(employee.id)} has {counts[employee.id]} patterns, and needs exactly one"


def pattern_changes(instance: Instance, lines: list[Line]) -> Iterator[str]:
    changed = [line for line in lines if line.changes_pattern]
    return _over_cap(changed, "pattern", instance.rules.max_pattern_changes)


def week_changes(instance: Instance, lines: list[Line]) -> Iterator[str]:
    changed = [line for line in lines if line.changes_week]
    return _over_cap(changed, "starting week", instance.rules.max_week_changes)


def _over_cap(changed: list[Line], what: str, cap: int | None) -> Iterator[str]:
    if cap is not None and len(changed) > cap:
        names = some([quote(line.employee.id) for line in changed])
        yield f"the {what} changes for {len(changed)}, and the most allowed is {cap}: {names}"


def preferred_only(instance: Instance, lines: list[Line]) -> Iterator[str]:
    for line in lines if instance.rules.preferred_only else ():
        if line.changes_pattern and (name := line.assignment.pattern) not in line.employee.preferred_patterns:
            yield f"{quote(line.employee.id)} has the pattern {quote(name)}, which they do not prefer"


def duties(_: Instance, lines: list[Line]) -> Iterator[str]:
    for line in lines:
        listed = [(duty.day, duty.shift) for duty in line.assignment.duties]
        if listed == list(line.skills):
            continue
        for (day, shift), count in Counter(listed).items():
            if (day, shift) not in line.skills or count > 1:
                fault = f" {count} times" if (day, shift) in line.skills else ", but their pattern does not"
                yield f"{quote(line.employee.id)} has the shift {quote(shift)} on day {day}{fault}"
