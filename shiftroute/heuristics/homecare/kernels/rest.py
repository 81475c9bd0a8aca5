"""The rest between one person's working days. Without a rule it is 0, so that their rounds do not overlap."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.jit.compiling import helper, routine


@routine
def next_worked(data: ProblemData, state: SolutionState, worker: int, step: int) -> int:
    """The home node of the person's next round that has a stop, or of the one before. Else NOBODY."""
    first_home, days = data.setting.first_home, data.setting.days
    for other in range(worker + step, worker - worker % days + (days if step > 0 else -1), step):
        if state.stops[first_home + other].after < first_home:
            return int(first_home + other)
    return NOBODY


@helper
def rest_of(data: ProblemData, worker: int) -> float:
    return float(data.people[worker // data.setting.days].rest)


@routine
def rested_from(data: ProblemData, state: SolutionState, worker: int) -> float:
    person, home = data.people[worker // data.setting.days], next_worked(data, state, worker, -1)
    if home == NOBODY:
        return float(person.rested_from)
    last = state.stops[home].before
    return float(state.stops[last].start + data.nodes[last].duration + state.stops[last].drive + person.rest)


@routine
def rests_until(data: ProblemData, state: SolutionState, worker: int) -> float:
    """When the person leaves for their next round."""
    home = next_worked(data, state, worker, 1)
    if home == NOBODY:
        return math.inf
    stop = state.stops[home]
    staff = data.workers[stop.worker]
    return float(staff.begins if staff.fixed_start else state.stops[stop.after].start - stop.drive)
