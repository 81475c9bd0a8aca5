"""Replaces lines, one at a time, by the best answer to everybody else's."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.roster.kernels.cover import add_heads, head_saving, steered_saving
from shiftroute.heuristics.roster.kernels.data import ProblemData, SolutionState, TrialMove, Workspace
from shiftroute.heuristics.roster.kernels.edits import attempt, note
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.side import add_prices, correct_prices
from shiftroute.heuristics.roster.kernels.tallies import survey
from shiftroute.heuristics.roster.pricing.caps import enforce_caps, update_multipliers
from shiftroute.heuristics.roster.pricing.lines import Scope, cheapest_line
from shiftroute.heuristics.roster.pricing.paths import fill_costs
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.roster import Grid

_MOST_PATHS_A_LINE, _MOST_CORRECTIONS = 4, 4


@entry
def rebuild_lines(
    data: ProblemData,
    graphs: Graphs,
    state: SolutionState,
    workspace: Workspace,
    trial: TrialMove,
    employees: Ints,
    scope: Scope,
    steering: tuple[Floats, float, float],
) -> None:
    """Each path is put to the acceptance test. One that side rows refuse is sought again at other prices."""
    multipliers, step, noise = steering
    for employee in employees:
        line, own_multipliers = state.shifts[employee], multipliers[employee]
        _fill_values(data, state, workspace, trial, employee, scope, noise)
        fill_costs(data, workspace, employee, workspace.value, own_multipliers, line, scope.first, scope.end)
        if trial.side.totals.active:
            add_prices(data, trial.side, workspace, employee, line)
        for correction in range(_MOST_CORRECTIONS + 1):
            step_now = step if correction == 0 else 0.0
            if not _find_line(data, graphs, workspace, employee, line, scope, own_multipliers, step_now):
                break
            if _adopt(data, state, workspace, trial, employee, scope) or not trial.side.totals.active:
                break
            if not correct_prices(data, trial.side, workspace, employee, line, correction == 0):
                break


@helper
def _find_line(
    data: ProblemData,
    graphs: Graphs,
    workspace: Workspace,
    employee: int,
    line: Grid,
    scope: Scope,
    multipliers: Floats,
    step: float,
) -> bool:
    """A path that passes a cap is sought again under bans."""
    for tried in range(_MOST_PATHS_A_LINE):
        multiplier = multipliers[data.setting.weekends_tally]
        if cheapest_line(data, graphs, workspace, employee, line, scope, multiplier) == np.inf:
            return False
        _, breaches = survey(data, employee, workspace.line, workspace.tallies)
        if tried == 0:
            update_multipliers(data, workspace, employee, multipliers, step)
        if breaches == 0 or tried == _MOST_PATHS_A_LINE - 1 or not enforce_caps(data, workspace, employee):
            break
    return True


@routine
def _fill_values(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    trial: TrialMove,
    employee: int,
    scope: Scope,
    noise: float,
) -> None:
    skills = data.skills[employee, : data.employees[employee].skills]
    for day in range(scope.first, scope.end):
        for_headcount = _value_of_a_head(data, state, employee, day, trial.acceptance.targeting > 0)
        for shift in data.shifts[employee, : data.employees[employee].shifts]:
            for rank, skill in enumerate(skills):
                cell = (day, shift, skill.number)
                is_there = state.shifts[employee, day] == shift and state.skills[employee, day] == rank
                others = state.supply[cell] - is_there
                value = steered_saving(data.needs[cell], others, state.worth[cell], trial.acceptance.penalty)
                workspace.value[cell] = value + for_headcount + noise * (uniform(trial.random) - 0.5)


@helper
def _value_of_a_head(
    data: ProblemData, state: SolutionState, employee: int, day: int, targeting: bool
) -> float:
    if not data.setting.per_uneven_day:
        return 0.0
    own = int(state.shifts[employee, day] > 0)
    add_heads(data, state, day, -own)
    saved = head_saving(data, state, day, targeting)
    add_heads(data, state, day, own)
    return saved


@helper
def _adopt(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    trial: TrialMove,
    employee: int,
    scope: Scope,
) -> bool:
    count = 0
    for day in range(scope.first, scope.end):
        count = note(
            state, trial, count, employee, day, workspace.line[day], workspace.skill[day, workspace.line[day]]
        )
    return attempt(data, state, trial, count)
