"""Tries a list of edits on a roster, and keeps or undoes them. Every change to a solution state comes through
here.

Edits are grouped by employee, and in order of day. An edit's skill is a rank in the employee's list.
"""

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.cover import (
    add_heads,
    best_skill,
    head_saving,
    saving,
    steered_saving,
    uneven_days,
)
from shiftroute.heuristics.roster.kernels.data import ProblemData, SolutionState, TrialMove
from shiftroute.heuristics.roster.kernels.side import apply_edits
from shiftroute.heuristics.roster.kernels.tallies import add, cost_of_totals, count_shift
from shiftroute.heuristics.side_rows import true_cost

BEST_SKILL = -1


@helper
def note(
    state: SolutionState, trial: TrialMove, count: int, employee: int, day: int, shift: int, skill: int
) -> int:
    """Appends an edit, unless it would change nothing. Returns the new count."""
    old_shift, old_skill = state.shifts[employee, day], state.skills[employee, day]
    if shift == old_shift and (shift == 0 or skill in (BEST_SKILL, np.int64(old_skill))):
        return count
    edit = trial.edits[count]
    edit.employee, edit.day, edit.shift, edit.skill = employee, day, shift, skill
    edit.old_shift, edit.old_skill = old_shift, old_skill
    return count + 1


@routine
def attempt(data: ProblemData, state: SolutionState, trial: TrialMove, count: int) -> bool:
    """Keeps the edits if they remove a breach, or if their breaches and worsening are accepted."""
    edits, acceptance = trial.edits[:count], trial.acceptance
    own_cost, breaches, first = 0.0, 0, 0
    while first < count:
        end = _end_of_line(edits, first)
        cost, added = _appraise(data, state, edits[first:end], acceptance.breaches)
        if added > acceptance.breaches or cost == np.inf:
            return False
        own_cost, breaches, first = own_cost + cost, breaches + added, end
    cost, steered = _move_people(data, state, edits, acceptance.penalty)
    steered += _move_heads(data, state, edits, acceptance.targeting > 0)
    has_side, setting = trial.side.totals.active, data.setting
    if has_side:
        steered += apply_edits(trial.side, edits, setting.days, setting.choices, 1.0)
    if count == 0 or (breaches == 0 and own_cost + steered > acceptance.worsening):
        _undo(data, state, edits)
        if has_side:
            apply_edits(trial.side, edits, setting.days, setting.choices, -1.0)
        return False
    if has_side:
        state.totals.side = true_cost(trial.side)
    state.totals.cost += own_cost + cost
    _commit(data, state, edits)
    return True


@helper
def _end_of_line(edits: Records, first: int) -> int:
    end = first + 1
    while end < len(edits) and edits[end].employee == edits[first].employee:
        end += 1
    return end


@helper
def _appraise(data: ProblemData, state: SolutionState, edits: Records, allowed: int) -> tuple[float, int]:
    """The change in one line's own cost and breaches. It gives up once the breaches are too many."""
    employee, cost, breaches, weekends = edits[0].employee, 0.0, 0, 0
    for edit in edits:
        cost += data.price[employee, edit.day, edit.shift] - data.price[employee, edit.day, edit.old_shift]
    hopeless = allowed + state.breaches[employee]
    for slot in range(data.employees[employee].automata):
        if breaches > hopeless or cost == np.inf:
            return cost, breaches
        more_cost, more_breaches, more_weekends = _rerun(data, state, edits, slot, False)
        cost, breaches, weekends = cost + more_cost, breaches + more_breaches, weekends + more_weekends
    if breaches <= hopeless:
        cost -= cost_of_totals(data, state.tallies[employee], employee)
        breaches += _recount(data, state, edits, weekends, 1)
        cost += cost_of_totals(data, state.tallies[employee], employee)
        _recount(data, state, edits, weekends, -1)
    return cost, breaches


@helper
def _rerun(
    data: ProblemData, solution: SolutionState, edits: Records, slot: int, keep: bool
) -> tuple[float, int, int]:
    """Runs an automaton over the new line, wherever its state differs from the old line's."""
    employee, day, done = edits[0].employee, edits[0].day, 0
    automaton, states = data.automata[employee, slot], solution.states[employee, slot]
    cost, breaches, weekends, old_state, state = 0.0, 0, 0, states[day], states[day]
    while day < data.setting.days:
        old_shift = shift = np.int64(solution.shifts[employee, day])
        if done < len(edits) and edits[done].day == day:
            shift, done = edits[done].shift, done + 1
        old = data.moves[data.first_move[automaton, day] + old_state + data.symbol[automaton, old_shift]]
        new = data.moves[data.first_move[automaton, day] + state + data.symbol[automaton, shift]]
        cost += new.cost - old.cost
        breaches, weekends = breaches + new.breach - old.breach, weekends + new.weekend - old.weekend
        day, old_state, state = day + 1, old.after, new.after
        if keep:
            states[day] = state
        if state == old_state:
            if done == len(edits):
                break
            day = edits[done].day
            old_state = state = states[day]
    return cost, breaches, weekends


