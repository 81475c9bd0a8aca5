"""Small roster-pattern instances, and their optima by brute force."""

import math
import random
from functools import cache
from itertools import product

import numpy as np

from shiftroute.api.replanning import Replanning, reference_of
from shiftroute.heuristics.patterns.heuristic import PatternsHeuristic
from shiftroute.problems.patterns import Assignment, Duty, Instance, Plan
from shiftroute.problems.patterns.checker import check
from shiftroute.problems.schema.validation import validate
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.run import Run
from tests.support.days import changed

OFF = ["off"] * 7

# Two weeks. Ann works both Mondays, and Bob the first Sunday night.
VALLEY = {
    "weeks": 2,
    "skills": ["copper", "fibre", "power"],
    "shifts": [
        {"id": "day", "start": "08:00", "end": "12:00"},
        {"id": "late", "start": "10:00", "end": "14:00"},
        {"id": "night", "start": "22:00", "end": "02:00"},
    ],
    "patterns": [
        {"id": "mondays", "weeks": [["day", *OFF[1:]]]},
        {"id": "rota", "weeks": [[*OFF[1:], "night"], OFF, ["late", "late", *OFF[2:]]]},
    ],
    "employees": [
        {"id": "ann", "pattern": "mondays", "preferred_patterns": ["rota"], "skills": ["copper", "fibre"]},
        {"id": "bob", "pattern": "rota", "skills": ["fibre"]},
    ],
    "demand": [
        {"skill": "copper", "day": 0, "start": "08:00", "people": [2, 2]},
        {"skill": "fibre", "day": "mon", "start": "00:00", "end": "02:00", "people": 1},
    ],
}


def valley(changes=None):
    return validate(Instance, changed(VALLEY, changes or {}))


def plan_of(**lines):
    """Each line is a pattern, a starting week, and any (day, shift, skill)."""
    assignments = [
        Assignment(
            employee=name,
            pattern=pattern,
            start_week=week,
            duties=[Duty(day=day, shift=shift, skill=skill) for day, shift, skill in duties],
        )
        for name, (pattern, week, *duties) in lines.items()
    ]
    return Plan(assignments=assignments)


@cache
def random_region(seed, most_plans=400):
    """Nights, split shifts, fractions of people, caps and zero weights, with few enough plans to list."""
    rng = random.Random(seed)
    while True:
        try:
            instance = Instance.model_validate(_draw(rng))
        except ValueError:  # shifts overlap, or no weight counts
            continue
        if (
            most_plans / 10
            <= math.prod(_line_count(instance, each) for each in instance.employees)
            <= most_plans
        ):
            return instance


def _draw(rng):
    weeks, skills = rng.randint(1, 2), ["a", "b", "c"][: rng.randint(1, 3)]
    starts = rng.sample([0, 2, 6, 8, 10, 20, 22], 3)
    shifts = [
        {"id": f"s{at}", "start": f"{at}:00", "end": f"{(at + rng.randint(2, 6)) % 24}:00"} for at in starts
    ]

    def week():
        days = [[] for _ in range(7)]
        for _ in range(rng.choice([0, 1, 1, 2])):
            days[rng.choice([0, 0, 6])].append(rng.choice(shifts)["id"])
        return days

    patterns = [{"id": f"p{n}", "weeks": [week() for _ in range(rng.randint(1, 3))]} for n in range(3)]

    def employee(number):
        pattern = rng.choice(patterns)
        return {
            "id": f"e{number}",
            "pattern": pattern["id"],
            "start_week": rng.randrange(len(pattern["weeks"])),
            "preferred_patterns": [each["id"] for each in rng.sample(patterns, rng.randint(0, 2))],
            "skills": rng.sample(skills, rng.randint(1, len(skills))),
        }

    demand = [
        {"skill": skill, "day": day, "start": 0, "people": rng.choices([0, 0, 0.4, 1, 1, 2, 2.5, 5], k=24)}
        for skill in skills
        for day in range(7 * weeks)
        if day % 7 in (0, 6) and rng.random() < 0.7
    ]
    return {
        "weeks": weeks,
        "skills": skills,
        "shifts": shifts,
        "patterns": patterns,
        "employees": [employee(number) for number in range(rng.randint(2, 4))],
        "demand": demand,
        "rules": {
            "max_pattern_changes": rng.choice([None, None, 0, 1]),
            "max_week_changes": rng.choice([None, None, 0, 1]),
            "preferred_only": rng.random() < 0.6,
        },
        "weights": {
            rule: rng.choice([0, 1, 1, most])
            for rule, most in {"demand": 30, "listed_skills": 0.1, "skill_ranks": 0.1, "evenness": 30}.items()
        },
    }


def _options(instance, employee):
    for pattern in instance.patterns:
        if not instance.rules.preferred_only or pattern.id in (
            employee.pattern,
            *employee.preferred_patterns,
        ):
            for week in range(len(pattern.weeks)):
                yield pattern.id, week, list(pattern.worked(week, instance.weeks))


def _line_count(instance, employee):
    return sum(len(instance.skills) ** len(worked) for _, _, worked in _options(instance, employee))


def _lines(instance, employee):
    for pattern, week, worked in _options(instance, employee):
        for skills in product(instance.skills, repeat=len(worked)):
            duties = [(*shift, skill) for shift, skill in zip(worked, skills, strict=True)]
            yield plan_of(**{employee.id: (pattern, week, *duties)}).assignments[0]


@cache
def plans_of_random_region(seed):
    """Every plan of allowed lines, with its verdict. It may break the caps."""
    instance = random_region(seed)
    choices = product(*(_lines(instance, employee) for employee in instance.employees))
    return [(plan := Plan(assignments=lines), check(instance, plan)) for lines in choices]


def optimum_of_random_region(seed):
    return max(verdict.objective for _, verdict in plans_of_random_region(seed) if verdict.feasible)


def heuristic_of(instance, start=None, ties=None):
    budget = Budget()
    reference = reference_of(instance, start, ties or Replanning(), "heuristic")
    return PatternsHeuristic.prepare(
        instance, Run(budget, Incumbent(budget), np.random.default_rng(0), reference=reference)
    )
