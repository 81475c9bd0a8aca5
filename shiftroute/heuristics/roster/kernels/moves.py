"""Random moves, and simulated annealing over them."""

import math

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import RandomState, below, uniform
from shiftroute.heuristics.roster.kernels.data import ProblemData, SolutionState, TrialMove
from shiftroute.heuristics.roster.kernels.edits import BEST_SKILL, attempt, note

_LONGEST_BLOCK = 8
# While a line is being repaired, each breach that a move adds is e to this power less likely to pass.
_BREACH_AVERSION = 4.0


@entry
def anneal(
    data: ProblemData, state: SolutionState, trial: TrialMove, moves: int, temperature: float, only: int
) -> None:
    """With an employee as `only`, wanders among that person's lines until one is valid."""
    repairing = only >= 0
    for _ in range(moves):
        if repairing and state.breaches[only] == 0:
            return
        count = _propose(
            data, state, trial, only if repairing else below(trial.random, data.setting.staff), repairing
        )
        if count:
            chance = -math.log(1 - uniform(trial.random))
            trial.acceptance.worsening = temperature * chance + 1e-9
            trial.acceptance.breaches = int(chance / _BREACH_AVERSION) if repairing else 0
            attempt(data, state, trial, count)


@helper
def _propose(data: ProblemData, state: SolutionState, trial: TrialMove, employee: int, alone: bool) -> int:
    days, kind = data.setting.days, uniform(trial.random) * (0.45 if alone else 1.0)
    first = below(trial.random, days)
    if kind < 0.15:
        return _fill_block(
            data, state, trial, employee, first, min(days, first + _short_length(trial.random))
        )
    if kind < 0.2:
        skill = below(trial.random, data.employees[employee].skills)
        return note(state, trial, 0, employee, first, state.shifts[employee, first], skill)
    if kind < 0.45:
        first, second, length = _two_blocks(trial.random, first, days)
        return _exchange_blocks(state, trial, employee, first, second, length)
    other = below(trial.random, data.setting.staff)
    if kind < 0.8:
        length = min(days - first, 1 + below(trial.random, _LONGEST_BLOCK))
        return _swap_blocks(state, trial, employee, other, first, first, length)
    first, second, length = _two_blocks(trial.random, first, days)
    return _swap_blocks(state, trial, employee, other, first, second, length)


@helper
def _short_length(random: RandomState) -> int:
    return 1 + int(4 * uniform(random) ** 3)


@routine
def _two_blocks(random: RandomState, day: int, days: int) -> tuple[int, int, int]:
    """Their first days and their length. They are close, whole weeks apart, or anywhere."""
    kind = uniform(random)
    if kind < 0.6:
        gap = 1 + below(random, 6)
    else:
        gap = 7 * below(random, days // 7 + 1) if kind < 0.8 else below(random, days)
    first, second = min(day, (day + gap) % days), max(day, (day + gap) % days)
    return first, second, min(_short_length(random), second - first, days - second)


@helper
def _fill_block(
    data: ProblemData, state: SolutionState, trial: TrialMove, employee: int, first: int, end: int
) -> int:
    pick, count = below(trial.random, data.employees[employee].shifts + 1), 0
    shift = data.shifts[employee, pick - 1] if pick else 0
    for day in range(first, end):
        count = note(state, trial, count, employee, day, shift, BEST_SKILL)
    return count


@helper
def _exchange_blocks(
    state: SolutionState, trial: TrialMove, employee: int, first: int, second: int, length: int
) -> int:
    count = _copy_block(state, trial, 0, employee, first, employee, second, length)
    return _copy_block(state, trial, count, employee, second, employee, first, length)


@helper
def _swap_blocks(
    state: SolutionState, trial: TrialMove, one: int, other: int, first: int, second: int, length: int
) -> int:
    """Two people swap a block of days, or two blocks, so that cover by shift stays as it is."""
    count = 0
    for taker, giver in ((one, other), (other, one)):
        count = _copy_block(state, trial, count, taker, first, giver, first, length)
        if second != first:
            count = _copy_block(state, trial, count, taker, second, giver, second, length)
    return count


@helper
def _copy_block(
    state: SolutionState,
    trial: TrialMove,
    count: int,
    taker: int,
    to_day: int,
    giver: int,
    from_day: int,
    length: int,
) -> int:
    for step in range(length):
        count = note(
            state, trial, count, taker, to_day + step, state.shifts[giver, from_day + step], BEST_SKILL
        )
    return count
