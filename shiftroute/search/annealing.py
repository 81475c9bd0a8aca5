"""Drives a compiled annealing kernel: short batches, so that the clock and Ctrl-C are heard."""

import time
from collections.abc import Callable
from typing import Protocol, TypeVar

from shiftroute.search.budget import Budget
from shiftroute.search.scoreboard import S, Scoreboard, Solution

S_co = TypeVar("S_co", bound=Solution, covariant=True)

_BATCH_SECONDS = 0.02
_COUNTED_BATCH = 100


class Kernel(Protocol[S_co]):
    def advance(self, iterations: int, temperature: float) -> None: ...

    def best_cost(self) -> float: ...

    def best(self) -> S_co: ...


def anneal(
    kernel: Kernel[S],
    temperature: Callable[[float], float],
    board: Scoreboard[S],
    budget: Budget,
    operator: str,
    after_batch: Callable[[], None] = lambda: None,
) -> None:
    """`temperature` maps the budget's progress, from 0 to 1, to a temperature."""
    batch = 10
    while not budget.exhausted():
        if budget.iterations is not None:
            batch = min(_COUNTED_BATCH, budget.iterations - budget.spent)
        began = time.monotonic()
        kernel.advance(batch, temperature(budget.progress()))
        budget.spent += batch
        batch = batch * 2 if time.monotonic() - began < _BATCH_SECONDS / 2 else batch * 3 // 4 + 1
        if board.would_improve(kernel.best_cost()):
            board.offer(kernel.best(), operator)
        after_batch()
