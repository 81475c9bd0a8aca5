"""Looks for a conflict in one part of an instance after another."""

from collections.abc import Iterable, Iterator, Sequence

from shiftroute.models.job import Task, deferred
from shiftroute.models.solver_process.client import run_task
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.explanation.reasons import Conflict
from shiftroute.search.budget import Budget

# For each solve of a counted run.
_NODES = 300
MOST_SEEDS = 3


def find_conflict(
    parts: Iterable[BaseInstance], budget: Budget, solver: str, whole: BaseInstance | None = None
) -> Conflict | None:
    """No part's model asks more than the instance does, so a conflict in one is a conflict in the whole.

    A model may use the shortcuts through the whole instance's stops. Without `whole`, each part is its own.
    """
    found: list[Conflict] = []
    for part in parts:
        iis_model = deferred(f"{part.problem}.iis_model:IisModel", part, whole)
        # CP-SAT proves no model infeasible that has a continuous variable.
        arguments = iis_model, "highs" if solver == "cp-sat" else solver, _NODES if budget.counted else None
        run_task(Task("models.iis:report_conflicts", arguments, solver), budget, found.append)
        if found or budget.out_of_time():
            break
    return found[-1] if found else None


def widening(orders: Sequence[Sequence[int]], sizes: Iterable[int]) -> Iterator[list[int]]:
    """The first so many of each order, for each size, and no set twice."""
    chosen = (tuple(sorted(order[:size])) for size in sizes for order in orders if order)
    return map(list, dict.fromkeys(chosen))