@helper
def _recount(data: ProblemData, state: SolutionState, edits: Records, weekends: int, sign: int) -> int:
    employee = edits[0].employee
    tallies = state.tallies[employee]
    breaches = add(data, tallies, employee, data.setting.weekends_tally, sign * weekends)
    for edit in edits:
        breaches += count_shift(data, tallies, employee, edit.day, edit.old_shift, -sign)
        breaches += count_shift(data, tallies, employee, edit.day, edit.shift, sign)
    return breaches


@helper
def _move_people(
    data: ProblemData, state: SolutionState, edits: Records, penalty: float
) -> tuple[float, float]:
    """The change in cost, and in the augmented Lagrangian. All leave before any arrive."""
    cost, steered = 0.0, 0.0
    for edit in edits:
        if edit.old_shift:
            skill = data.skills[edit.employee, edit.old_skill]
            cell = (edit.day, edit.old_shift, skill.number)
            state.supply[cell] -= 1
            cost += saving(data.needs[cell], state.supply[cell]) - skill.cost
            steered += (
                steered_saving(data.needs[cell], state.supply[cell], state.worth[cell], penalty) - skill.cost
            )
    for edit in edits:
        if edit.shift:
            if data.held_rank[edit.employee, edit.day] >= 0:
                edit.skill = data.held_rank[edit.employee, edit.day]
            elif edit.skill == BEST_SKILL:
                edit.skill = best_skill(data, state, edit.employee, edit.day, edit.shift, penalty)
            skill = data.skills[edit.employee, edit.skill]
            cell = (edit.day, edit.shift, skill.number)
            cost += skill.cost - saving(data.needs[cell], state.supply[cell])
            steered += skill.cost - steered_saving(
                data.needs[cell], state.supply[cell], state.worth[cell], penalty
            )
            state.supply[cell] += 1
    return cost, steered


@helper
def _heads_added(edit: Records) -> int:
    return int(edit.shift > 0) - int(edit.old_shift > 0)


@helper
def _move_heads(data: ProblemData, state: SolutionState, edits: Records, targeting: bool) -> float:
    change = 0.0
    if data.setting.per_uneven_day:
        for edit in edits:
            if _heads_added(edit):
                add_heads(data, state, edit.day, min(0, _heads_added(edit)))
                change -= _heads_added(edit) * head_saving(data, state, edit.day, targeting)
                add_heads(data, state, edit.day, max(0, _heads_added(edit)))
    return change


@helper
def _undo(data: ProblemData, state: SolutionState, edits: Records) -> None:
    for edit in edits:
        if edit.old_shift:
            state.supply[edit.day, edit.old_shift, data.skills[edit.employee, edit.old_skill].number] += 1
        if edit.shift:
            state.supply[edit.day, edit.shift, data.skills[edit.employee, edit.skill].number] -= 1
        if data.setting.per_uneven_day:
            add_heads(data, state, edit.day, -_heads_added(edit))


@routine
def _commit(data: ProblemData, state: SolutionState, edits: Records) -> None:
    first, setting = 0, data.setting
    while first < len(edits):
        end = _end_of_line(edits, first)
        _commit_line(data, state, edits[first:end])
        first = end
    for edit in edits:
        if setting.per_uneven_day and _heads_added(edit):
            uneven = uneven_days(data, state, edit.day)
            state.totals.cost += (uneven - state.uneven_days[edit.day % 7]) * setting.per_uneven_day
            state.uneven_days[edit.day % 7] = uneven
    if state.totals.breaches == 0 and state.totals.cost + state.totals.side < state.totals.best_cost:
        _keep_as_best(state)


@helper
def _commit_line(data: ProblemData, state: SolutionState, edits: Records) -> None:
    employee, breaches, weekends = edits[0].employee, 0, 0
    for slot in range(data.employees[employee].automata):
        _, more_breaches, more_weekends = _rerun(data, state, edits, slot, True)
        breaches, weekends = breaches + more_breaches, weekends + more_weekends
    breaches += _recount(data, state, edits, weekends, 1)
    state.breaches[employee] += breaches
    state.totals.breaches += breaches
    for edit in edits:
        state.shifts[employee, edit.day] = edit.shift
        state.skills[employee, edit.day] = edit.skill if edit.shift else 0
    if not state.is_changed[employee]:
        state.is_changed[employee], state.changed[state.totals.changed] = 1, employee
        state.totals.changed += 1


@helper
def _keep_as_best(state: SolutionState) -> None:
    for index in range(state.totals.changed):
        employee = state.changed[index]
        state.is_changed[employee] = 0
        for day in range(state.shifts.shape[1]):
            state.best[0, employee, day] = state.shifts[employee, day]
            state.best[1, employee, day] = state.skills[employee, day]
    state.totals.changed, state.totals.best_cost = 0, state.totals.cost + state.totals.side
