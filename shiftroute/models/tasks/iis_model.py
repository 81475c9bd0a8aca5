"""The rules of some mandatory tasks, in the model of all shifts, so that those in conflict can be named."""

import sys
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import quote, some
from shiftroute.models.iis import ModelBuilder, Row, Rule
from shiftroute.models.linear import add_rows, linear
from shiftroute.models.tasks.formulation import formulate
from shiftroute.models.tasks.subproblem import Subproblem
from shiftroute.problems.planning.view import listed
from shiftroute.problems.tasks import Instance, Task
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.problems.tasks.wording import deadline_of, needs_of, windows_of


class IisModel:
    def __init__(self, instance: Instance, whole: Instance | None = None) -> None:
        """Where tasks are left out, a leg is as quick as the quickest way through any places."""
        arrays, self._instance = InstanceArrays.of(instance), instance
        is_whole = whole is None or len(whole.tasks) == len(instance.tasks)
        self._roads = arrays.roads if is_whole else arrays.quick_roads
        self.is_exact = self._roads is arrays.roads
        self.rules = dict(_rules(instance))

    def builder(self, kept: Collection[Rule]) -> ModelBuilder:
        """Deadlines and windows bound the times, so only `served` has rows."""
        tasks = tuple(_loosened(task, kept) for task in self._instance.tasks)
        arrays = replace(
            InstanceArrays.of(self._instance.model_copy(update={"tasks": tasks})), roads=self._roads
        )
        never, routes = np.zeros(arrays.tasks), [list[int]() for _ in range(arrays.resources)]
        model = formulate(Subproblem.whole(arrays, routes, (never, never), sys.maxsize), warm=False).model
        model.del_component(model.objective)
        model.served = pyo.Var(range(arrays.tasks), bounds=(0, 1))
        done = dict(model.done.items())
        add_rows(model, "is_done", (each <= done.get(number, 0) for number, each in model.served.items()))
        rows: dict[Rule, list[Row]] = {
            ("served", task.id): [(1.0, linear([(1, model.served[number])]), None)]
            for number, task in enumerate(tasks)
            if ("served", task.id) in kept
        }
        return ModelBuilder(model, rows, [rule for rule in kept if rule[0] != "served"])


def _loosened(task: Task, kept: Collection[Rule]) -> Task:
    lifted = {"deadline": ("deadline", None), "window": ("windows", None), "precedence": ("predecessors", ())}
    changes = dict(change for rule, change in lifted.items() if (rule, task.id) not in kept)
    return task.model_copy(update={"mandatory": False, **changes})


def _rules(instance: Instance) -> Iterator[tuple[Rule, str]]:
    for task in instance.tasks:
        name = quote(task.id)
        if task.mandatory:
            yield (
                ("served", task.id),
                f"task {name} is mandatory: {listed(needs_of(task), f'at {quote(task.place)}')}",
            )
        if task.predecessors:
            yield ("precedence", task.id), f"{name} comes after {some([*map(quote, task.predecessors)])}"
        if task.deadline is not None:
            yield ("deadline", task.id), f"{name} ends by {deadline_of(task)}"
        if task.windows:
            yield ("window", task.id), f"{name} starts within {windows_of(task)}"
