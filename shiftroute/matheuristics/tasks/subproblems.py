"""Field-service subproblems: the MIP chooses among freed tasks, and unscheduled ones nearby."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.matheuristics.tasks.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, nearby
from shiftroute.models.job import deferred
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.models.tasks.subproblem import MOST_LEGS, Subproblem
from shiftroute.problems.arrays import Ints
from shiftroute.problems.tasks import Plan
from shiftroute.problems.tasks.naming import indexed_plan
from shiftroute.search import protocols
from shiftroute.search.operators import AdaptiveSize
from shiftroute.search.plugins import Axes
from shiftroute.search.protocols import MipLimits, Repair, Subproblems

_MOST_FREED = 100
_SHARE_UNSCHEDULED = 0.4


class TasksSubproblems(Subproblems[Solution, Ints]):
    def __init__(self, heuristic: TasksHeuristic, free_tasks: int) -> None:
        self._heuristic, self._arrays, self._free_tasks = heuristic, heuristic.arrays, free_tasks

    def neighbourhoods(self) -> dict[str, protocols.Neighbourhood[Solution, Ints]]:
        return {name: partial(self._tasks, choose) for name, choose in NEIGHBOURHOODS.items()}

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        return AdaptiveSize(self._free_tasks, 2, max(2, min(_MOST_FREED, self._arrays.tasks)))

    def axes(self) -> Axes:
        return {"task": [task.id for task in self._arrays.instance.tasks]}

    def free(self, solution: Solution, parts: Ints, rng: Generator) -> Ints | None:
        tasks = parts[self._heuristic.possible[parts[:, 0]], 0]
        return tasks if len(tasks) else None

    def parts(self, freed: Ints) -> Ints:
        return freed[:, None]

    def solution_of(self, plan: Plan) -> Solution | None:
        return self._heuristic.adopt(*indexed_plan(self._arrays, plan))

    def solve(self, solution: Solution, freed: Ints, limits: MipLimits, rng: Generator) -> Repair[Solution]:
        times, resources = (solution.starts, solution.ends), self._resources(freed, solution, rng)
        subproblem = Subproblem.of(self._arrays, solution.routes, times, freed.tolist(), resources, MOST_LEGS)
        if not subproblem.gaps or not subproblem.has_offers_for(
            task for task, job in subproblem.jobs.items() if job.required
        ):
            return None, None
        answer, used = solve_repair(
            deferred("tasks.formulation:formulate", subproblem, solution.feasible), limits
        )
        return answer and self._heuristic.adopt(*subproblem.merged(answer, solution.starts)), used

    def _tasks(self, choose: Neighbourhood, solution: Solution, size: int, rng: Generator) -> Ints | None:
        scheduled, arrays = solution.scheduled, self._arrays
        done, waiting = (
            np.flatnonzero(scheduled & ~arrays.reference.fixed),
            np.flatnonzero(self._heuristic.possible & ~scheduled),
        )
        if not len(done) + len(waiting):
            return None
        seed = int(rng.choice(done if len(done) else waiting))
        # Of the unscheduled ones, a task of twice the priority may be twice as far.
        promise = (
            (1 + nearby(solution, seed, rng)) * rng.uniform(1, 3, arrays.tasks) / (arrays.priority + 1e-9)
        )
        new = waiting[np.argsort(promise[waiting])[: max(size - len(done), round(_SHARE_UNSCHEDULED * size))]]
        return np.r_[done[np.argsort(choose(solution, seed, rng)[done])[: size - len(new)]], new]

    def _resources(self, tasks: Ints, solution: Solution, rng: Generator) -> list[int]:
        """The tasks' crews, now and before, and for each role of one task, an able one from nearby."""
        arrays, task = self._arrays, int(rng.choice(tasks))
        roles = np.isin(arrays.task_of, tasks)
        crews = {
            *solution.holders[roles].tolist(),
            *arrays.reference.holders[roles & (arrays.reference.fee > 0)].tolist(),
        }
        away = (1 + arrays.roads.minutes(arrays.home, arrays.place[[task]])[:, 0]) * rng.uniform(
            1, 4, arrays.resources
        )
        for role in arrays.roles[task]:
            able = [each for each in np.argsort(away).tolist() if arrays.competency[each, arrays.skill[role]]]
            crews.update([each for each in able if each not in crews][:1])
        return sorted(crews - {-1})
