"""The methods `rvns`, `hyper-random`, `hyper-greedy` and `hyper-learning`.

Each builds a schedule from nothing, again and again while the budget lasts. One pass is one iteration.
"""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.aside import compiling_aside
from shiftroute.heuristics.compiling import Records
from shiftroute.heuristics.tasks.remde.builder import Builder
from shiftroute.heuristics.tasks.remde.components import CHAINS, LOW_LEVEL, ORDERS, SELECTORS
from shiftroute.heuristics.tasks.remde.learning import STAGES, Learner
from shiftroute.heuristics.tasks.remde.parameters import (
    InsertionParameters,
    LearningParameters,
    RandomParameters,
    RvnsParameters,
)
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.workbench import Workbench, exercise_adopting, smallest_bench
from shiftroute.problems.tasks import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# Yields the winning bid of each step of one pass.
Strategy = Callable[[Builder, Generator], Iterator[Records]]

_EVERY_HEURISTIC = np.arange(len(LOW_LEVEL))


def rvns(instance: Instance, parameters: RvnsParameters, run: Run[Solution]) -> None:
    chain = CHAINS[parameters.chain]

    def restart(budget: Budget, rng: Generator) -> None:
        while bench and not budget.exhausted():
            builder, selector = Builder(bench, [parameters.order], chain, parameters.delay, rng), 0
            while selector < len(chain):
                selector = 0 if builder.sweep(selector, budget) else selector + 1
            budget.spent += 1
            run.board.offer(builder.solution(), f"{parameters.order}, chain {parameters.chain}")

    bench = Workbench.open(instance, run, exercise=exercise_passes)
    run.on_all_threads(restart, run.budget.phase())


def hyper_random(instance: Instance, parameters: RandomParameters, run: Run[Solution]) -> None:
    def any_one(builder: Builder, rng: Generator) -> Iterator[Records]:
        failures = 0
        while failures < parameters.give_up_after:
            bids, winner = builder.step(rng.integers(len(LOW_LEVEL), size=1))
            failures = failures + 1 if winner < 0 else 0
            yield bids[winner]

    _repeat_passes(instance, parameters, run, lambda: any_one)


def hyper_greedy(instance: Instance, parameters: InsertionParameters, run: Run[Solution]) -> None:
    def best_of_all(builder: Builder, rng: Generator) -> Iterator[Records]:
        while True:
            # Shuffled, so that a tie does not always go to the same heuristic.
            bids, winner = builder.step(rng.permutation(_EVERY_HEURISTIC))
            if winner < 0:
                return
            yield bids[winner]

    _repeat_passes(instance, parameters, run, lambda: best_of_all)


def hyper_learning(instance: Instance, parameters: LearningParameters, run: Run[Solution]) -> None:
    def new_strategy() -> Strategy:
        learner = Learner(parameters.tried, parameters.exploration)

        def best_of_a_few(builder: Builder, rng: Generator) -> Iterator[Records]:
            for step in range(len(instance.tasks)):
                stage = STAGES * step // len(instance.tasks)
                bids, winner = builder.step(learner.draw(stage, rng))
                learner.learn(stage, bids)
                if winner < 0:  # a pass ends only once no heuristic gains
                    bids, winner = builder.step(_EVERY_HEURISTIC)
                if winner < 0:
                    return
                yield bids[winner]

        return best_of_a_few

    _repeat_passes(instance, parameters, run, new_strategy)


@cache
def exercise_passes() -> None:
    with compiling_aside(exercise_adopting):
        builder = Builder(smallest_bench(), ["random"], CHAINS[4], True, np.random.default_rng(0))
        builder.sweep(0, Budget())
        builder.step(_EVERY_HEURISTIC[:1])
    exercise_adopting()


def _repeat_passes(
    instance: Instance, parameters: InsertionParameters, run: Run[Solution], new_strategy: Callable[[], Strategy]
) -> None:
    """Each thread has a strategy of its own. The steps of the best pass go into the result."""
    lock, best_steps = threading.Lock(), list[Records]()

    def restart(budget: Budget, rng: Generator) -> None:
        strategy = new_strategy()
        while bench and not budget.exhausted():
            builder, steps = Builder(bench, list(ORDERS), list(SELECTORS.values()), parameters.delay, rng), []
            for bid in strategy(builder, rng):
                steps += [bid] * bool(bid["gain"] > 0)
                if budget.out_of_time():
                    break
            budget.spent += 1
            with lock:
                if run.board.offer(builder.solution(), "low-level heuristics"):
                    best_steps[:] = steps

    bench = Workbench.open(instance, run, exercise=exercise_passes)
    run.on_all_threads(restart, run.budget.phase())
    run.board.details["steps"] = described = [_described(instance, bid) for bid in best_steps]
    run.board.notes += _usage(described)


def _described(instance: Instance, bid: Records) -> dict[str, Any]:
    order, selector = LOW_LEVEL[bid["heuristic"]]
    return {"task": instance.tasks[bid["task"]].id, "order": order, "selector": selector, "gain": float(bid["gain"])}


def _usage(steps: list[dict[str, Any]]) -> Iterator[str]:
    """As in the paper's figure 6."""
    for index, third in enumerate(("first", "middle", "last")):
        own = steps[index * len(steps) // 3 : (index + 1) * len(steps) // 3]
        if uses := Counter(f"{step['order']} with {step['selector']}" for step in own):
            yield f"most used in the {third} third: " + ", ".join(f"{name} ({n})" for name, n in uses.most_common(3))
