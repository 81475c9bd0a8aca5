"""Seeded weeks in a tourist region, each as a flexible and a restrictive twin."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from shiftroute.problems.arrays import Floats
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.schema.fields import AnyCase, Parameters
from shiftroute.problems.shuttle import Instance

Entry = dict[str, Any]


class Size(NamedTuple):
    workplaces: int
    workers: int
    shifts: int
    days: int
    skills: int
    radius_km: float
    open_hours: range


_SIZES = {
    "tiny": Size(2, 4, 4, 1, 3, 16.0, range(8, 15)),
    "small": Size(5, 50, 70, 7, 10, 10.0, range(6, 22)),
    "paper": Size(20, 76, 650, 7, 10, 10.0, range(6, 22)),
    "huge": Size(200, 760, 6500, 7, 10, 32.0, range(6, 22)),
}
_SKILLS = (
    "cleaning",
    "service",
    "kitchen",
    "reception",
    "lift",
    "rental",
    "sales",
    "ski school",
    "office",
    "repairs",
)
# When people are available, as in the thesis's examples: early, by day, late, split, and at any time.
_AVAILABILITY = (((5, 16),), ((7, 19),), ((11, 23),), ((6, 14), (16, 23)), ((0, 24),))
# Each skill is wanted this much as often as the one before.
_SKILL_DECAY = 0.75
_SKILLS_A_WORKPLACE = 3
_LONGEST_SHIFT = 12


class Options(Parameters):
    twin: Annotated[Literal["flexible", "restrictive"], AnyCase] = "flexible"
    """Ranges of persons and hours, or exact numbers. All else is the same for one seed."""
    load: Annotated[float, Field(ge=0.1, le=4)] = 1.0
    """The hours that restrictive shifts ask for, over the middle of the hours that workers would like."""
    mismatch: Annotated[float, Field(ge=0, le=1)] = 1.0
    """At 0 workers have skills as often as shifts want them, and at 1 all skills are equally common."""
    speed: Annotated[float, Field(ge=5, le=200)] = 50.0
    """Of the vehicles, in kilometres an hour along straight lines."""


def generate(size: str, seed: int, options: Options) -> Instance:
    shape, rng = _SIZES[size], np.random.default_rng(seed)
    popularity = _SKILL_DECAY ** np.arange(shape.skills) / (_SKILL_DECAY ** np.arange(shape.skills)).sum()
    supply = options.mismatch / shape.skills + (1 - options.mismatch) * popularity
    first_skills = _in_proportion(supply, shape.workers, rng)
    workers = [_worker(number, shape, skill, supply, rng) for number, skill in enumerate(first_skills, 1)]
    hours = options.load * sum(each["min_hours"] + each["max_hours"] for each in workers) / 2 / shape.shifts
    trades = _in_proportion(popularity, _SKILLS_A_WORKPLACE * shape.workplaces, rng)
    shifts = [
        _shift(number, shape, trades[number % len(trades)], hours, options, rng)
        for number in range(shape.shifts)
    ]
    names = [f"work-{number}" for number in range(1, shape.workplaces + 1)] + [w["home"] for w in workers]
    content = {
        "name": f"shuttle-{size}-{options.twin}-{seed}",
        "days": shape.days,
        "places": [{"id": "depot", "x": 0, "y": 0}, *(_place(name, shape.radius_km, rng) for name in names)],
        "travel": {"speed": options.speed},
        "fleet": {"depot": "depot"},
        "workers": workers,
        "shifts": shifts,
    }
    return Instance.model_validate(content)


def _in_proportion(shares: Floats, count: int, rng: Generator) -> list[int]:
    """Draws that keep to the shares as nearly as they can, so that seeds are of like difficulty."""
    evenly = (np.arange(count) + rng.random()) / count
    return list(rng.permutation(np.searchsorted(shares.cumsum()[:-1], evenly)))


def _place(name: str, radius_km: float, rng: Generator) -> Entry:
    radius, angle = radius_km * math.sqrt(rng.random()), 2 * math.pi * rng.random()
    return {"id": name, "x": round(radius * math.cos(angle), 2), "y": round(radius * math.sin(angle), 2)}


def _worker(number: int, shape: Size, first_skill: int, supply: Floats, rng: Generator) -> Entry:
    others = rng.choice(shape.skills, rng.choice(3, p=[0.5, 0.35, 0.15]), p=supply)
    skills = sorted({first_skill, *others})
    days = sorted(rng.permutation(shape.days)[: rng.choice([4, 5, 6, 7], p=[0.1, 0.4, 0.3, 0.2])].tolist())
    spans = _AVAILABILITY[rng.integers(len(_AVAILABILITY))]
    least = round(min(45, len(days) * len(shape.open_hours) * rng.uniform(0.35, 0.47)))
    return {
        "id": f"w{number}",
        "home": f"home-{number}",
        "skills": [_SKILLS[skill] for skill in skills],
        "available": [{"days": days, "start": HOUR * start, "end": HOUR * end} for start, end in spans],
        "min_hours": least,
        "max_hours": min(48, least + math.ceil(least * rng.uniform(0.15, 0.35))),
    }


def _shift(number: int, shape: Size, skill: int, hours: float, options: Options, rng: Generator) -> Entry:
    """`hours` is the mean that a shift asks for. Both twins draw the same numbers."""
    wanted, longest = hours * rng.uniform(0.5, 1.5), min(_LONGEST_SHIFT, len(shape.open_hours))
    persons = math.ceil(wanted / rng.integers(longest // 2, longest + 1))
    length = max(1, round(wanted / persons))
    start, total = rng.choice(shape.open_hours[: len(shape.open_hours) - length + 1]), persons * length
    flexible = {
        "min_persons": math.ceil(persons / 2) * int(rng.integers(2)),
        "max_persons": persons + int(rng.integers(1, 3)),
        "min_hours": round(total * rng.uniform(0.7, 1)),
        "max_hours": math.ceil(total * rng.uniform(1, 1.3)),
    }
    restrictive = {"min_persons": persons, "max_persons": persons, "min_hours": total, "max_hours": total}
    return {
        "id": f"s{number + 1}",
        "place": f"work-{number % shape.workplaces + 1}",
        "skill": _SKILLS[skill],
        "day": int(rng.integers(shape.days)),
        "start": HOUR * int(start),
        "end": HOUR * int(start + length),
        **(flexible if options.twin == "flexible" else restrictive),
    }
