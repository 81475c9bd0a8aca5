"""Totals over one line, and how far they are outside their limits."""

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import ANY_SHIFT, ANY_WEEKDAY, ProblemData, SmallInts
from shiftroute.problems.roster.roster import Grid


@helper
def breaches_of(limit: Records, total: int) -> int:
    excess = max(limit.least - total, total - limit.most)
    return 0 if excess <= 0 else (excess + limit.step - 1) // limit.step


@helper
def soft_cost(limit: Records, total: int) -> float:
    return limit.under * max(0, limit.low - total) + limit.over * max(0, total - limit.high)


@helper
def cost_of_totals(data: ProblemData, tallies: SmallInts, employee: int) -> float:
    if not data.employees[employee].has_soft_totals:
        return 0.0
    minutes, weekends = data.setting.minutes_tally, data.setting.weekends_tally
    return soft_cost(data.limits[employee, minutes], tallies[minutes]) + soft_cost(
        data.limits[employee, weekends], tallies[weekends]
    )


@helper
def add(data: ProblemData, tallies: SmallInts, employee: int, tally: int, amount: int) -> int:
    """Returns the change in breaches."""
    limit, before = data.limits[employee, tally], tallies[tally]
    tallies[tally] = before + amount
    return breaches_of(limit, before + amount) - breaches_of(limit, before)


@helper
def tallies_of_shift(data: ProblemData, day: int, shift: int) -> tuple[int, int, int]:
    row = data.weekday[day] * data.setting.choices
    return row + shift, row + ANY_SHIFT, ANY_WEEKDAY * data.setting.choices + shift


@helper
def count_shift(data: ProblemData, tallies: SmallInts, employee: int, day: int, shift: int, sign: int) -> int:
    """Adds a shift to the tallies, or takes it off. Returns the change in breaches."""
    if shift == 0:
        return 0
    change = add(data, tallies, employee, data.setting.minutes_tally, sign * data.minutes[employee, shift])
    for tally in tallies_of_shift(data, day, shift):
        change += add(data, tallies, employee, tally, sign)
    return change


@routine
def survey(data: ProblemData, employee: int, line: Grid, tallies: SmallInts) -> tuple[float, int]:
    """Fills a line's tallies. Returns its own cost, leaving out skills and soft totals, and its breaches."""
    cost, breaches = 0.0, 0
    for tally in range(len(tallies)):
        tallies[tally] = 0
        breaches += breaches_of(data.limits[employee, tally], 0)
    for day in range(len(line)):
        cost += data.price[employee, day, line[day]]
        breaches += count_shift(data, tallies, employee, day, line[day], 1)
    for slot in range(data.employees[employee].automata):
        automaton, state, weekends = data.automata[employee, slot], 0, 0
        for day in range(len(line)):
            move = data.moves[data.first_move[automaton, day] + state + data.symbol[automaton, line[day]]]
            cost, breaches, weekends = cost + move.cost, breaches + move.breach, weekends + move.weekend
            state = move.after
        breaches += add(data, tallies, employee, data.setting.weekends_tally, weekends)
    return cost, breaches
