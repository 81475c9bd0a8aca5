"""Random general rules, leave and history, on wards small enough to enumerate."""

import math
import random
from functools import cache
from itertools import product

from pydantic import ValidationError

from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.checker import check
from tests.support.wards import NO_PATTERN_COSTS, valid_lines

_SHIFTS = [
    {"id": "day", "start": "08:00", "end": "16:00"},
    {"id": "night", "start": "21:00", "end": "07:00", "not_followed_by": ["day"]},
]
_LIMITS = {
    "min_weekdays": {"sun": 1},
    "max_shifts": {"night": 1},
    "min_weekday_shifts": {"mon": {"day": 1}},
    "shifts_a_week": [2, 1],
    "min_minutes": 900,
    "max_minutes": 1600,
    "max_minutes_a_week": 1100,
    "min_work_run": 2,
    "max_work_run": 2,
    "min_rest_run": 2,
    "max_rest_run": 3,
    "max_weekends": 1,
}


def _random_rule(rng):
    low = rng.randint(0, 3)
    sides = rng.choice([{"min": low}, {"max": low}, {"min": low, "max": low + rng.randint(0, 2)}])
    hours = {side: 7.5 * limit for side, limit in sides.items()} | {"unit": "hours"}
    counted = rng.choice(
        [sides | {"unit": "shifts"}, hours, {rng.choice(["min", "max"]): 1, "unit": "weekends"}]
    )
    period = rng.choice([{}, {}, {"per": "week"}, {"window": rng.choice([2, 3, 9])}])
    steps = ["day", "night", "off", "work", "any", "leave", "not night", "day or off"]
    rule = rng.choice(
        [
            *[{"rule": "run", **sides}, {"rule": "count", **counted, **period}] * 3,
            {"rule": "run", "shifts": ["off"], **sides},
            {"rule": "rest", **rng.choice([{"min": 46, "unit": "hours"}, {"min": 1, "unit": "days"}])},
            {"rule": "gap", "min": rng.randint(2, 4)},
            {"rule": "pattern", "shifts": [], "pattern": rng.choices(steps, k=rng.randint(1, 3))},
            {"rule": "all_or_none"},
            {"rule": "one_shift_type"},
            {"rule": "cover", rng.choice(["min", "max"]): 1},
            {"rule": "apart"},
            {"rule": "together", "employees": ["E0"], "partners": ["E1"]},
            {
                "rule": "fair",
                "max": rng.choice([0, 0.5, 1]),
                "unit": rng.choice(["shifts", "hours", "weekends"]),
            },
        ]
    )
    chosen = {
        "shifts": rng.choice([[], [], ["night"], ["day"]]),
        "days": rng.choice([[], [], [], ["fri", "sun", "mon"], [0, 1]]),
        "employees": rng.choice([[], [], ["E0"]]),
    }
    return chosen | rule | ({"weight": rng.choice([1, 3, 2.5, 20])} if rng.random() < 0.6 else {})


def _random_fields(rng, days, staff):
    limits = [{key: value for key, value in _LIMITS.items() if rng.random() < 0.12} for _ in range(staff)]
    skills = rng.choice([[], [], [], ["gas", "water"]])
    return {
        "start": rng.choice(["2027-01-04", "2027-01-07", "2027-01-08", "2027-01-09", "2027-01-10"]),
        "days": days,
        "shifts": _SHIFTS,
        "skills": [{"id": name} for name in skills],
        "employees": [
            {"id": f"E{n}", "skills": skills[n % 2 :], "minutes_a_week": rng.choice([1200, 2400]), **own}
            | {"days_off": rng.sample(range(days), rng.randint(0, 1))}
            for n, own in enumerate(limits)
        ],
        "demand": [
            {"day": day, "shift": shift, "skill": skill, "people": rng.randint(1, 2)}
            | rng.choice(
                [{"min": 1}, {"max": 2}, {"people": 1, "max": 1}, {"people": 0, "max": 0}, *[{}] * 25]
            )
            for day, shift, skill in product(range(days), ("day", "night"), skills or [None])
            if rng.random() < 0.6
        ],
        "rules": [{"rule": key, "weight": 2} for own in limits for key in own if rng.random() < 0.6],
        "leave": [
            {
                "employee": f"E{n}",
                "first": (first := rng.randint(-2, days)),
                "last": first + rng.randint(0, 1),
            }
            | {"sick": rng.random() < 0.4}
            for n in range(staff)
            if rng.random() < 0.5
        ],
        "history": [
            {"employee": f"E{n}", "day": -back, "shift": rng.choice(["day", "night", None])}
            for n in range(staff)
            for back in range(1, rng.choice([0, 2, 5, 12]))
        ],
        "weights": NO_PATTERN_COSTS
        | {"under_cover": rng.choice([2, 5]), "headcount": rng.choice([0, 0, 0, 1])},
    }


def ruled_ward(seed, days=None, staff=2):
    rng = random.Random(seed)
    fields, wanted = _random_fields(rng, days or rng.choice([1, 5, 9, 16, 23]), staff), rng.randint(1, 4)
    while wanted:
        tried = fields | {"rules": [*fields["rules"], _random_rule(rng)]}
        if tried["rules"][-1]["rule"] == "fair":
            tried["balances"] = [{"employee": "E0", "rule": "fair", "amount": rng.choice([-1, 0.5])}]
        try:
            Instance(**tried)
        except ValidationError:
            continue
        fields, wanted = tried, wanted - 1
    return Instance(**fields)


@cache
def ruled_ward_and_optimum(seed):
    """By enumeration, judged by the checker alone. The optimum is None if no roster is valid."""
    for days in (5, 4, 3, 2):
        instance = ruled_ward(seed, days)
        if instance.skills and days > 3:
            continue
        lines = [list(valid_lines(instance, number)) for number in range(2)]
        if math.prod(map(len, lines)) <= 800:
            break
    verdicts = (check(instance, Plan.model_construct(assignments=a + b)) for a, b in product(*lines))
    return instance, min((each.objective for each in verdicts if each.feasible), default=None)
