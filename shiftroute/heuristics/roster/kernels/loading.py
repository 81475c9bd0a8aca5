"""Sets a solution state to a given roster, and costs lines afresh."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry
from shiftroute.heuristics.roster.kernels.data import ProblemData, SmallInts, SolutionState, TrialMove
from shiftroute.heuristics.roster.kernels.edits import attempt, note
from shiftroute.heuristics.roster.kernels.tallies import cost_of_totals, survey
from shiftroute.problems.roster.roster import Grid


@entry
def clear(data: ProblemData, state: SolutionState) -> None:
    """Works out the states, tallies and breaches of a solution state on which nobody works."""
    for employee in range(data.setting.staff):
        _, state.breaches[employee] = survey(data, employee, state.shifts[employee], state.tallies[employee])
        state.totals.breaches += state.breaches[employee]
        for slot in range(data.employees[employee].automata):
            automaton, states = data.automata[employee, slot], state.states[employee, slot]
            for day in range(data.setting.days):
                move = data.first_move[automaton, day] + states[day] + data.symbol[automaton, 0]
                states[day + 1] = data.moves[move].after


@entry
def own_costs(data: ProblemData, shifts: Grid, tallies: SmallInts) -> float:
    """What the lines cost apart from cover, skills and headcounts."""
    total = 0.0
    for employee in range(data.setting.staff):
        total += survey(data, employee, shifts[employee], tallies)[0]
        total += cost_of_totals(data, tallies, employee)
    return total


@entry
def overwrite(data: ProblemData, state: SolutionState, trial: TrialMove, shifts: Grid, skills: Grid) -> None:
    """Moves to this roster, whatever it costs or breaks."""
    trial.acceptance.breaches, trial.acceptance.worsening = 2**30, np.inf
    for employee in range(data.setting.staff):
        count = 0
        for day in range(data.setting.days):
            rank = 0
            while shifts[employee, day] and data.skills[employee, rank].number != skills[employee, day]:
                rank += 1
            count = note(state, trial, count, employee, day, shifts[employee, day], rank)
        attempt(data, state, trial, count)
