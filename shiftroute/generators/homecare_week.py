"""Seeded weeks of home care: clients with care packages, and carers whose contracts add up to the demand."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from shiftroute.problems.homecare import Instance
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.schema.validation import validate

Fields = dict[str, Any]


class _Call(NamedTuple):
    opens: int
    """The earliest that its window does, in minutes."""
    spread: int
    width: int
    minutes: tuple[int, ...]


_CLIENTS_AND_CARERS = {"tiny": (3, 4), "small": (15, 8), "paper": (60, 25), "huge": (600, 250)}
_CALLS = {
    "morning": _Call(420, 120, 90, (30, 45, 45, 60)),
    "lunch": _Call(690, 60, 75, (30, 30, 45)),
    "tea": _Call(960, 60, 75, (30,)),
    "bed": _Call(1170, 60, 75, (30, 30, 45)),
    "bath": _Call(540, 60, 180, (45, 60)),
    "shopping": _Call(570, 60, 150, (60, 90)),
}
# In twentieths of the clients. Every other one has a weekly shop too.
_PACKAGES = (
    [("morning", "lunch", "tea", "bed")] * 2
    + [("morning", "bed")] * 4
    + [("morning",)] * 6
    + [("lunch",)] * 4
    + [("bath",)] * 4
)
_EARLY, _LATE, _ANY_TIME = ("06:30", "14:30"), ("15:00", "22:30"), ("06:30", "22:30")
_SHIFTS = (_ANY_TIME, _EARLY, _LATE, _EARLY, _EARLY)
_PROFILES = {None: 0.6, "bicycle": 0.25, "foot": 0.15}
_PART_TIME, _LEEWAY = 0.6, 0.1
_CLIENTS_AN_AREA, _KM_BETWEEN_AREAS, _KM_WITHIN = 15, 3.0, 0.9


def generate_week(size: str, seed: int, days: int) -> Instance:
    client_count, carer_count = _CLIENTS_AND_CARERS[size]
    town = _Town(math.ceil(client_count / _CLIENTS_AN_AREA), seed, days)
    packages = (_PACKAGES[at * 7 % len(_PACKAGES)] + ("shopping",) * (at % 2) for at in range(client_count))
    visits = [visit for at, calls in enumerate(packages) for visit in town.visits(at, calls)]
    workers = [town.carer(at) for at in range(carer_count)]
    return validate(
        Instance,
        {
            "name": f"homecare-{size}-{seed}-{days}-days",
            "start": "2027-01-04",
            "days": days,
            "places": town.places,
            "profiles": [{"id": "bicycle", "speed": 15}, {"id": "foot", "speed": 5}],
            "workers": workers,
            "visits": visits,
            "contracts": list(_contracts(workers, visits, days)),
            "breaks": [{"duration": 30, "after": 360}],
            "rules": {"lateness": "hard", "max_carers": 4},
        },
    )


class _Town:
    def __init__(self, areas: int, seed: int, days: int) -> None:
        self._rng, self._days = np.random.default_rng([seed, 2]), days
        self._centres = _KM_BETWEEN_AREAS * np.array(
            [divmod(at, math.ceil(areas**0.5)) for at in range(areas)]
        )
        self.places: list[Fields] = []

    def visits(self, number: int, calls: tuple[str, ...]) -> Iterator[Fields]:
        rng, client = self._rng, self._new_place(f"client-{number + 1}", number)
        takes_medicine, needs_two = rng.random() < 0.3, rng.random() < 0.2 and "bed" not in calls
        for name in calls:
            call = _CALLS[name]
            opens = call.opens + 15 * int(rng.integers(call.spread // 15 + 1))
            visit: Fields = {"id": f"{client} {name}", "client": client, "place": client}
            visit |= {"window": (opens, opens + call.width), "duration": int(rng.choice(call.minutes))}
            if name == "bath":
                times = min(int(rng.integers(2, 4)), (self._days + 1) // 2)
                visit |= {"times_a_week": times, "min_days_apart": 2}
            elif name == "shopping":
                visit |= {"times_a_week": 1, "on": WEEKDAYS[:5]}
            elif calls[0] == "lunch":
                visit |= {"on": WEEKDAYS[:5]}
            elif takes_medicine and name in ("morning", "bed"):
                visit |= {"skills": ["medication"], "same_time_within": 30}
            yield visit | (
                {"roles": [{"id": "lead"}, {"id": "second"}]} if needs_two and name == "morning" else {}
            )

    def carer(self, number: int) -> Fields:
        rng, shift = self._rng, _SHIFTS[number % len(_SHIFTS)]
        is_part_time = shift != _ANY_TIME and rng.random() < 0.5
        carer: Fields = {
            "id": f"carer-{number + 1}",
            "start": self._new_place(f"home-{number + 1}", number // len(_SHIFTS)),
            "skills": ["medication"] * (number < 3 or rng.random() < 0.7),
            "contract": "part-time" if is_part_time else "full-time",
            "profile": list(_PROFILES)[rng.choice(len(_PROFILES), p=list(_PROFILES.values()))],
            "shift": shift,
            "max_day": 600,
        }
        if carer["profile"] == "foot":  # walking leaves no time for a full week's care
            carer["contract"] = "part-time"
        if is_part_time and shift == _EARLY and rng.random() < 0.5:
            carer["on"] = WEEKDAYS[:5]
        return carer | ({"leave": [int(rng.integers(self._days))]} if rng.random() < 0.12 else {})

    def _new_place(self, name: str, number: int) -> str:
        x, y = self._rng.normal(self._centres[number % len(self._centres)], _KM_WITHIN).round(2).tolist()
        self.places.append({"id": name, "x": x, "y": y})
        return name


def _contracts(workers: list[Fields], visits: list[Fields], days: int) -> Iterator[Fields]:
    def times(visit: Fields) -> int:
        return int(visit.get("times_a_week") or min(days, len(visit.get("on", WEEKDAYS))))

    hours = sum(times(each) * each["duration"] * len(each.get("roles", [1])) for each in visits) / 60
    shares = {"full-time": 1.0, "part-time": _PART_TIME}
    hours /= sum(shares[each["contract"]] for each in workers)
    for name, share in shares.items():
        own = round(2 * hours * share) / 2
        yield {
            "id": name,
            "fte": share,
            "hourly_rate": 13,
            **{
                "min_hours": math.ceil(4 * (1 - _LEEWAY) * own) / 4,
                "max_hours": math.floor(4 * (1 + _LEEWAY) * own) / 4,
                "under_hours_cost": 60,
                "over_hours_cost": 60,
            },
            **{"min_rest_hours": 11, "max_days": 5, "max_days_in_a_row": 6},
        }
