"""Operators that free some tasks, and let the MIP choose among them and unscheduled ones nearby."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.workbench import Workbench
from shiftroute.matheuristics.tasks.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, nearby
from shiftroute.matheuristics.tasks.parameters import RepairParameters
from shiftroute.models.door import solve_repair
from shiftroute.models.job import deferred
from shiftroute.models.tasks.part import MOST_LEGS, Part, TooLarge
from shiftroute.problems.arrays import Ints
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes, Choice

_MOST_FREED = 100
_SHARE_UNSCHEDULED = 0.4


class Repairer:
    """One thread's operators."""

    def __init__(self, bench: Workbench, parameters: RepairParameters, budget: Budget) -> None:
        self._bench, self._tables, self._parameters, self._budget = bench, bench.tables, parameters, budget

    def operators(self) -> list[Operator[Solution]]:
        return [
            Operator(name, partial(self._repair, choose, self._first_size()))
            for name, choose in NEIGHBOURHOODS.items()
        ]

    def axes(self) -> Axes:
        return {"task": [task.id for task in self._tables.instance.tasks]}

    def custom(self, name: str, choose: Choice[Solution]) -> Operator[Solution]:
        def repair(solution: Solution, rng: Generator) -> Solution | None:
            tasks = choose(solution, int(size), rng)[:, 0]
            tasks = tasks[self._bench.possible[tasks]]
            return self._rebuild(solution, tasks, size, rng) if len(tasks) else None

        size = self._first_size()
        return Operator(name, repair)

    def _first_size(self) -> AdaptiveSize:
        return AdaptiveSize(self._parameters.free_tasks, 2, max(2, min(_MOST_FREED, self._tables.tasks)))

    def _repair(
        self, choose: Neighbourhood, size: AdaptiveSize, solution: Solution, rng: Generator
    ) -> Solution | None:
        if not (self._bench.possible & ~(solution.scheduled & self._tables.ties.fixed)).any():
            return None
        return self._rebuild(solution, self._tasks(choose, int(size), solution, rng), size, rng)

    def _rebuild(
        self, solution: Solution, tasks: Ints, size: AdaptiveSize, rng: Generator
    ) -> Solution | None:
        parameters, times = self._parameters, (solution.starts, solution.ends)
        try:
            part = Part.of(
                self._tables,
                solution.routes,
                times,
                tasks.tolist(),
                self._resources(tasks, solution, rng),
                MOST_LEGS,
            )
        except TooLarge:
            size.shrink()
            return None
        if not part.gaps or not part.has_offers_for(task for task, job in part.jobs.items() if job.required):
            return None
        limits = (self._bench.run.solver, parameters.repair_seconds, parameters.repair_nodes, self._budget)
        answer, used = solve_repair(deferred("tasks.formulation:formulate", part, solution.feasible), *limits)
        size.adapt(used)
        return answer and self._bench.adopt(*part.merged(answer, solution.starts))

    def _tasks(self, choose: Neighbourhood, size: int, solution: Solution, rng: Generator) -> Ints:
        scheduled, tables = solution.scheduled, self._tables
        done, waiting = (
            np.flatnonzero(scheduled & ~tables.ties.fixed),
            np.flatnonzero(self._bench.possible & ~scheduled),
        )
        seed = int(rng.choice(done if len(done) else waiting))
        # Of the unscheduled ones, a task of twice the priority may be twice as far.
        promise = (
            (1 + nearby(solution, seed, rng)) * rng.uniform(1, 3, tables.tasks) / (tables.priority + 1e-9)
        )
        new = waiting[np.argsort(promise[waiting])[: max(size - len(done), round(_SHARE_UNSCHEDULED * size))]]
        return np.r_[done[np.argsort(choose(solution, seed, rng)[done])[: size - len(new)]], new]

    def _resources(self, tasks: Ints, solution: Solution, rng: Generator) -> list[int]:
        """The tasks' crews, now and before, and for each role of one task, an able one from nearby."""
        tables, task = self._tables, int(rng.choice(tasks))
        roles = np.isin(tables.task_of, tasks)
        crews = {
            *solution.holders[roles].tolist(),
            *tables.ties.former[roles & (tables.ties.fee > 0)].tolist(),
        }
        away = (1 + tables.roads.minutes(tables.home, tables.place[[task]])[:, 0]) * rng.uniform(
            1, 4, tables.resources
        )
        for role in tables.roles[task]:
            able = [each for each in np.argsort(away).tolist() if tables.competency[each, tables.skill[role]]]
            crews.update([each for each in able if each not in crews][:1])
        return sorted(crews - {-1})
