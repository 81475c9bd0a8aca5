"""Fits ruin and recreate to an instance, by what its first plan looks like."""

import math
from functools import reduce
from operator import or_

import numpy as np

from shiftroute.heuristics.tasks.kernels.ruin import MoveParameters
from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.search.acceptance import Annealing

_NEAREST_HOMES = 12
_ALWAYS_SHORTLISTED = 24
_LEAST_SIZE = 4
_COOLEST = 0.2
_LAST_BIT = 61
# Times the root of the tasks a route.
_REMOVED = 3.4
# A task is tried every time if it is worth so many mean priorities, or so many times the loss a task.
_PRIORITIES, _LOSSES = 1.8, 5.0


def cooling_for(first: Solution, possible: Flags, ruin: RuinParameters, change_cost: float) -> Annealing:
    """A few long routes have deep basins, and are quick to build again. Many short ones are neither."""
    unit = _loss_a_task(first, possible) / math.sqrt(first.arrays.resources)
    if change_cost:  # what is melted at far more than the cost of a change does not set again as it was
        unit = min(unit, max(change_cost / ruin.first_temperature, _COOLEST * unit))
    return Annealing(ruin.first_temperature * unit, ruin.last_temperature * unit)


def moves_for(first: Solution, possible: Flags, neighbours: Ints, ruin: RuinParameters) -> MoveParameters:
    arrays, routes = first.arrays, max(1, sum(map(bool, first.routes)))
    largest = max(_LEAST_SIZE, ruin.min_removed, round(_REMOVED * math.sqrt(first.scheduled.sum() / routes)))
    priorities = (arrays.priority - arrays.lift)[possible]
    homes = round(_NEAREST_HOMES * arrays.resources / len(arrays.first_shifts))  # each comes once a shift
    mandatory = arrays.with_predecessors(np.array([task.mandatory for task in arrays.instance.tasks]))
    return MoveParameters(
        neighbours=neighbours,
        homes=arrays.nearest(arrays.home, homes)[0],
        smallest=ruin.min_removed,
        largest=ruin.max_removed or largest,
        candidates=ruin.candidates or max(_LEAST_SIZE, round(arrays.tasks / arrays.resources)),
        shortlist=_ALWAYS_SHORTLISTED,
        reorders=float(ruin.reorders),
        always_worth=min(_PRIORITIES * float(priorities.mean()), _LOSSES * _loss_a_task(first, possible)),
        mandatory=np.flatnonzero(mandatory),
        aims=bool(mandatory.any() or arrays.instance.timetable.has_days),
    )


def days_open(arrays: InstanceArrays) -> Ints:
    """By task: a bit for each day on which it may start."""

    def bits(first: float, last: float) -> int:
        days = [min(max(0, int(time // DAY)), _LAST_BIT) for time in (first, last)]
        return (2 << days[1]) - (1 << days[0]) if first <= last else 0

    return np.array(
        [
            reduce(or_, (bits(each.opens, min(each.closes, closes)) for each in own))
            for own, closes in zip(arrays.start_windows, arrays.closes.tolist(), strict=True)
        ]
    )


def _loss_a_task(first: Solution, possible: Flags) -> float:
    """What the plan lacks of all these priorities, by tasks undone and by costs: the scale of any gain."""
    priorities = first.arrays.priority[possible]
    return max(float(priorities.sum()) + first.routes_cost, 1e-6 * float(priorities.max())) / len(priorities)
