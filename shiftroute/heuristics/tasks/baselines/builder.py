"""One pass of a paper's method: a schedule that starts empty, and only ever gains tasks."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from shiftroute.errors import InputError, quote
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.tasks.baselines import kernels
from shiftroute.heuristics.tasks.baselines.components import Selector, rank_ranges, task_order
from shiftroute.heuristics.tasks.baselines.hyper import BID, PROGRESS, Strategy, take_steps
from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.kernels.data import new_workspace
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.tasks import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

_TASKS_A_BATCH, _BIDS_A_BATCH = 50, 150
# Partial crews in one insertion. Without a cap, crews of five or six could hold a batch past the time limit.
_MOST_TRIES = 200_000


def open_baseline(
    instance: Instance, run: Run[Solution], precompile: Callable[[], None]
) -> TasksHeuristic | None:
    """A pass never takes a task out, so it cannot make room for a mandatory one."""
    if name := next((task.id for task in instance.tasks if task.mandatory), None):
        raise InputError(
            f"the paper's methods know no mandatory tasks, such as {quote(name)}; use auto or heuristic"
        )
    return TasksHeuristic.open(instance, run, precompile)


class Builder:
    def __init__(
        self,
        heuristic: TasksHeuristic,
        orders: Sequence[str],
        selectors: Sequence[Selector],
        delay: bool,
        rng: Generator,
    ) -> None:
        self._arrays, self._stops = heuristic.arrays, heuristic.empty.stops.copy()
        workspace = new_workspace(heuristic.data, rng)
        workspace.choice["pins"], workspace.choice["most_tries"] = not delay, _MOST_TRIES
        components = kernels.Components(
            heuristic.arrays.ranking,
            rank_ranges(heuristic.arrays, selectors),
            np.array([task_order(heuristic.arrays, name, rng) for name in orders]),
            np.zeros((len(selectors), heuristic.arrays.tasks), dtype=bool),
        )
        self._workspace, self._order = workspace, components.orders[0]
        self._arguments = heuristic.data, self._stops, self._stops.copy(), workspace, components

    def sweep(self, selector: int, budget: Budget) -> bool:
        """Tries each unscheduled task once, in the first order. True if any went in."""
        waiting = self._order[self._stops["resource"][self._arrays.first_role[self._order]] < 0]
        kernels.pick_from_top_two(self._workspace, waiting)
        inserted = 0
        while len(waiting) and not budget.out_of_time():
            inserted += kernels.try_tasks(*self._arguments, selector, waiting[:_TASKS_A_BATCH])
            waiting = waiting[_TASKS_A_BATCH:]
        return inserted > 0

    def follow(self, strategy: Strategy, budget: Budget) -> Records:
        """A hyperheuristic's whole pass. Returns the bids that it applied."""
        progress, applied = np.zeros(1, PROGRESS)[0], np.zeros(self._arrays.tasks, BID)
        steps = _BIDS_A_BATCH // strategy.tried
        while progress["failures"] < strategy.patience and not budget.out_of_time():
            take_steps(*self._arguments, strategy, (progress, applied), steps)
        return applied[: progress["applied"]]

    def solution(self) -> Solution:
        return Solution(self._arrays, self._stops.copy())
