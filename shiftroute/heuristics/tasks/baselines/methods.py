"""The methods `rvns`, `hyper-random`, `hyper-greedy` and `hyper-learning`.

Each builds a schedule from nothing, again and again while the budget lasts. One pass is one iteration.
"""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.jit.parallel import compiling_aside
from shiftroute.heuristics.tasks.baselines.builder import Builder
from shiftroute.heuristics.tasks.baselines.components import CHAINS, LOW_LEVEL, ORDERS, SELECTORS
from shiftroute.heuristics.tasks.baselines.hyper import Strategy, new_strategy
from shiftroute.heuristics.tasks.baselines.parameters import (
    InsertionParameters,
    LearningParameters,
    RandomParameters,
    RvnsParameters,
)
from shiftroute.heuristics.tasks.heuristic import Workbench, exercise_adopting, smallest_bench
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.tasks import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run


def rvns(instance: Instance, parameters: RvnsParameters, run: Run[Solution]) -> None:
    chain = CHAINS[parameters.chain]

    def restart(budget: Budget, rng: Generator) -> None:
        while bench and not budget.exhausted():
            builder, selector = Builder(bench, [parameters.order], chain, parameters.delay, rng), 0
            while selector < len(chain):
                selector = 0 if builder.sweep(selector, budget) else selector + 1
            budget.spent += 1
            run.board.offer(builder.solution(), f"{parameters.order}, chain {parameters.chain}")

    bench = Workbench.open(instance, run, exercise_passes)
    run.on_all_threads(restart, run.budget.phase())


def hyper_random(instance: Instance, parameters: RandomParameters, run: Run[Solution]) -> None:
    _repeat_passes(instance, parameters, run, partial(new_strategy, 1, parameters.give_up_after))


def hyper_greedy(instance: Instance, parameters: InsertionParameters, run: Run[Solution]) -> None:
    _repeat_passes(instance, parameters, run, partial(new_strategy, len(LOW_LEVEL), 1))


def hyper_learning(instance: Instance, parameters: LearningParameters, run: Run[Solution]) -> None:
    _repeat_passes(
        instance, parameters, run, partial(new_strategy, parameters.tried, 2, parameters.exploration)
    )


@cache
def exercise_passes() -> None:
    with compiling_aside(exercise_adopting):
        builder = _builder_for_all(smallest_bench(), True, np.random.default_rng(0))
        builder.sweep(0, Budget())
        builder.follow(new_strategy(1, 1), Budget())
    exercise_adopting()


def _builder_for_all(bench: Workbench, delay: bool, rng: Generator) -> Builder:
    return Builder(bench, list(ORDERS), list(SELECTORS.values()), delay, rng)


def _repeat_passes(
    instance: Instance,
    parameters: InsertionParameters,
    run: Run[Solution],
    own_strategy: Callable[[], Strategy],
) -> None:
    """The steps of the best pass go into the result."""
    lock, best_steps = threading.Lock(), list[Records]()

    def restart(budget: Budget, rng: Generator) -> None:
        strategy = own_strategy()
        while bench and not budget.exhausted():
            builder = _builder_for_all(bench, parameters.delay, rng)
            steps = builder.follow(strategy, budget)
            budget.spent += 1
            with lock:
                if run.board.offer(builder.solution(), "low-level heuristics"):
                    best_steps[:] = steps

    bench = Workbench.open(instance, run, exercise_passes)
    run.on_all_threads(restart, run.budget.phase())
    run.board.details["steps"] = described = [_described(instance, bid) for bid in best_steps]
    run.board.notes += _usage(described)


def _described(instance: Instance, bid: Records) -> dict[str, Any]:
    order, selector = LOW_LEVEL[bid["heuristic"]]
    return {
        "task": instance.tasks[bid["task"]].id,
        "order": order,
        "selector": selector,
        "operator": f"{order} with {selector}",
        "gain": float(bid["gain"]),
    }


def _usage(steps: list[dict[str, Any]]) -> Iterator[str]:
    """As in the paper's figure 6."""
    for index, third in enumerate(("first", "middle", "last")):
        own = steps[index * len(steps) // 3 : (index + 1) * len(steps) // 3]
        if uses := Counter(step["operator"] for step in own):
            yield f"most used in the {third} third: " + ", ".join(
                f"{name} ({n})" for name, n in uses.most_common(3)
            )
