"""Keeps paths within the limits that the path search does not count: by multipliers, and then by bans."""

import numpy as np

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.roster.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.roster.kernels.tallies import tallies_of_shift
from shiftroute.problems.arrays import Floats

# A path far outside a limit moves its multiplier no more than one that is this many steps outside.
_MOST_STEPS = 2


@helper
def update_multipliers(
    data: ProblemData, workspace: Workspace, employee: int, multipliers: Floats, rate: float
) -> None:
    """A subgradient step: up while paths pass the most, down while they miss the least, else towards 0."""
    for tally, total in enumerate(workspace.tallies):
        limit = data.limits[employee, tally]
        raised = multipliers[tally] + rate * _steps(total - limit.most, limit.step)
        lowered = multipliers[tally] + rate * _steps(total - limit.least, limit.step)
        multipliers[tally] = raised if raised > 0 else min(0.0, lowered)


@helper
def _steps(excess: int, step: int) -> float:
    """Divided by the step once more, as the multiplier is a minute's where the step is a shift's minutes."""
    return min(_MOST_STEPS, max(-_MOST_STEPS, excess / step)) / step


@routine
def enforce_caps(data: ProblemData, workspace: Workspace, employee: int) -> bool:
    """For each count that `workspace.line` has too many of, rules out all days but the line's cheapest.

    False if there is no such count.
    """
    enforced, setting = False, data.setting
    for tally in range(setting.weekends_tally):
        most = data.limits[employee, tally].most
        if tally != setting.minutes_tally and workspace.tallies[tally] > most:
            enforced = True
            for day in range(setting.days):
                for shift in range(1, setting.choices):
                    if shift != workspace.line[day] and tally in tallies_of_shift(data, day, shift):
                        workspace.cost[day, shift] = np.inf
            for _ in range(workspace.tallies[tally] - most):
                _rule_out_least_useful(data, workspace, tally, most)
    return enforced


@helper
def _rule_out_least_useful(data: ProblemData, workspace: Workspace, tally: int, most: int) -> None:
    worst, least_gain, still_open = 0, np.inf, 0
    for day, shift in enumerate(workspace.line):
        if shift and workspace.cost[day, shift] < np.inf and tally in tallies_of_shift(data, day, shift):
            gain, still_open = workspace.cost[day, 0] - workspace.cost[day, shift], still_open + 1
            if gain < least_gain:
                worst, least_gain = day, gain
    if still_open > most and least_gain < np.inf:
        workspace.cost[worst, workspace.line[worst]] = np.inf
