"""One or more days of field service, and the checks that their parts fit together."""

from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.errors import quote, some
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.fields import (
    LEAST_COST,
    Key,
    Name,
    Whole,
    gathering,
    report,
    require_known,
    require_unique,
)
from shiftroute.problems.tasks.day_checks import check_days
from shiftroute.problems.tasks.parts import MAX_SKILLS, Resource, Task, Weights
from shiftroute.problems.tasks.timetable import Timetable
from shiftroute.problems.time.horizon import Date, Horizon, horizon_from
from shiftroute.problems.travel.places import Place, Travel, require_travel

MAX_TASKS = 10_000
MAX_RESOURCES = 2_500
MAX_PLACES = 20_000
MAX_DAYS = 28


class Instance(BaseInstance):
    """Tasks, the resources that could do them, and what a plan is worth."""

    problem: ClassVar[str] = "tasks"
    with_remarks: ClassVar[tuple[str, ...]] = ("places", "tasks")

    skills: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_SKILLS)]
    places: Annotated[tuple[Place, ...], Field(min_length=1, max_length=MAX_PLACES)]
    resources: Annotated[tuple[Resource, ...], Field(min_length=1, max_length=MAX_RESOURCES)]
    tasks: Annotated[tuple[Task, ...], Field(max_length=MAX_TASKS)]
    travel: Travel = Travel()
    weights: Weights = Weights()
    days: Annotated[Whole, Field(ge=1, le=MAX_DAYS)] | None = None
    """With it, windows are times of day, and repeat. Default: they count from the first midnight."""
    start: Date | None = None
    """The date of the first day. Without it, that is a Monday."""
    go_home: bool | None = None
    """Whether resources go home between their working days. Default: only with `days`."""

    @cached_property
    def horizon(self) -> Horizon | None:
        return horizon_from(self.start, self.days, "plan") if self.days else None

    @cached_property
    def timetable(self) -> Timetable:
        goes_home = bool(self.days) if self.go_home is None else self.go_home
        return Timetable(self.tasks, self.resources, self.horizon, goes_home)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with gathering():
            self.check_references()
            self._require_sizeable_priorities()
            check_days(self.timetable, self.start)
        return self

    def check_references(self) -> None:
        """A workbook with faulty cells gets this check too, with None or 0 for the values in them."""
        require_unique(self.skills, "skills")
        for key in ("places", "resources", "tasks"):
            require_unique((item.id for item in getattr(self, key)), key)
        places, skills = dict.fromkeys(place.id for place in self.places), dict.fromkeys(self.skills)
        for key, where in (("resources", "home"), ("tasks", "place")):
            for index, item in enumerate(getattr(self, key)):
                require_known("place", getattr(item, where), places, key, index, where)
                for skill in item.skills:
                    require_known("skill", skill, skills, key, index, "skills", Key(skill))
        self._require_an_order()
        require_travel(self.places, self.travel)

    def _require_an_order(self) -> None:
        position = {task.id: index for index, task in enumerate(self.tasks)}
        for index, task in enumerate(self.tasks):
            for name in task.predecessors:
                require_known("task", name, position, "tasks", index, "predecessors")
        try:
            TopologicalSorter({task.id: task.predecessors for task in self.tasks}).prepare()
        except CycleError as error:
            names = [quote(name) for name in reversed(error.args[1])]
            cycle = " after ".join(names) if len(names) <= 13 else f"{some(names[:-1])}, each after the next"
            location = ("tasks", position[error.args[1][-1]], "predecessors")
            report(location, f"these form a cycle: {cycle}; remove one of its links")

    def _require_sizeable_priorities(self) -> None:
        for index, task in enumerate(self.tasks):
            if 0 < (worth := task.priority * self.weights.priority) < LEAST_COST:
                reason = f"times weights.priority is {worth:.3g}, too small to prove anything with"
                report(("tasks", index, "priority"), f"{reason}; make it {LEAST_COST:g} or more")
