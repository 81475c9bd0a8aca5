"""Looks for a conflict in one part of an instance after another."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from shiftroute.models.job import Task, deferred
from shiftroute.models.solver_process.client import run_task
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.explanation.reasons import Conflict
from shiftroute.problems.side.decisions import BasicRule
from shiftroute.problems.side.restriction import whole_block
from shiftroute.problems.side.rows import SideRows
from shiftroute.search.budget import Budget

# For each solve of a counted run.
_NODES = 300
MOST_SEEDS = 3
_MOST_SIDE_ROWS = 50_000


def find_conflict(
    parts: Iterable[BaseInstance], budget: Budget, solver: str, whole: BaseInstance | None = None
) -> Conflict | None:
    """No part's model asks more than the instance does, so a conflict in one is a conflict in the whole.

    A model may use the shortcuts through the whole instance's stops. Without `whole`, each part is its own.
    """
    for part in parts:
        iis_model = deferred(f"{part.problem}.iis_model:IisModel", part, whole)
        if (found := _conflict_in(iis_model, budget, solver)) or budget.out_of_time():
            return found
    return None


def find_side_conflict(
    side: SideRows,
    words_of: Callable[[int], str],
    basic_rules: Sequence[BasicRule],
    whole: Callable[[], Any] | None,
    budget: Budget,
    solver: str,
) -> Conflict | None:
    block = whole_block(side)
    is_hard = block.is_limit & np.isinf(block.under) & np.isinf(block.over)
    if not 0 < is_hard.sum() <= _MOST_SIDE_ROWS:
        return None
    origins = zip(side.origin[block.rows].tolist(), is_hard.tolist(), strict=True)
    names = [(side.name_of(each), words_of(each)) if hard else None for each, hard in origins]
    iis_model = deferred("side.iis_model:IisModel", block.with_slacks(), names, basic_rules, whole)
    return _conflict_in(iis_model, budget, solver)


def _conflict_in(iis_model: Callable[[], Any], budget: Budget, solver: str) -> Conflict | None:
    found: list[Conflict] = []
    # CP-SAT proves no model infeasible that has a continuous variable.
    arguments = iis_model, "highs" if solver == "cp-sat" else solver, _NODES if budget.counted else None
    run_task(Task("models.iis:report_conflicts", arguments, solver), budget, found.append)
    return found[-1] if found else None


def widening(orders: Sequence[Sequence[int]], sizes: Iterable[int]) -> Iterator[list[int]]:
    """The first so many of each order, for each size, and no set twice."""
    chosen = (tuple(sorted(order[:size])) for size in sizes for order in orders if order)
    return map(list, dict.fromkeys(chosen))
