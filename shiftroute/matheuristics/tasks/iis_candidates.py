"""Where to look for a conflict among mandatory tasks: at one that does not fit, with its rivals."""

from collections.abc import Iterator

import numpy as np

from shiftroute.matheuristics.conflicts import MOST_SEEDS, widening
from shiftroute.problems.tasks import Instance, Plan
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.problems.tasks.diagnosis import obstacles

_SIZES = (1, 2, 4, 8, 16, 32)
# Pairs of tasks, times the working windows. A larger model is not solved often enough to find a conflict.
_MOST_LEGS = 40_000


def iis_candidates(instance: Instance, attempt: Plan | None) -> Iterator[Instance]:
    if not (mandatory := [number for number, task in enumerate(instance.tasks) if task.mandatory]):
        return
    arrays, done = (
        InstanceArrays.of(instance),
        {each.task for each in (attempt.assignments if attempt else ())},
    )
    impossible, windows = obstacles(arrays), sum(map(len, arrays.working_windows))
    missed = [task for task in mandatory if instance.tasks[task].id not in done]
    seeds = ([task for task in mandatory if task in impossible] or missed or mandatory)[:MOST_SEEDS]
    orders = [_rivals(arrays, seed, mandatory) for seed in seeds]
    parts = [
        arrays.with_predecessors(np.isin(np.arange(arrays.tasks), own)) for own in widening(orders, _SIZES)
    ]
    if arrays.quick_roads is not arrays.roads:  # a part takes shortcuts that the whole may not have
        parts.append(np.ones(arrays.tasks, dtype=bool))
    for part in parts:
        if (part.sum() + 1) ** 2 * windows <= _MOST_LEGS:
            yield instance.model_copy(
                update={"tasks": tuple(instance.tasks[n] for n in np.flatnonzero(part))}
            )


def _rivals(arrays: InstanceArrays, seed: int, tasks: list[int]) -> list[int]:
    """The seed, and then those that need its resources, by how much of their time lies within its own."""
    able = (arrays.competency[:, arrays.skill[arrays.roles[seed]]] > 0).any(axis=1)
    shares = np.logical_or.reduceat(arrays.competency[able].sum(axis=0)[arrays.skill] > 0, arrays.first_role)
    opens, ends = arrays.opens, np.minimum(arrays.closes + arrays.shortest, arrays.day_ends)
    within = (np.minimum(ends, ends[seed]) - np.maximum(opens, opens[seed])) / np.maximum(ends - opens, 1)
    return sorted(tasks, key=lambda task: (task != seed, not shares[task], -within[task]))
