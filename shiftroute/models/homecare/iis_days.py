"""The hard rules of a whole day in the IIS model. A break may be anywhere, even half way along a leg."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import permutations
from typing import Any

from shiftroute.errors import quote
from shiftroute.models.iis import Rule
from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.rounds import span_of
from shiftroute.problems.homecare.working_days import WorkingDay
from shiftroute.problems.planning.view import listed

Terms = tuple[Any, float, float]
"""For one role: whether the worker takes it, their minutes from home to it, and from its start to home."""


def rules_of_days(arrays: InstanceArrays) -> Iterator[tuple[Rule, str]]:
    for worker, day in zip(arrays.instance.workers, arrays.days, strict=True):
        who = quote(worker.id)
        if day.has_shift:
            yield (
                ("shift", worker.id),
                f"{who} is out only within {span_of((day.begins, day.back_by), worker)}",
            )
        if day.longest < math.inf:
            yield ("day_length", worker.id), f"{who} is out for at most {day.longest:g} minutes"
        if day.break_minutes and day.break_penalty == math.inf:
            needs = f"{who} needs a break of {day.break_minutes:g} minutes"
            window = (
                f"starting {span_of((day.break_opens, day.break_closes), worker)}"
                if day.break_closes < math.inf
                else ""
            )
            stretch = f"at least every {day.stretch:g} minutes" * (day.stretch < math.inf)
            yield ("break_time", worker.id), listed(needs, window, stretch)


def day_under(day: WorkingDay, worker: str, kept: Collection[Rule]) -> WorkingDay:
    """With only those of its rules that are kept."""
    if ("shift", worker) not in kept:
        day = day._replace(begins=0.0, back_by=math.inf, fixed_start=False)
    return day._replace(
        longest=day.longest if ("day_length", worker) in kept else math.inf,
        break_minutes=day.break_minutes * (("break_time", worker) in kept),
    )


class DayRows:
    """One worker's. `last` is later than any time in the model."""

    def __init__(self, model: Any, day: WorkingDay, roles: Mapping[int, Terms], last: float) -> None:
        self._model, self._day, self._roles, self._last = model, day, roles, last
        self._leaves, self._back, self._break = (model.times.add() for _ in range(3))
        for time in (self._leaves, self._back, self._break):
            time.bounds = day.begins, min(last, day.back_by)
        if day.fixed_start:
            self._leaves.setub(day.begins)

    def rows(self, durations: Floats, apart: Floats) -> Iterator[Any]:
        start = self._model.start
        for role, (takes, there, home) in self._roles.items():
            yield self._after(self._leaves, start[role], there, takes)
            yield self._after(start[role], self._back, home, takes)
        yield self._back - self._leaves <= min(self._last, self._day.longest)
        if self._day.break_minutes:
            taken = self._switch()
            yield from self._break_in_time(taken)
            yield from self._break_between_roles(taken, durations, apart)

    def _switch(self) -> Any:
        return self._model.precedes.add()

    def _after(self, first: Any, then: Any, minutes: float, switch: Any) -> Any:
        return then - first >= minutes - (self._last + max(0.0, minutes)) * (1 - switch)

    def _break_in_time(self, taken: Any) -> Iterator[Any]:
        day, leaves, back, start = self._day, self._leaves, self._back, self._break
        if day.stretch < math.inf:
            yield self._after(back, leaves, -day.stretch, 1 - taken)
            yield self._after(start, leaves, -day.stretch, taken)
            yield self._after(back, start, -day.stretch - day.break_minutes, taken)
        if day.break_closes < math.inf:
            inside, early, late = self._switch(), self._switch(), self._switch()
            yield inside <= taken
            yield inside + early + late >= 1
            yield self._after(0, start, day.break_opens, inside)
            yield self._after(start, 0, -day.break_closes, inside)
            yield self._after(0, leaves, day.break_opens, late)
            yield self._after(back, 0, -day.break_closes, early)

    def _break_between_roles(self, taken: Any, durations: Floats, apart: Floats) -> Iterator[Any]:
        start, minutes = self._model.start, self._day.break_minutes
        before, after = ({role: self._switch() for role in self._roles} for _ in range(2))
        yield self._after(self._leaves, self._break, 0.0, taken)
        yield self._after(self._break, self._back, minutes, taken)
        for role, (takes, there, home) in self._roles.items():
            yield before[role] + after[role] >= takes + taken - 1
            yield self._after(start[role], self._break, float(durations[role]), before[role])
            yield self._after(start[role], self._back, home + minutes, before[role])
            yield self._after(self._break, start[role], minutes, after[role])
            yield self._after(self._leaves, start[role], there + minutes, after[role])
        for one, other in permutations(self._roles, 2):
            gap = min(self._last, float(apart[one, other]) + minutes)
            if start[one].ub + gap > start[other].lb and start[one].lb <= start[other].ub:
                yield self._after(start[one], start[other], gap, before[one] + after[other] - 1)
