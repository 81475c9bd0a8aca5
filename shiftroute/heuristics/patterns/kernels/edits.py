"""Adds and removes lines, and keeps the supply, the marginal gains and the objective up to date."""

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.patterns.kernels.data import Lines, ProblemData, SolutionState
from shiftroute.heuristics.patterns.kernels.reference import change_cost


@entry
def load(data: ProblemData, state: SolutionState, lines: Lines) -> None:
    for segment in range(state.supply.shape[0]):
        for skill in range(state.supply.shape[1]):
            state.supply[segment, skill] = 0
            state.margin[segment, skill] = data.gains[data.cells[segment, skill].first]
    tally = state.tally[0]
    tally.points, tally.pattern_changes, tally.week_changes = 0.0, 0, 0
    for employee in range(len(lines.option)):
        copy_line(lines, state.lines, employee)
        copy_line(lines, state.best, employee)
        count_line(data, state, employee, 1)
    tally.best = tally.points


@helper
def take_out(data: ProblemData, state: SolutionState, employee: int) -> None:
    """The line stays written down, and a copy is kept."""
    copy_line(state.lines, state.kept, employee)
    count_line(data, state, employee, -1)


@helper
def put_back(data: ProblemData, state: SolutionState, employee: int) -> None:
    """Replaces a line with the one that was kept."""
    count_line(data, state, employee, -1)
    copy_line(state.kept, state.lines, employee)
    count_line(data, state, employee, 1)


@routine
def count_line(data: ProblemData, state: SolutionState, employee: int, sign: int) -> None:
    """Adds the employee's line to the totals, or with a sign of -1 takes it from them."""
    option, tally = data.options[state.lines.option[employee]], state.tally[0]
    current, points = data.options[data.employees[employee].current], 0.0
    for place in range(option.first, option.stop):
        skill = state.lines.skills[employee, place - option.first]
        points += staff(data, state, data.slots[place], skill, sign) - data.loss[employee, skill]
    if data.employees[employee].cost:
        points -= change_cost(data, state, employee)
    tally.points += sign * points
    tally.pattern_changes += sign * (option.pattern != current.pattern)
    tally.week_changes += sign * (option.week != current.week)


@helper
def staff(data: ProblemData, state: SolutionState, slot: int, skill: int, sign: int) -> float:
    """One more person in the slot, or one fewer. Returns their marginal gain in cover."""
    worth = 0.0
    for segment in range(data.spans[slot, 0], data.spans[slot, 1]):
        cell, supply = data.cells[segment, skill], state.supply[segment, skill] + sign
        margin = data.gains[cell.first + min(supply, cell.levels)]
        worth += state.margin[segment, skill] if sign > 0 else margin
        state.supply[segment, skill], state.margin[segment, skill] = supply, margin
    return worth


@helper
def within_caps(data: ProblemData, state: SolutionState, employee: int, number: int) -> bool:
    """Whether an employee who is out may have this option. Their current one is always within them."""
    option, current = data.options[number], data.options[data.employees[employee].current]
    tally = state.tally[0]
    return (option.pattern == current.pattern or tally.pattern_changes < data.max_pattern_changes) and (
        option.week == current.week or tally.week_changes < data.max_week_changes
    )


@routine
def keep_if_best(state: SolutionState) -> None:
    tally = state.tally[0]
    if tally.points > tally.best + 1e-7:
        tally.best = tally.points
        for employee in range(len(state.lines.option)):
            copy_line(state.lines, state.best, employee)


@helper
def copy_line(source: Lines, target: Lines, employee: int) -> None:
    target.option[employee] = source.option[employee]
    for place in range(source.skills.shape[1]):
        target.skills[employee, place] = source.skills[employee, place]
