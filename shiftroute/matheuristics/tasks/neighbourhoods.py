"""Which scheduled tasks a repair frees. Each rule lists them from a seed task on, most related first."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.arrays import Floats

# Gives each task a distance from the seed, which is scheduled unless the plan is empty.
Neighbourhood = Callable[[Solution, int, Generator], Floats]


def nearby(solution: Solution, seed: int, rng: Generator) -> Floats:
    arrays = solution.arrays
    return arrays.roads.minutes(arrays.place[[seed]], arrays.place)[0] * rng.uniform(1, 2, arrays.tasks)


def time_slice(solution: Solution, seed: int, rng: Generator) -> Floats:
    """Crews that work at the same time can be dealt anew."""
    return nearby(solution, seed, rng) + 0.3 * np.abs(solution.starts - solution.starts[seed])


def whole_routes(solution: Solution, seed: int, rng: Generator) -> Floats:
    """A task is as near as the nearest stop of its crew's routes, and then goes by time."""
    arrays, holders = solution.arrays, solution.holders
    by_resource = np.full(arrays.resources + 1, np.inf)
    np.minimum.at(by_resource, holders, nearby(solution, seed, rng)[arrays.task_of])
    by_resource[holders[arrays.roles[seed].start]] = -1
    in_time = 1e-6 * np.abs(solution.starts - solution.starts[seed])
    return np.minimum.reduceat(by_resource[holders], arrays.first_role) + in_time


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "nearby": nearby,
    "time-slice": time_slice,
    "whole-routes": whole_routes,
}
