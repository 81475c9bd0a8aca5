"""Keeps paths within the limits that the path search does not count: by tolls first, and then by bans."""

import numpy as np

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.roster.kernels.data import Desk, Ward
from shiftroute.heuristics.roster.kernels.tallies import tallies_of_shift
from shiftroute.problems.arrays import Floats

# A path far outside a limit moves its toll no more than one that is this many steps outside.
_MOST_STEPS = 2


@helper
def adjust_tolls(ward: Ward, desk: Desk, employee: int, tolls: Floats, rate: float) -> None:
    """A toll rises while paths pass the most, falls while they miss the least, and else fades."""
    for tally, total in enumerate(desk.tallies):
        limit = ward.limits[employee, tally]
        raised = tolls[tally] + rate * _steps(total - limit.most, limit.step)
        lowered = tolls[tally] + rate * _steps(total - limit.least, limit.step)
        tolls[tally] = raised if raised > 0 else min(0.0, lowered)


@helper
def _steps(excess: int, step: int) -> float:
    """Divided by the step once more, as the toll is on each minute where the step is a shift's minutes."""
    return min(_MOST_STEPS, max(-_MOST_STEPS, excess / step)) / step


@routine
def enforce_caps(ward: Ward, desk: Desk, employee: int) -> bool:
    """For each count that `desk.line` has too many of, rules out all days but the line's cheapest.

    False if there is no such count.
    """
    enforced, setting = False, ward.setting
    for tally in range(setting.weekends_tally):
        most = ward.limits[employee, tally].most
        if tally != setting.minutes_tally and desk.tallies[tally] > most:
            enforced = True
            for day in range(setting.days):
                for shift in range(1, setting.choices):
                    if shift != desk.line[day] and tally in tallies_of_shift(ward, day, shift):
                        desk.cost[day, shift] = np.inf
            for _ in range(desk.tallies[tally] - most):
                _rule_out_least_useful(ward, desk, tally, most)
    return enforced


@helper
def _rule_out_least_useful(ward: Ward, desk: Desk, tally: int, most: int) -> None:
    worst, least_gain, still_open = 0, np.inf, 0
    for day, shift in enumerate(desk.line):
        if shift and desk.cost[day, shift] < np.inf and tally in tallies_of_shift(ward, day, shift):
            gain, still_open = desk.cost[day, 0] - desk.cost[day, shift], still_open + 1
            if gain < least_gain:
                worst, least_gain = day, gain
    if still_open > most and least_gain < np.inf:
        desk.cost[worst, desk.line[worst]] = np.inf
