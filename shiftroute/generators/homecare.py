"""Seeded days of home care: clustered addresses, scarce skills, part-time staff and double-staffed visits."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from shiftroute.generators.homecare_week import generate_week
from shiftroute.generators.working_day import with_working_day
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.parts import MAX_DAYS
from shiftroute.problems.schema.fields import Parameters

_VISITS_AND_WORKERS = {"tiny": (8, 4), "small": (30, 20), "paper": (500, 160), "huge": (5000, 1600)}
_VISITS_AN_AREA = 40
_KM_BETWEEN_AREAS = 7.0
# The share of staff who have a skill, and the share of visits that need it.
_SKILLS = {"medication": (0.55, 0.25), "hoist": (0.45, 0.10), "nursing": (0.2, 0.07)}
_NICE_TO_HAVE = ("dementia", "palliative", "sign-language")
# Morning, lunch, tea and bedtime calls: share, mean hour and spread in hours.
_PEAKS = np.array([(0.36, 8.6, 1.0), (0.24, 12.4, 0.9), (0.2, 16.6, 0.9), (0.2, 20.0, 0.8)])
_FULL_TIME = ([(7, 15)], [(14, 22.5)], [(7, 13.5), (16, 21)])
_PART_TIME = ([(7, 12)], [(9.5, 15)], [(16, 22.5)])
_CONTRACTS = (
    {"id": "salaried", "hourly_rate": 14},
    {"id": "part-time", "hourly_rate": 13, "fee": 1},
    {"id": "agency", "hourly_rate": 20, "fee": 3, "allows": ["personal"]},
)


class Options(Parameters):
    window: Annotated[int, Field(ge=0, le=600)] = 0
    """The width of start windows in minutes. 0 gives fixed times with hard lateness; more makes it soft."""
    working_day: bool = False
    """Adds shifts, breaks, travel by mode, refusals, gaps, second windows and the costs of whole days."""
    days: Annotated[int, Field(ge=0, le=MAX_DAYS)] = 0
    """Above 0, an agency's recurring visits and contracts over so many days, in place of one day."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.days and (self.window or self.working_day):
            raise ValueError("days brings its own windows and shifts; leave out window and working_day")
        return self


def generate(size: str, seed: int, options: Options) -> Instance:
    if options.days:
        return generate_week(size, seed, options.days)
    visit_count, worker_count = _VISITS_AND_WORKERS[size]
    region = _Region(max(2, round(math.sqrt(visit_count) / 2), visit_count // _VISITS_AN_AREA), seed)
    workers = [region.worker(index, worker_count) for index in range(worker_count)]
    visits = [region.visit(index, workers, options.window) for index in range(visit_count)]
    kinds = {visit["kind"] for visit in visits}
    contracts = [
        each | {"allows": sorted(kinds & {"personal"})} if "allows" in each else each for each in _CONTRACTS
    ]
    fields = {
        "name": f"homecare-{size}-{seed}",
        "places": region.places,
        "workers": workers,
        "visits": visits,
        "contracts": contracts,
        "rules": {"lateness": "soft" if options.window else "hard"},
    }
    return Instance.model_validate(with_working_day(fields, seed) if options.working_day else fields)


class _Region:
    """Areas on a jittered grid, each a cluster of addresses."""

    def __init__(self, areas: int, seed: int) -> None:
        self._rng = rng = np.random.default_rng(seed)
        grid = np.array([divmod(area, math.ceil(math.sqrt(areas))) for area in range(areas)])
        self._centres = _KM_BETWEEN_AREAS * (grid + rng.uniform(-0.3, 0.3, grid.shape))
        self._nearest = np.linalg.norm(self._centres[:, None] - self._centres, axis=2).argsort(axis=1)
        self._residents: list[list[int]] = [[] for _ in range(areas)]
        self.places: list[dict[str, Any]] = []

    def worker(self, index: int, count: int) -> dict[str, Any]:
        rng, area = self._rng, index % len(self._centres)
        self._residents[area].append(index)
        # The first few have every skill, so that even a tiny day has somebody for each visit.
        senior = index < max(2, count // 10 if count < 100 else 0)
        contract = (
            "salaried"
            if senior
            else str(rng.choice(["salaried", "part-time", "agency"], p=[0.45, 0.4, 0.15]))
        )
        shifts = _PART_TIME if contract == "part-time" else _FULL_TIME
        skills = [skill for skill, (share, _) in _SKILLS.items() if senior or rng.random() < share]
        areas = [_area_name(other) for other in self._nearest[area, : rng.integers(1, 4)]]
        return {
            "id": f"carer-{index + 1}",
            "start": self._new_place(f"home-{index + 1}", area),
            "skills": skills + [skill for skill in _NICE_TO_HAVE if rng.random() < 0.25],
            "available": [(60 * opens, 60 * closes) for opens, closes in shifts[rng.integers(len(shifts))]],
            "areas": areas,
            "preferred_areas": dict(zip(areas, (1, 0.6, 0.3), strict=False)),
            "contract": contract,
            "max_minutes": 240 if contract == "part-time" else 450,
        }

    def visit(self, index: int, workers: list[dict[str, Any]], window: int) -> dict[str, Any]:
        rng = self._rng
        area = int(rng.integers(len(self._centres)))
        needs = [skill for skill, (_, share) in _SKILLS.items() if rng.random() < share][-1:]
        _, mean, spread = _PEAKS[rng.choice(len(_PEAKS), p=_PEAKS[:, 0])]
        start = 5 * round(12 * float(np.clip(rng.normal(mean, spread), 6.75, 21.75)))
        local = [worker for other in self._nearest[area, :2] for worker in self._residents[other]]
        familiar = [workers[worker]["id"] for worker in rng.permutation(local)[: rng.integers(0, 4)]]
        visit = {
            "id": f"visit-{index + 1}",
            "place": self._new_place(f"client-{index + 1}", area),
            **(
                {"window": (start - window // 2, start + window - window // 2)}
                if window
                else {"start": start}
            ),
            "duration": int(rng.choice([15, 30, 45, 60], p=[0.15, 0.45, 0.25, 0.15])),
            "area": _area_name(area),
            "kind": "clinical" if needs == ["nursing"] else "personal",
            "preferred_skills": {str(rng.choice(_NICE_TO_HAVE)): 1} if rng.random() < 0.25 else {},
            "preferred_workers": dict(zip(familiar, (1, 0.7, 0.4), strict=False)),
        }
        if needs == ["hoist"] or rng.random() < 0.04:
            lag = (15, 30) if window >= 30 and rng.random() < 0.4 else (0, 0)
            return visit | {"roles": [{"id": "lead", "skills": needs}, {"id": "second", "lag": lag}]}
        return visit | {"skills": needs}

    def _new_place(self, name: str, area: int) -> str:
        x, y = self._rng.normal(self._centres[area], 1.6).round(2).tolist()
        self.places.append({"id": name, "x": x, "y": y})
        return name


def _area_name(area: int) -> str:
    return f"area-{area + 1}"
