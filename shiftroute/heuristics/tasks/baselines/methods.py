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
from shiftroute.heuristics.jit.parallel import compiling_in_parallel
from shiftroute.heuristics.tasks.baselines.builder import Builder, open_baseline
from shiftroute.heuristics.tasks.baselines.components import CHAINS, LOW_LEVEL, ORDERS, SELECTORS
from shiftroute.heuristics.tasks.baselines.hyper import Strategy, new_strategy
from shiftroute.heuristics.tasks.baselines.parameters import (
    InsertionParameters,
    LearningParameters,
    RandomParameters,
    RvnsParameters,
)
from shiftroute.heuristics.tasks.heuristic import TasksHeuristic, precompile_adopting, smallest_heuristic
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.tasks import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run


def rvns(instance: Instance, parameters: RvnsParameters, run: Run[Solution]) -> None:
    chain = CHAINS[parameters.chain]

    def restart(budget: Budget, rng: Generator) -> None:
        while heuristic and not budget.exhausted():
            builder, selector = Builder(heuristic, [parameters.order], chain, parameters.delay, rng), 0
            while selector < len(chain):
                selector = 0 if builder.sweep(selector, budget) else selector + 1
            budget.spent += 1
            run.incumbent.offer(builder.solution(), f"{parameters.order}, chain {parameters.chain}")

    heuristic = open_baseline(instance, run, precompile_passes)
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
def precompile_passes() -> None:
    with compiling_in_parallel(precompile_adopting):
        builder = _builder_for_all(smallest_heuristic(), True, np.random.default_rng(0))
        builder.sweep(0, Budget())
        builder.follow(new_strategy(1, 1), Budget())
    precompile_adopting()


def _builder_for_all(heuristic: TasksHeuristic, delay: bool, rng: Generator) -> Builder:
    return Builder(heuristic, list(ORDERS), list(SELECTORS.values()), delay, rng)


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
        while heuristic and not budget.exhausted():
            builder = _builder_for_all(heuristic, parameters.delay, rng)
            steps = builder.follow(strategy, budget)
            budget.spent += 1
            with lock:
                if run.incumbent.offer(builder.solution(), "low-level heuristics"):
                    best_steps[:] = steps

    heuristic = open_baseline(instance, run, precompile_passes)
    run.on_all_threads(restart, run.budget.phase())
    run.incumbent.details["steps"] = described = [_described(instance, bid) for bid in best_steps]
    run.incumbent.notes += _usage(described)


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
