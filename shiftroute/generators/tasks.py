"""Seeded days of field service, with more work than the resources can do."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from shiftroute.errors import InputError
from shiftroute.problems.schema.clock import DAY, HOUR
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.schema.fields import Parameters
from shiftroute.problems.tasks import Instance
from shiftroute.problems.tasks.instance import MAX_DAYS, MAX_TASKS

# Tasks, resources, skills, and the side of the square in km.
_SIZES = {
    "tiny": (8, 3, 3, 12),
    "small": (40, 10, 5, 16),
    "paper": (400, 100, 5, 40),
    "huge": (4000, 1000, 5, 40 * math.sqrt(10)),
}
_SKILLS = ("copper", "fibre", "power", "civils", "lifting")
_MOST_SKILLS_A_TASK = 3
_SHARE_WITH_PREDECESSORS = 0.15

Entry = dict[str, Any]


class Options(Parameters):
    """The rules of one day can be switched off, and those of several days on."""

    crews: bool = True
    """One to three skills a task. Otherwise one."""
    precedence: bool = True
    """About one task in seven has one or two predecessors."""
    windows: bool = True
    """One to three windows a task, of which one is free. Otherwise tasks may start at any time."""
    overtime: bool = True
    """Two paid hours after each eight-hour day, and for a quarter of the resources one before it."""
    breaks: bool = True
    """Half an hour off in the middle of the day, for a quarter of the resources."""
    speeds: bool = True
    """Each resource travels at 30 to 60 km/h. Otherwise at 45."""
    days: Annotated[int, Field(ge=1, le=MAX_DAYS)] | None = None
    """With so many times the tasks, from Monday 4 January 2027. Each resource has one day off in seven."""
    deadlines: bool = False
    """For a third of the tasks."""
    mandatory: bool = False
    """One task in ten, among those for one resource and without predecessors. There may be no plan."""
    pauses: bool = False
    """A task with 90 minutes or more of a skill may pause."""


def generate(size: str, seed: int, options: Options) -> Instance:
    tasks, resources, skills, side = _SIZES[size]
    if (tasks := tasks * (options.days or 1)) > MAX_TASKS:
        raise InputError(
            f"days: {options.days} would take {tasks:,} tasks, over {MAX_TASKS:,}; use fewer days"
        )
    region = _Region(_SKILLS[:skills], side, options, seed)
    content: Entry = {
        "name": f"tasks-{size}-{seed}",
        "skills": region.skills,
        "resources": [region.resource(number) for number in range(resources)],
        "tasks": [region.task(number) for number in range(tasks)],
        "places": region.places,
        "travel": {"speed": 45},
    }
    # A stream of its own, so that these rules leave the rest of the instance as it is.
    rng = np.random.default_rng([seed, 1])
    for task in content["tasks"]:
        task |= _task_rules(task, options, rng)
    for resource in content["resources"] if options.days else ():
        resource["on"] = np.delete(WEEKDAYS, rng.integers(7)).tolist()
    dates = {"days": options.days, "start": "2027-01-04"} if options.days else {}
    return Instance.model_validate(content | dates)


def _task_rules(task: Entry, options: Options, rng: np.random.Generator) -> Entry:
    """With days, half of the tasks with windows are booked for one day. No deadline comes before that."""
    day, (is_booked, is_due, is_mandatory) = (
        int(rng.integers(options.days or 1)),
        rng.random(3) < (1 / 2, 1 / 3, 0.1),
    )
    rules: Entry = {"may_pause": options.pauses and max(task["skills"].values()) >= 90}
    if options.days and is_booked and task["windows"]:
        rules["windows"] = [window | {"on": [day]} for window in task["windows"]]
    if options.deadlines and is_due:
        opens = task["windows"][0]["time"][0] if task["windows"] else 8 * HOUR
        rules["deadline"] = DAY * day + opens + 6 * HOUR
    is_simple = len(task["skills"]) == 1 and not task["predecessors"]
    return rules | {"mandatory": bool(options.mandatory and is_mandatory and is_simple)}


class _Region:
    def __init__(self, skills: tuple[str, ...], side: float, options: Options, seed: int) -> None:
        self.skills, self.places = skills, list[Entry]()
        self._side, self._options, self._rng = side, options, np.random.default_rng(seed)
        self._first_openings: list[int] = []

    def resource(self, number: int) -> Entry:
        """Its first skill goes round in turn, so that every skill has somebody."""
        own = self.skills[number % len(self.skills)]
        others = self._some_skills(len(self.skills))
        held = list(dict.fromkeys([own, *others]))[: len(others)]
        return {
            "id": f"r{number + 1}",
            "home": self._new_place(f"home-{number + 1}"),
            "skills": {skill: self._between(10, 30) / 20 for skill in held},
            "windows": self._working_windows(),
            "speed": self._between(30, 60) if self._options.speeds else None,
        }

    def task(self, number: int) -> Entry:
        skills = self._some_skills(_MOST_SKILLS_A_TASK if self._options.crews else 1)
        windows = self._start_windows()
        self._first_openings.append(min(window["time"][0] for window in windows))
        return {
            "id": f"t{number + 1}",
            "place": self._new_place(f"site-{number + 1}"),
            "priority": self._between(50, 500),
            # A task for one takes longer, or the day would not be overbooked.
            "skills": {skill: (5 if self._options.crews else 10) * self._between(6, 30) for skill in skills},
            "predecessors": self._predecessors(max(window["time"][1] for window in windows)),
            "windows": windows if self._options.windows else None,
        }

    def _working_windows(self) -> list[Entry]:
        rng, begins = self._rng, HOUR * self._between(7, 9)
        pause = 30 * (rng.random() < 0.25 and self._options.breaks)
        noon, ends, rate = begins + 4 * HOUR, begins + 8 * HOUR + pause, self._between(5, 15)
        spans = [(begins, noon), (noon + pause, ends)] if pause else [(begins, ends)]
        paid = [(begins - HOUR, begins)] * (rng.random() < 0.25) + [(ends, ends + 2 * HOUR)]
        overtime = [{"time": span, "hourly_cost": rate} for span in paid if self._options.overtime]
        return sorted([{"time": span} for span in spans] + overtime, key=lambda window: window["time"])

    def _start_windows(self) -> list[Entry]:
        """Some of the day's three parts. The customer prefers one, and the others cost."""
        cuts = [7 * HOUR, 30 * self._between(19, 23), 30 * self._between(26, 30), 17 * HOUR]
        parts = self._rng.permutation(3)[: self._between(1, 3)].tolist()
        return [
            {"time": (cuts[part], cuts[part + 1]), "cost": self._between(2, 20) * (part != parts[0])}
            for part in sorted(parts)
        ]

    def _predecessors(self, closes: int) -> list[str]:
        """Earlier tasks that can start well before this one must."""
        if self._rng.random() >= _SHARE_WITH_PREDECESSORS or not self._options.precedence:
            return []
        early = np.flatnonzero(np.array(self._first_openings[:-1]) <= closes - 3 * HOUR)
        return [f"t{index + 1}" for index in sorted(self._rng.permutation(early)[: self._between(1, 2)])]

    def _some_skills(self, most: int) -> list[str]:
        return [
            self.skills[index] for index in self._rng.permutation(len(self.skills))[: self._between(1, most)]
        ]

    def _new_place(self, name: str) -> str:
        x, y = np.round(self._side * self._rng.random(2), 2).tolist()
        self.places.append({"id": name, "x": x, "y": y})
        return name

    def _between(self, least: int, most: int) -> int:
        return int(self._rng.integers(least, most + 1))
