"""The inner loops of the greedy algorithm and the VNS of Reid et al. (2016)."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.roster.kernels.data import ProblemData, SolutionState, TrialMove
from shiftroute.heuristics.roster.kernels.edits import BEST_SKILL, attempt, note
from shiftroute.problems.arrays import Ints

_DRAWS_FOR_A_PAIR = 20


@entry
def assign_in_turn(
    data: ProblemData, state: SolutionState, trial: TrialMove, offers: Ints, wanted_only: bool
) -> None:
    """Takes each offer of (employee, day, shift, rank of skill) that the employee's contract has room for.

    Someone who still owes shifts takes only one that reduces the debt.
    """
    trial.acceptance.worsening = np.inf
    for index in range(len(offers)):
        employee, day, shift, rank = offers[index, 0], offers[index, 1], offers[index, 2], offers[index, 3]
        if wanted_only:
            cell = (day, shift, data.skills[employee, rank].number)
            has_use = state.supply[cell] < data.needs[cell].people
        else:
            has_use = state.breaches[employee] > 0
        if has_use and state.shifts[employee, day] == 0:
            trial.acceptance.breaches = -1 if state.breaches[employee] else 0
            attempt(data, state, trial, note(state, trial, 0, employee, day, shift, rank))


@entry
def swap_and_move(
    data: ProblemData, state: SolutionState, trial: TrialMove, iterations: int, chance: float
) -> None:
    """Phase 1 in each iteration, and phase 2 by chance."""
    trial.acceptance.breaches = 0
    for _ in range(iterations):
        trial.acceptance.worsening = 1e-12
        attempt(data, state, trial, _swap_shifts(data, state, trial))
        if uniform(trial.random) < chance:
            trial.acceptance.worsening = -1e-12
            attempt(data, state, trial, _move_within_week(data, state, trial))


@helper
def _swap_shifts(data: ProblemData, state: SolutionState, trial: TrialMove) -> int:
    for _ in range(_DRAWS_FOR_A_PAIR):
        day = below(trial.random, data.setting.days)
        one, other = below(trial.random, data.setting.staff), below(trial.random, data.setting.staff)
        first, second = state.shifts[one, day], state.shifts[other, day]
        if first and second and first != second:
            return note(
                state,
                trial,
                note(state, trial, 0, one, day, second, BEST_SKILL),
                other,
                day,
                first,
                BEST_SKILL,
            )
    return 0


@helper
def _move_within_week(data: ProblemData, state: SolutionState, trial: TrialMove) -> int:
    for _ in range(_DRAWS_FOR_A_PAIR):
        employee, day = below(trial.random, data.setting.staff), below(trial.random, data.setting.days)
        other = day - data.weekday[day] + below(trial.random, 7)
        early, late = min(day, other), max(day, other)
        if early >= 0 and late < data.setting.days:
            first, second = state.shifts[employee, early], state.shifts[employee, late]
            if (first == 0) != (second == 0):
                count = note(state, trial, 0, employee, early, second, BEST_SKILL)
                return note(state, trial, count, employee, late, first, BEST_SKILL)
    return 0
