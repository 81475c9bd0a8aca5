"""Field service over several days, for tests: a case by hand, and random ones with all their plans."""

from functools import cache

import numpy as np

from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.tasks import Instance
from tests.support.days import changed
from tests.support.depots import random_depot, valid_plans

RULES = ("days", "go_home", "mandatory", "deadline", "may_pause")
_HORIZON = 9

# Two farms, ten minutes apart and 100 from home. Going there, 320 minutes of work and back do not fit a day.
FARMS = {
    "skills": ["weld"],
    "places": [{"id": "home"}, {"id": "north"}, {"id": "south"}],
    "travel": {"minutes": [[0, 100, 100], [100, 0, 10], [100, 10, 0]]},
    "resources": [
        {
            "id": "kim",
            "home": "home",
            "skills": {"weld": 1},
            "windows": [{"time": ["09:00", "17:00"]}, {"time": ["09:00+1", "17:00+1"]}],
        }
    ],
    "tasks": [
        {"id": "gate", "place": "north", "priority": 900, "skills": {"weld": 320}},
        {"id": "silo", "place": "south", "priority": 800, "skills": {"weld": 320}},
    ],
}
# Monday to Wednesday, with an hour for lunch, and tasks of which each fits an afternoon.
WEEK = changed(
    FARMS,
    {
        "start": "2027-01-04",
        "days": 3,
        "resources.0.windows": [{"time": ["09:00", "12:00"]}, {"time": ["13:00", "18:00"]}],
        "tasks.0.skills.weld": 200,
        "tasks.1.skills.weld": 200,
    },
)


def farms(changes=None):
    return validate(Instance, changed(FARMS, changes or {}))


def week(changes=None):
    return validate(Instance, changed(WEEK, changes or {}))


def rules_of(seed):
    """Each alone, then all, and then any mixture."""
    if seed <= len(RULES):
        return RULES[seed : seed + 1] or RULES
    return tuple(rule for rule in RULES if np.random.default_rng([seed, RULES.index(rule)]).random() < 0.6)


def random_days(seed, rules=None, tasks=3, resources=2, horizon=_HORIZON):
    """A random depot with these rules, over one day or two. Every third works across midnight."""
    rng, rules = np.random.default_rng([seed, 9]), rules_of(seed) if rules is None else rules
    content, opens = random_depot(seed, tasks, resources, horizon).model_dump(), _opening(seed)
    days = 1 + ("days" in rules or "go_home" in rules)

    def on_days(windows):
        moved = [own | {"time": [opens + time for time in own["time"]]} for own in windows]
        chosen = [(own, [[0], [1], [0, 1], [0, 1]][rng.integers(4)] if days > 1 else [0]) for own in moved]
        if "days" in rules:
            return [own | {"on": on} for own, on in chosen]
        return [own | {"time": [DAY * day + t for t in own["time"]]} for own, on in chosen for day in on]

    for resource in content["resources"]:
        if "may_pause" in rules and rng.random() < 0.7:
            cut, first = int(rng.integers(2, horizon - 3)), resource["windows"][0]
            resource["windows"] = [
                first | {"time": [0, cut]},
                {"time": [cut + int(rng.integers(1, 3)), horizon]},
            ]
        resource["windows"] = on_days(resource["windows"])
        resource["leave"] = [int(rng.integers(2))] * ("days" in rules and rng.random() < 0.2)
    for task in content["tasks"]:
        task["windows"] = task["windows"] and on_days(task["windows"])
        task["mandatory"] = "mandatory" in rules and bool(rng.random() < 1 / tasks)
        task["may_pause"] = "may_pause" in rules and bool(rng.random() < 0.7)
        task["priority"] *= not task["mandatory"] or rng.random() < 0.5
        if "deadline" in rules and rng.random() < 0.6:
            task["deadline"] = opens + DAY * int(rng.integers(days)) + int(rng.integers(3, horizon))
    return validate(
        Instance, content | {"days": 2 if "days" in rules else None, "go_home": "go_home" in rules}
    )


def starts_of(seed):
    return [_opening(seed) + DAY * day + minute for day in (0, 1) for minute in range(_HORIZON + 1)]


@cache
def days_and_plans(seed):
    instance = random_days(seed)
    return instance, valid_plans(instance, seed % 5 == 0, starts_of(seed))


def _opening(seed):
    return DAY - 4 if seed % 3 == 2 else 480
