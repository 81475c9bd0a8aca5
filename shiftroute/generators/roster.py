"""Seeded rosters of field engineers on day and late shifts, in which the five soft rules conflict.

Demand dips in midweek, which invites split rest days. It peaks for late and weekend work in runs of weeks,
which invites bunching. And it differs from one Monday to the next, which invites uneven headcounts.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster import (
    Contract,
    Demand,
    Employee,
    Instance,
    Plan,
    Request,
    Shift,
    Skill,
    Weights,
)
from shiftroute.problems.roster.checker import penalties_by_chance
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.terms import terms_of
from shiftroute.problems.schema.fields import Parameters


class _Size(NamedTuple):
    staff: int
    weeks: int
    skills: int
    tolerance: float


_SIZES = {
    "tiny": _Size(3, 4, 2, 0.5),
    "small": _Size(20, 6, 3, 1.5),
    "paper": _Size(150, 13, 5, 3.5),
    "huge": _Size(1500, 13, 5, 35.5),
}
_SHIFTS = (Shift(id="day", start=8 * 60, end=16 * 60), Shift(id="late", start=14 * 60, end=22 * 60))
_PRIORITIES = {"repair": 3, "fibre": 2, "install": 2, "survey": 1, "power": 1}
_PATTERNS = {"five-day": (5,), "four-day": (4,), "four-five": (4, 5), "five-four": (5, 4)}
# The two alternating patterns come in pairs, as otherwise every second week would have too few people.
_PATTERN_CYCLE = (0, 2, 3, 0, 1, 0, 1, 0, 2, 3)
_ON_DUTY_LIST = 0.4
_WEEKDAY_SHARES = np.array([1.1, 1.0, 0.85, 1.0, 1.05, 0.4, 0.12])
_LATE_SHARE = 0.14
# What a fitness of 0 would cost, in any one rule.
_FULL_PENALTY = 1000


class Options(Parameters):
    load: Annotated[float, Field(ge=0.1, le=3)] = 1.0
    """Demand, as a share of the shifts that the contracts supply."""


def generate(size: str, seed: int, options: Options) -> Instance:
    shape, rng = _SIZES[size], np.random.default_rng(seed)
    skills = tuple(Skill(id=name, priority=priority) for name, priority in _PRIORITIES.items())[
        : shape.skills
    ]
    contracts = tuple(_contract(name, duty, shape.weeks) for name in _PATTERNS for duty in (False, True))
    taken = 2 * np.resize(_PATTERN_CYCLE, shape.staff) + (rng.random(shape.staff) < _ON_DUTY_LIST)
    employees = tuple(_engineer(n, contracts[c], skills, shape.weeks, rng) for n, c in enumerate(taken, 1))
    weekly_supply = sum(np.mean(contracts[each].shifts_a_week or ()) for each in taken)
    content: dict[str, Any] = {
        "name": f"roster-{size}-{seed}",
        "start": "2027-01-04",
        "days": 7 * shape.weeks,
        "shifts": _SHIFTS,
        "min_rest": 11 * 60,
        "skills": skills,
        "contracts": contracts,
        "employees": employees,
        "demand": _demand(options.load * weekly_supply, shape.weeks, skills, rng),
        "headcount_tolerance": shape.tolerance,
    }
    weights = _weights(Instance(**content))
    return Instance(**content, weights=weights, requests=_requests(employees, shape.weeks, weights, rng))


def _contract(pattern: str, on_duty_list: bool, weeks: int) -> Contract:
    """Those on the duty list work more Saturdays and late shifts, and all the Sundays."""
    saturdays, sundays = (weeks // 2, max(1, weeks // 4)) if on_duty_list else (max(2, weeks // 3), 0)
    return Contract(
        id=pattern + "-duty" * on_duty_list,
        shifts_a_week=_PATTERNS[pattern],
        min_weekdays={"sat": 1},
        max_weekdays={"sat": saturdays, "sun": sundays},
        min_shifts={"day": 1, "late": 1},
        max_shifts={"late": weeks if on_duty_list else (2 * weeks + 2) // 3},
        max_weekday_shifts={"sun": {"late": 0}},
        max_minutes_a_week=48 * 60,
    )


def _engineer(
    number: int, contract: Contract, skills: tuple[Skill, ...], weeks: int, rng: Generator
) -> Employee:
    held = rng.choice(len(skills), min(len(skills), rng.choice([1, 2, 2, 3])), False, _shares(len(skills)))
    # A five-day week with a day off needs the Saturday, so there are fewer days off than any cap on those.
    weeks_with_leave = rng.choice(weeks, rng.integers(0, 1 + weeks // 6), replace=False)
    return Employee(
        id=f"E{number}",
        contract=contract.id,
        skills=tuple(skills[each].id for each in held),
        days_off=tuple(sorted(int(7 * week + rng.integers(5)) for week in weeks_with_leave)),
    )


def _shares(skills: int) -> Floats:
    falling = 0.75 ** np.arange(skills)
    return falling / falling.sum()


def _demand(
    weekly_shifts: float, weeks: int, skills: tuple[Skill, ...], rng: Generator
) -> tuple[Demand, ...]:
    def wave(height: float, length_in_weeks: float) -> Floats:
        phase = np.arange(7 * weeks) / 7 / length_in_weeks + rng.random()
        return 1 + height * np.sin(2 * np.pi * phase)

    weekday = np.arange(7 * weeks) % 7
    daily = _WEEKDAY_SHARES[weekday] * wave(0.04, 9) * np.where(weekday >= 5, wave(0.3, 5), 1)
    daily *= rng.uniform(0.94, 1.06, len(daily)) * weekly_shifts * weeks / daily.sum()
    late = _LATE_SHARE * wave(0.6, 4) * (weekday < 6)
    by_skill = np.column_stack([share * wave(0.3, 6) for share in _shares(len(skills))])
    by_skill /= by_skill.sum(axis=1, keepdims=True)
    expected = daily[:, None, None] * np.column_stack([1 - late, late])[:, :, None] * by_skill[:, None]
    people = np.floor(expected * rng.uniform(0.85, 1.15, expected.shape) + rng.random(expected.shape))
    return tuple(
        Demand(
            day=day, shift=_SHIFTS[shift].id, skill=skills[skill].id, people=int(people[day, shift, skill])
        )
        for day, shift, skill in np.argwhere(people).tolist()
    )


def _weights(instance: Instance) -> Weights:
    """In inverse proportion to each rule's scale, so that the five fitnesses count alike."""
    priority = {skill.id: skill.priority for skill in instance.skills}
    staff = list(zip(lines_of(instance, Plan(assignments=())), terms_of(instance), strict=True))
    scales: dict[str, float] = {
        rule: len(each) for rule, each in penalties_by_chance(instance, staff).items()
    }
    cover = sum(row.people * priority[row.skill or ""] for row in instance.demand)
    scales |= {"under_cover": cover, "over_cover": cover, "skill_rank": 4 * cover}
    return Weights(**{rule: float(f"{_FULL_PENALTY / max(1, scale):.4g}") for rule, scale in scales.items()})


def _requests(
    employees: tuple[Employee, ...], weeks: int, weights: Weights, rng: Generator
) -> tuple[Request, ...]:
    return tuple(
        Request(employee=employee.id, day=day, wants="off", weight=weights.under_cover)
        for employee in employees
        for day in sorted(rng.choice(7 * weeks, weeks // 4, replace=False).tolist())
    )
