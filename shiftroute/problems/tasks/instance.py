"""A day of field service. Each class is also the JSON object of the same shape."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.errors import quote, some
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.clock import moment
from shiftroute.problems.schema.fields import (
    LEAST_COST,
    Amount,
    Cost,
    FieldError,
    Interval,
    Key,
    Minutes,
    Name,
    Record,
    Remark,
    gathering,
    report,
    require_known,
    require_unique,
)
from shiftroute.problems.travel.places import Place, Travel, require_travel

MAX_TASKS = 10_000
MAX_RESOURCES = 2_500
MAX_PLACES = 20_000
MAX_SKILLS = 500
MAX_CREW = 6
MAX_WINDOWS = 32
MAX_PREDECESSORS = 100

Competency = Annotated[Amount, Field(ge=0.001, le=1000)]


class _Window(Record):
    time: Interval

    @model_validator(mode="before")
    @classmethod
    def _not_a_bare_pair(cls, data: Any) -> Any:
        if isinstance(data, list | tuple | str | int | float):
            raise ValueError(f'{quote(data)} is not a window; write {{"time": ["08:00", "12:00"]}}')
        return data


class StartWindow(_Window):
    """When a task may start, both ends included."""

    cost: Cost = 0.0
    """Paid once, if it starts here."""


class WorkingWindow(_Window):
    """When a resource may work and travel."""

    hourly_cost: Cost = 0.0
    """For each hour of work or travel in it. Waiting is free."""


class Task(Record):
    id: Name
    place: Name
    priority: Cost
    """What doing it is worth."""
    skills: Annotated[dict[Name, Minutes], Field(min_length=1, max_length=MAX_CREW)]
    """The minutes of each skill that it takes at competency 1. Each comes from a different resource."""
    predecessors: Annotated[tuple[Name, ...], Field(max_length=MAX_PREDECESSORS)] = ()
    """Tasks that must be scheduled too, and finished first."""
    windows: Annotated[tuple[StartWindow, ...], Field(min_length=1, max_length=MAX_WINDOWS)] | None = None
    """Where they overlap, the cheapest applies. Default: at any time."""
    notes: Remark = None
    """Printed on the sheet of whoever does it."""


class Resource(Record):
    """An engineer, or a large piece of equipment."""

    id: Name
    home: Name
    skills: Annotated[dict[Name, Competency], Field(max_length=MAX_SKILLS)]
    """Its competency in each. At 2, it needs half a task's minutes."""
    windows: Annotated[tuple[WorkingWindow, ...], Field(min_length=1, max_length=MAX_WINDOWS)]
    """They may touch, as overtime does, but not overlap."""
    speed: Annotated[Amount, Field(ge=0.001)] | None = None
    """Replaces `travel.speed`. A matrix of minutes counts as being at `travel.speed`, and is scaled."""

    @model_validator(mode="after")
    def _windows_apart(self) -> Self:
        in_order = sorted(enumerate(self.windows), key=lambda each: each[1].time)
        for (other, earlier), (index, later) in pairwise(in_order):
            if later.time[0] < earlier.time[1]:
                reason = f"opens at {moment(later.time[0])}, before window {other} closes"
                raise FieldError(
                    ("windows", index), f"{reason} at {moment(earlier.time[1])}; end that one sooner"
                )
        return self


class Weights(Record):
    priority: Cost = 1.0
    """Gained for each unit of priority scheduled."""
    windows: Cost = 4.0
    """Lost for each unit of cost of the windows, of tasks and of resources."""
    travel: Cost = 2.0
    """Lost for each minute that a resource travels."""


class Instance(BaseInstance):
    """Optional tasks, the resources that could do them, and what a plan is worth."""

    problem: ClassVar[str] = "tasks"
    with_remarks: ClassVar[tuple[str, ...]] = ("places", "tasks")

    skills: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_SKILLS)]
    places: Annotated[tuple[Place, ...], Field(min_length=1, max_length=MAX_PLACES)]
    resources: Annotated[tuple[Resource, ...], Field(min_length=1, max_length=MAX_RESOURCES)]
    tasks: Annotated[tuple[Task, ...], Field(max_length=MAX_TASKS)]
    travel: Travel = Travel()
    weights: Weights = Weights()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with gathering():
            self.check_references()
            self._require_sizeable_priorities()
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
