"""Rostering instances for tests: a small named one, and random ones with every rule on and off."""

import math
import random
from functools import cache
from itertools import product

from shiftroute.problems.roster import Assignment, Instance, Plan
from shiftroute.problems.roster.checker import check
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.terms import terms_of
from shiftroute.problems.schema.dates import WEEKDAYS

NO_PATTERN_COSTS = {"split_rest": 0, "shift_spread": 0, "weekday_spread": 0, "headcount": 0}
_SHIFTS = {"D": "day", "L": "late"}


def ward_fields(ann=None, **changes):
    """Ann and Bob, for two weeks from a Monday, with no rules and no demand."""
    return {
        "days": 14,
        "shifts": [
            {"id": "day", "start": "08:00", "end": "16:00"},
            {"id": "late", "start": "14:00", "end": "23:00"},
        ],
        "employees": [{"id": "ann", **(ann or {})}, {"id": "bob", "skills": (ann or {}).get("skills", [])}],
        "demand": [],
        "weights": NO_PATTERN_COSTS,
    } | changes


def ward(ann=None, **changes):
    return Instance(**ward_fields(ann, **changes))


def grid(**lines):
    """A plan from strings such as ann="DDL..", in which spaces are for the eye."""
    return Plan(
        assignments=[
            Assignment(employee=name, day=day, shift=_SHIFTS[code])
            for name, line in lines.items()
            for day, code in enumerate(line.replace(" ", ""))
            if code != "."
        ]
    )


def random_ward(seed, staff=2, days=None, open_days=None):
    """`open_days` gives, for each employee, how many days are not days off."""
    rng = random.Random(seed)
    days = days or rng.choice([1, 3, 6, 7, 8, 9, 15, 29, 30])
    shifts = ["day", "late", "night"][: rng.randint(1, 2 if open_days else 3)]
    skills = rng.choice([[], [], ["gas", "water"]])
    cost = rng.choice([lambda: rng.randint(0, 9), lambda: round(rng.uniform(0, 9), 2)])
    lengths = rng.choice([[480, 480, 480], [480, 600, 720], [455, 487, 601], [0, 300, 300]])
    rules = ("under_cover", "over_cover", "skill_rank", *NO_PATTERN_COSTS)
    return Instance(
        start=rng.choice([None, "2027-01-04", "2027-01-06", "2027-01-09", "2027-01-10"]),
        days=days,
        shifts=[
            {"id": name, "minutes": length, "not_followed_by": [s for s in shifts if rng.random() < 0.25]}
            for name, length in zip(shifts, lengths, strict=False)
        ],
        skills=[{"id": name, "priority": rng.randint(1, 3)} for name in skills],
        employees=[
            {"id": f"E{n}", "skills": rng.sample(skills, rng.randint(1, 2)) if skills else []}
            | _random_rules(rng, days, shifts, open_days[n] if open_days else None)
            for n in range(staff)
        ],
        demand=[
            {"day": day, "shift": shift, "skill": skill, "people": rng.randint(0, staff)}
            | ({"under": cost(), "over": cost()} if rng.random() < 0.3 else {})
            for day, shift, skill in product(range(days), shifts, skills or [None])
            if rng.random() < 0.7
        ],
        requests=[
            {"employee": f"E{rng.randrange(staff)}", "day": rng.randrange(days), "weight": cost()}
            | {"shift": rng.choice([None, *shifts]), "wants": rng.choice(["on", "off"])}
            for _ in range(rng.randint(0, 4))
        ],
        weights={rule: cost() * (rng.random() < 0.65) for rule in rules},
        headcount_tolerance=rng.choice([0, 0.4, 0.5, 1]),
    )


def _random_rules(rng, days, shifts, open_days):
    if open_days is None:
        days_off = rng.sample(range(days), days // 10)
    elif rng.random() < 0.5:
        first = rng.randrange(max(1, days - open_days + 1))
        days_off = [day for day in range(days) if not first <= day < first + open_days]
    else:
        days_off = sorted(range(days), key=lambda day: (day % 7, day))[open_days:]
    room, weekday = days - len(days_off), rng.choice(WEEKDAYS)
    options = {
        "min_weekdays": {weekday: rng.choice([-1, 0, 1])},
        "max_weekdays": {day: rng.choice([-1, 0, 1, 2, 2, 2]) for day in WEEKDAYS},
        "min_shifts": {rng.choice(shifts): rng.randint(0, 2)},
        "max_shifts": {shift: rng.randint(-1, 1 + room // 2) for shift in shifts},
        "min_weekday_shifts": {weekday: {rng.choice(shifts): rng.randint(0, 1)}},
        "max_weekday_shifts": {rng.choice(WEEKDAYS): {rng.choice(shifts): rng.randint(0, 1)}},
        "shifts_a_week": rng.choice([[2], [3, 2], [-1, 1], [1, -1]]),
        "min_minutes": rng.randint(0, 200 * room),
        "max_minutes": rng.randint(200 * room, 400 * room),
        "max_minutes_a_week": rng.choice([500, 1100, 2000]),
        "min_work_run": rng.randint(1, 3),
        "max_work_run": rng.randint(1, 4),
        "min_rest_run": rng.randint(1, 3),
        "max_rest_run": rng.randint(2, max(5, days - room)),
        "max_weekends": rng.randint(0, 2),
    }
    return {"days_off": days_off} | {key: value for key, value in options.items() if rng.random() < 0.25}


def random_plan(instance, seed, share=0.5):
    """It keeps days off and caps of 0, which a kernel never breaks, and no other rule."""
    rng, assignments = random.Random(seed), []
    for employee, terms in zip(instance.employees, terms_of(instance), strict=True):
        for day in range(instance.days):
            shift, weekday = rng.choice(instance.shifts).id, instance.horizon.weekday(day)
            caps = terms.cap(weekday, shift), terms.cap(weekday, None), terms.cap(None, shift)
            if rng.random() < share and day not in terms.days_off and all(caps):
                skill = rng.choice(employee.skills or [None])
                assignments.append(Assignment(employee=employee.id, day=day, shift=shift, skill=skill))
    return Plan(assignments=assignments)


@cache
def ward_and_optimum(seed):
    """By enumeration, judged by the checker alone. The optimum is None if no roster is valid."""
    for open_days in ((6, 2), (5, 1), (4, 1), (3, 1)):
        instance = random_ward(seed, open_days=open_days)
        if (
            sum(_choices(instance, each) ** n for each, n in zip(instance.employees, open_days, strict=True))
            < 800
        ):
            lines = [list(valid_lines(instance, number)) for number in range(2)]
            if math.prod(map(len, lines)) <= 700:
                break
    plans = (Plan.model_construct(assignments=first + second) for first, second in product(*lines))
    return instance, min((check(instance, plan).objective for plan in plans), default=None)


def _choices(instance, employee):
    return 1 + len(instance.shifts) * max(1, len(employee.skills))


def valid_lines(instance, number):
    employee, terms, rules = instance.employees[number], terms_of(instance)[number], HardRules(instance)
    options = [
        [None]
        + [
            Assignment(employee=employee.id, day=day, shift=shift.id, skill=skill)
            for shift, skill in product(instance.shifts, employee.skills or [None])
        ]
        for day in range(instance.days)
        if day not in terms.days_off
    ]
    for choice in product(*options):
        assignments = tuple(filter(None, choice))
        line = lines_of(instance, Plan.model_construct(assignments=assignments))[number]
        if not any(rules.broken_by(line, terms)):
            yield assignments
