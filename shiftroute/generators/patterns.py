"""Seeded regions whose roster suited the demand of some years ago.

Teams share a daytime pattern, with staggered starting weeks. Demand has since moved towards evenings,
weekends and the skills that few put first.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from shiftroute.problems.arrays import Floats
from shiftroute.problems.patterns import Instance
from shiftroute.problems.schema.fields import Parameters


class _Size(NamedTuple):
    employees: int
    patterns: int
    weeks: int
    skills: int
    longest_pattern: int


class _Contract(NamedTuple):
    share: float
    days: int
    hours: int


_SIZES = {
    "tiny": _Size(5, 8, 2, 2, 3),
    "small": _Size(20, 30, 4, 4, 4),
    "paper": _Size(180, 400, 12, 8, 12),
    "huge": _Size(1800, 4000, 12, 8, 12),
}
_SKILLS = ("copper", "fibre", "broadband", "business", "frames", "power", "civils", "radio")
_CONTRACTS = (_Contract(0.65, 5, 8), _Contract(0.25, 4, 10), _Contract(0.1, 4, 6))
_PATTERN_WEEKS = (1, 2, 2, 3, 4, 4, 6, 6, 8, 12)
_FIRST_HOUR, _LAST_HOUR = 6, 22
_DEMAND_HOURS_A_WEEK = 37
_BY_WEEKDAY = np.array([1.15, 1.0, 1.0, 1.0, 1.05, 0.95, 0.65])
_TEAM = 6

Entry = dict[str, Any]


class Options(Parameters):
    """But for `employees`, they change the rules and nothing else."""

    employees: Annotated[int, Field(ge=3, le=10_000)] | None = None
    """How many, in place of the size's own number. Demand follows."""
    max_pattern_changes: Annotated[int, Field(ge=0, le=10**9)] | None = None
    """HC2: the most employees whose pattern may change."""
    max_week_changes: Annotated[int, Field(ge=0, le=10**9)] | None = None
    """HC3: the most employees whose starting week may change."""
    preferred_only: bool = True
    """HC4: only current and preferred patterns may be worked."""


def generate(size: str, seed: int, options: Options) -> Instance:
    shape = _SIZES[size]
    region = _Region(shape._replace(employees=options.employees or shape.employees), seed)
    content = {
        "name": f"patterns-{size}-{seed}",
        "weeks": shape.weeks,
        "skills": region.skills,
        "patterns": region.patterns,
        "shifts": [
            {"id": name, "start": name[:2] + ":00", "end": name[3:] + ":00"} for name in sorted(region.shifts)
        ],
        "employees": region.employees(),
        "demand": region.demand(),
        "rules": options.model_dump(exclude={"employees"}),
    }
    return Instance.model_validate(content)


class _Region:
    def __init__(self, size: _Size, seed: int) -> None:
        self._size, self._rng = size, np.random.default_rng(seed)
        self.skills, self.shifts = _SKILLS[: size.skills], set[str]()
        self._popularity = _shares(np.array([0.68**rank for rank in range(size.skills)]))
        self._contracts = self._rng.choice(
            len(_CONTRACTS), size.patterns, p=[each.share for each in _CONTRACTS]
        )
        self._unsocial = self._rng.random(size.patterns)
        """By pattern: the chance that a week of it is late, or has a weekend day."""
        self.patterns = [self._pattern(number) for number in range(size.patterns)]

    def employees(self) -> list[Entry]:
        staff: list[Entry] = []
        while (left := self._size.employees - len(staff)) > 0:
            pattern = int(self._rng.choice(self._size.patterns, p=_shares(np.exp(-5 * self._unsocial))))
            for place in range(min(left, self._between(1, _TEAM), self._size.employees // 3)):
                staff.append(self._employee(len(staff), pattern, place))
        return staff

    def demand(self) -> list[Entry]:
        size, rng = self._size, self._rng
        by_skill = _shares((0.6 * self._popularity + 0.4 / size.skills) * rng.uniform(0.8, 1.2, size.skills))
        wanted = np.array([share * self._forecast() for share in by_skill])
        wanted *= _DEMAND_HOURS_A_WEEK * size.weeks * size.employees
        people = np.floor(wanted + rng.random((*wanted.shape[:2], 1))).astype(int)
        return [
            {
                "skill": skill,
                "day": day,
                "start": f"{_FIRST_HOUR:02}:00",
                "people": people[index, day].tolist(),
            }
            for day in range(7 * size.weeks)
            for index, skill in enumerate(self.skills)
        ]

    def _forecast(self) -> Floats:
        """One skill's shares by day and hour: a morning and an evening peak, a trend, and noise."""
        rng, weeks, hours = self._rng, self._size.weeks, np.arange(_FIRST_HOUR, _LAST_HOUR)
        peaks = [np.exp(-0.5 * ((hours - rng.uniform(hour - 1, hour + 1)) / 2.2) ** 2) for hour in (10, 18)]
        by_hour = 0.15 + peaks[0] + rng.uniform(0.7, 1.1) * peaks[1]
        by_week = np.linspace(1, rng.uniform(0.7, 1.4), weeks) * rng.lognormal(0, 0.15, weeks)
        by_day = np.outer(by_week, _BY_WEEKDAY).ravel() * rng.lognormal(0, 0.25, 7 * weeks)
        return _shares(np.outer(by_day, by_hour))

    def _pattern(self, number: int) -> Entry:
        contract, unsocial = _CONTRACTS[self._contracts[number]], self._unsocial[number]
        length = self._rng.choice([weeks for weeks in _PATTERN_WEEKS if weeks <= self._size.longest_pattern])
        rest_day = self._between(0, 4)
        weeks = [self._week(contract, unsocial, rest_day + week) for week in range(length)]
        return {"id": f"p{number + 1}", "weeks": weeks}

    def _week(self, contract: _Contract, unsocial: float, rest_day: int) -> list[str]:
        """Weekend days are made up for by weekdays off, which rotate. A weekend shift is never late."""
        rng, latest = self._rng, _LAST_HOUR - contract.hours
        weekend = [day for day, chance in ((5, 0.7), (6, 0.35)) if rng.random() < chance * unsocial]
        rested = [(rest_day + step) % 5 for step in range(5 + len(weekend) - contract.days)]
        late = rng.random() < 0.6 * unsocial
        start = self._between(latest - 3, latest) if late else self._between(7, 9)
        days = [self._shift(start, contract.hours) if day not in rested else "off" for day in range(5)]
        return days + [
            self._shift(min(start, 9), contract.hours) if day in weekend else "off" for day in (5, 6)
        ]

    def _shift(self, start: int, hours: int) -> str:
        self.shifts.add(name := f"{start:02}-{start + hours:02}")
        return name

    def _employee(self, number: int, pattern: int, place_in_team: int) -> Entry:
        rng, size = self._rng, self._size
        alike = np.flatnonzero(
            (self._contracts == self._contracts[pattern]) & (np.arange(size.patterns) != pattern)
        )
        skills = rng.choice(
            size.skills, self._between(1, min(4, size.skills)), replace=False, p=self._popularity
        )
        return {
            "id": f"e{number + 1}",
            "pattern": self.patterns[pattern]["id"],
            "start_week": place_in_team % len(self.patterns[pattern]["weeks"]),
            "preferred_patterns": [
                self.patterns[each]["id"] for each in rng.permutation(alike)[: self._between(1, 10)]
            ],
            "skills": [self.skills[skill] for skill in skills],
        }

    def _between(self, least: int, most: int) -> int:
        return int(self._rng.integers(least, most + 1))


def _shares(amounts: Floats) -> Floats:
    return amounts / amounts.sum()
