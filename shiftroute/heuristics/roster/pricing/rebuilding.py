"""Replaces lines, one at a time, by the best answer to everybody else's."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.roster.kernels.cover import add_heads, head_saving, steered_saving
from shiftroute.heuristics.roster.kernels.data import ProblemData, SolutionState, TrialMove, Workspace
from shiftroute.heuristics.roster.kernels.edits import attempt, note
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import survey
from shiftroute.heuristics.roster.pricing.caps import enforce_caps, update_multipliers
from shiftroute.heuristics.roster.pricing.lines import Scope, cheapest_line
from shiftroute.heuristics.roster.pricing.paths import fill_costs
from shiftroute.problems.arrays import Floats, Ints

_MOST_PATHS_A_LINE = 4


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
    """A path that passes a cap is sought again under bans, and then put to the acceptance test."""
    multipliers, step, noise = steering
    for employee in employees:
        line, own_multipliers = state.shifts[employee], multipliers[employee]
        _fill_values(data, state, workspace, trial, employee, scope, noise)
        fill_costs(data, workspace, employee, workspace.value, own_multipliers, line, scope.first, scope.end)
        for tried in range(_MOST_PATHS_A_LINE):
            multiplier = own_multipliers[data.setting.weekends_tally]
            if cheapest_line(data, graphs, workspace, employee, line, scope, multiplier) == np.inf:
                break
            _, breaches = survey(data, employee, workspace.line, workspace.tallies)
            if tried == 0:
                update_multipliers(data, workspace, employee, own_multipliers, step)
            if (
                breaches == 0
                or tried == _MOST_PATHS_A_LINE - 1
                or not enforce_caps(data, workspace, employee)
            ):
                _adopt(data, state, workspace, trial, employee, scope)
                break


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
) -> None:
    count = 0
    for day in range(scope.first, scope.end):
        count = note(
            state, trial, count, employee, day, workspace.line[day], workspace.skill[day, workspace.line[day]]
        )
    attempt(data, state, trial, count)
