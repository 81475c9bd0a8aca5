"""What a scenario does to flexible shifts."""

from collections.abc import Collection, Iterator
from itertools import groupby

from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.scenarios import Fields
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY
from shiftroute.problems.shuttle.diaries import diaries_of
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Worker
from shiftroute.problems.shuttle.plan import Plan


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person, absence_takes_days = "workers", "worker", True

    def skills(self) -> dict[str, str]:
        return {shift.skill: shift.skill for shift in self.instance.shifts}

    def give_leave(self, person: Fields, like: str, days: Collection[int]) -> None:
        """The hours that they miss count towards their minimum."""
        diaries = diaries_of(self.instance, self.plan) if self.plan else []
        missed = sum(len(each.worked()) for each in diaries if each.worker.id == like and each.day in days)
        person["available"] = list(self._available(Worker.model_validate(person), days))
        person["min_hours"] = max(0, person["min_hours"] - missed)

    def _available(self, worker: Worker, absent: Collection[int]) -> Iterator[Fields]:
        free = self.instance.available_hours(worker)
        for day in sorted(set(range(self.instance.days)) - set(absent)):
            flags = {hour: day * HOURS_A_DAY + hour in free for hour in self.instance.hours}
            for is_free, run in groupby(flags, flags.get):
                if is_free:
                    hours = list(run)
                    yield {"days": [day], "start": HOUR * hours[0], "end": HOUR * (hours[-1] + 1)}

    def scale(self, factor: float) -> None:
        """A maximum grows or shrinks with it, but never falls below its minimum."""
        day_of = self.instance.horizon.one_day
        shifts = [shift for shift in self.fields["shifts"] if DAY * day_of(shift["day"]) >= self.now]
        for what in ("persons", "hours"):
            least = scenarios.scaled([shift[f"min_{what}"] for shift in shifts], factor)
            most = scenarios.scaled([shift[f"max_{what}"] or 0 for shift in shifts], factor)
            for shift, low, high in zip(shifts, least, most, strict=True):
                shift[f"min_{what}"] = low
                shift[f"max_{what}"] = None if shift[f"max_{what}"] is None else max(low, high)
