"""Gives a generated day of home care every rule of a working day."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.random import Generator

Fields = dict[str, Any]

_PROFILES = {None: 0.6, "bicycle": 0.25, "foot": 0.15}
_SPEEDS = {"bicycle": 15, "foot": 5}
_TO_GET_THERE = 30
_DOSES_APART = 180


def with_working_day(fields: Fields, seed: int) -> Fields:
    rng = np.random.default_rng([seed, 1])
    workers, visits = (
        [_worker(rng, each) for each in fields["workers"]],
        [_visit(rng, each) for each in fields["visits"]],
    )
    part_time = [each["id"] for each in workers if each["contract"] == "part-time"]
    return fields | {
        "workers": workers,
        "visits": visits,
        "contracts": [each | {"fte": 1 if each["id"] == "salaried" else 0.6} for each in fields["contracts"]],
        "profiles": [{"id": name, "speed": speed} for name, speed in _SPEEDS.items()],
        "breaks": [
            {"duration": 30, "window": (690, 810), "after": 360},
            {"duration": 15, "after": 240, "workers": part_time, "penalty": 20},
        ],
        "gaps": _doses(rng, visits),
        "refusals": [
            {"client": each["client"], "worker": workers[rng.integers(len(workers))]["id"]}
            for each in visits
            if rng.random() < 0.05
        ],
        "weights": {"overtime": 0.5, "waiting": 0.1, "idle": 0.02, "worst_idle": 0.1, "imbalance": 0.02},
    }


def _worker(rng: Generator, worker: Fields) -> Fields:
    """The shift is around their hours, with time to get there and back."""
    begins, ends = worker["available"][0][0], worker["available"][-1][1]
    return worker | {
        "shift": (begins - _TO_GET_THERE, ends),
        "max_overtime": 2 * _TO_GET_THERE,
        "fixed_start": bool(rng.random() < 0.1),
        "max_day": 600,
        "profile": list(_PROFILES)[rng.choice(len(_PROFILES), p=list(_PROFILES.values()))],
        "fixed_cost": 25 * (worker["contract"] == "agency"),
    }


def _visit(rng: Generator, visit: Fields) -> Fields:
    """Some may be three hours later instead, and some have a window to end in."""
    opens, closes = visit.get("window") or (visit["start"],) * 2
    visit = {key: value for key, value in visit.items() if key not in ("window", "start")}
    if rng.random() < 0.1:
        visit, closes = visit | {"met_by": "end"}, closes + visit["duration"]
    windows = [(opens, closes), (opens + 180, closes + 180)] if rng.random() < 0.1 and opens < 1000 else None
    if "roles" in visit and rng.random() < 0.2:
        visit |= {
            "roles": [visit["roles"][0], {"id": "second", "independent": True}],
            "different_workers": True,
        }
    return visit | {
        **({"windows": windows} if windows else {"window": (opens, closes)}),
        "client": visit["place"],
        "mandatory": bool(visit["kind"] == "clinical" and rng.random() < 0.3),
        "priority": float(rng.choice([1, 1, 1, 2])),
    }


def _doses(rng: Generator, visits: list[Fields]) -> list[Fields]:
    """Between some visits of one area that are that far apart anyway."""
    gaps, waiting = [], defaultdict[str, list[tuple[float, str]]](list)
    for opens, visit in sorted(
        ((each["window"][0], each) for each in visits if "window" in each), key=lambda each: each[0]
    ):
        earlier = waiting[visit["area"]]
        if earlier and earlier[0][0] + _DOSES_APART <= opens:
            then, first = earlier.pop(0)
            gaps.append(
                {
                    "first": first,
                    "then": visit["id"],
                    "at_least": opens - then - 15,
                    "at_most": opens - then + 30,
                }
            )
        elif rng.random() < 0.06:
            earlier.append((opens, visit["id"]))
    return gaps
