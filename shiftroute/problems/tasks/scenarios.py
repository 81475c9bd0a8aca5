"""What a scenario does to field service."""

import math
from collections import defaultdict
from collections.abc import Collection

from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.reference_plan import ROUNDING
from shiftroute.problems.planning.scenarios import Fields
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.tasks.bookings import bookings
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.rounds import Job, jobs_of, slowness
from shiftroute.problems.travel.atlas import Atlas


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person = "resources", "resource"

    def __init__(self, instance: Instance, plan: Plan | None = None, now: float = -math.inf) -> None:
        super().__init__(instance, plan, now)
        self.absence_takes_days = instance.horizon is not None

    def teach(self, person: Fields, skill: str) -> None:
        person["skills"].setdefault(skill, 1.0)

    def excuse(self, name: str) -> None:
        if (home_at := self._done_at(name)) is None:
            return super().excuse(name)
        resource = self.find(name, "absent")
        if self.instance.days:
            return self.give_leave(resource, name, range(self.instance.days))
        resource["windows"] = [
            window | {"time": [window["time"][0], min(window["time"][1], home_at)]}
            for window in resource["windows"]
            if window["time"][0] < home_at
        ]
        return None

    def give_leave(self, person: Fields, like: str, days: Collection[int]) -> None:
        if person["id"] == like and (home_at := self._done_at(like)) is not None:
            days = self._cut_short(person, days, home_at)
        person["leave"] = [*person["leave"], *sorted(day for day in days if day < (self.instance.days or 0))]

    def is_ahead(self, day: int) -> bool:
        """Any may be, as `give_leave` keeps the hours of the work that has begun."""
        return True

    def _days_of(self, scenario: scenarios.Scenario) -> frozenset[int] | None:
        return super()._days_of(scenario) if scenario.days else None

    def _done_at(self, name: str) -> float | None:
        """One that has begun a task finishes it, and goes home from the first place with a route there."""
        jobs = jobs_of(self.instance, self.plan) if self.plan else []
        own = [job for job in jobs if any(each.id == name for each, _ in job.crew)]
        if not (begun := sum(job.start < self.now - ROUNDING for job in own)):
            return None
        resource, atlas = self.find(name, "absent"), Atlas(self.instance.places, self.instance.travel)
        made = atlas.stops_until_a_way_to(resource["home"], [job.task.place for job in own], begun)
        return self._home_after(own[made - 1], name)

    def _cut_short(self, resource: Fields, days: Collection[int], until: float) -> set[int]:
        """On these days, it works only until then. Returns those on which that leaves it no hours."""
        typed, kept = resource["windows"], defaultdict[tuple[int, float], list[int]](list)
        for own in self.instance.timetable.hours[resource["id"]]:
            if own.day not in days or own.time[1] <= until:
                kept[own.row, typed[own.row]["time"][1]].append(own.day)
            elif own.time[0] < until:
                kept[own.row, until - DAY * own.day].append(own.day)
        resource["windows"] = [
            typed[row] | {"time": [typed[row]["time"][0], closes], "on": on}
            for (row, closes), on in kept.items()
        ]
        return set(days).difference(*kept.values())

    def _home_after(self, job: Job, name: str) -> float:
        """It drives only in its working windows."""
        resource = next(each for each, _ in job.crew if each.id == name)
        atlas, time = Atlas(self.instance.places, self.instance.travel), job.end
        left = atlas.minutes(job.task.place, resource.home) * slowness(self.instance, resource)
        for opens, closes in (own.time for own in self.instance.timetable.hours[name]):
            if left > 0 and closes > time:
                driven = min(left, closes - max(opens, time))
                time, left = max(opens, time) + driven, left - driven
        return time + ROUNDING

    def scale(self, factor: float) -> None:
        closed = {
            task.id
            for task in self.instance.timetable.tasks
            if task.due < self.now or (task.windows and all(own.time[1] < self.now for own in task.windows))
        }
        kept = self.scale_list("tasks", factor, closed | self.begun(bookings))
        for task in self.fields["tasks"]:
            task["predecessors"] = [name for name in task["predecessors"] if name in kept]
