"""The hyperheuristics' steps: which low-level heuristics are tried, and when a pass ends."""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.jit.random_state import below
from shiftroute.heuristics.tasks.baselines.components import LOW_LEVEL
from shiftroute.heuristics.tasks.baselines.kernels import Components, find_best
from shiftroute.heuristics.tasks.baselines.learning import (
    STAGES,
    StageStatistics,
    draw,
    learn,
    new_statistics,
)
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.insertion import book_safely
from shiftroute.heuristics.tasks.kernels.routes import is_open
from shiftroute.problems.tasks.arrays import NOBODY

# What one low-level heuristic offers at one step, and how much searching that took.
BID = record("heuristic task", "gain work")
# How far a pass is: the bids applied, and the steps since the last.
PROGRESS = record("applied failures")


class Strategy(NamedTuple):
    """Each thread needs its own."""

    tried: int
    """How many low-level heuristics a step tries."""
    patience: int
    """A pass ends after so many steps in a row without a gain."""
    learns: bool
    """If so, a step after one without a gain tries them all."""
    exploration: float
    statistics: StageStatistics
    bids: Records


def new_strategy(tried: int, patience: int, exploration: float | None = None) -> Strategy:
    """Without `exploration` it draws evenly, and learns nothing."""
    bids, learns = np.zeros(len(LOW_LEVEL), BID), exploration is not None
    return Strategy(tried, patience, learns, float(exploration or 0), new_statistics(), bids)


@entry
def take_steps(
    data: ProblemData,
    stops: Records,
    spare: Records,
    workspace: Workspace,
    components: Components,
    strategy: Strategy,
    log: tuple[Records, Records],
    steps: int,
) -> None:
    """Each step applies the bid that gains most. The `log` has the progress, and the bids applied."""
    progress, applied = log
    for _ in range(steps):
        if progress.failures >= strategy.patience:
            return
        stage = min(STAGES - 1, STAGES * progress.applied // max(STAGES, data.setting.tasks))
        bids = strategy.bids if strategy.learns and progress.failures else strategy.bids[: strategy.tried]
        if strategy.learns:
            draw(strategy.statistics, stage, strategy.exploration, workspace.random, bids)
        else:
            _draw_evenly(workspace, strategy.bids, len(bids))
        best = bids[_best_of(data, stops, workspace, components, bids)]
        progress.failures += 1
        if best.gain > 0 and _apply(data, stops, spare, workspace, components, best):
            applied[progress.applied] = best
            progress.applied, progress.failures = progress.applied + 1, 0
        if best.gain > 0 and strategy.learns:
            learn(strategy.statistics, stage, bids, best.gain)


@helper
def _draw_evenly(workspace: Workspace, bids: Records, count: int) -> None:
    """In a random order even if all are drawn, so that a tie does not always go to the same heuristic."""
    for index in range(len(bids)):
        bids[index].heuristic = index
    for index in range(count):
        one, other = bids[index], bids[index + below(workspace.random, len(bids) - index)]
        one.heuristic, other.heuristic = other.heuristic, one.heuristic


@routine
def _best_of(
    data: ProblemData, stops: Records, workspace: Workspace, components: Components, bids: Records
) -> int:
    best = 0
    for index in range(len(bids)):
        _evaluate(data, stops, workspace, components, bids[index])
        if bids[index].gain > bids[best].gain:
            best = index
    return best


@helper
def _apply(
    data: ProblemData,
    stops: Records,
    spare: Records,
    workspace: Workspace,
    components: Components,
    bid: Records,
) -> bool:
    selector = bid.heuristic % len(components.ranges)
    components.failed[selector, bid.task] = True
    find_best(data, stops, workspace, components, selector, bid.task)
    return book_safely(data, stops, spare, workspace, bid.task)


@helper
def _evaluate(
    data: ProblemData, stops: Records, workspace: Workspace, components: Components, bid: Records
) -> None:
    """Goes down its order, picking from the top two, until a task has an insertion that gains."""
    order, selector = (
        components.orders[bid.heuristic // len(components.ranges)],
        bid.heuristic % len(components.ranges),
    )
    bid.gain, workspace.tally.work, passed_over = 0.0, 0.0, NOBODY
    for position in range(len(order) + 1):
        task = order[position] if position < len(order) else NOBODY
        if task != NOBODY and (components.failed[selector, task] or not is_open(data, stops, task)):
            continue
        if task == NOBODY or passed_over == NOBODY or below(workspace.random, 2):
            task, passed_over = passed_over, task
        if task == NOBODY:
            continue
        if (
            find_best(data, stops, workspace, components, selector, task)
            and data.tasks[task].priority > workspace.choice.money
        ):
            bid.task, bid.gain = task, data.tasks[task].priority - workspace.choice.money
            break
        components.failed[selector, task] = True
    bid.work = workspace.tally.work
