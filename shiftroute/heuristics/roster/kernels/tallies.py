"""Totals over one line, and how far they are outside their limits."""

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import ANY_SHIFT, ANY_WEEKDAY, SmallInts, Ward
from shiftroute.problems.roster.roster import Grid


@helper
def breaches_of(limit: Records, total: int) -> int:
    excess = max(limit.least - total, total - limit.most)
    return 0 if excess <= 0 else (excess + limit.step - 1) // limit.step


@helper
def add(ward: Ward, tallies: SmallInts, employee: int, tally: int, amount: int) -> int:
    """Returns the change in breaches."""
    limit, before = ward.limits[employee, tally], tallies[tally]
    tallies[tally] = before + amount
    return breaches_of(limit, before + amount) - breaches_of(limit, before)


@helper
def tallies_of_shift(ward: Ward, day: int, shift: int) -> tuple[int, int, int]:
    row = ward.weekday[day] * ward.setting.choices
    return row + shift, row + ANY_SHIFT, ANY_WEEKDAY * ward.setting.choices + shift


@helper
def count_shift(ward: Ward, tallies: SmallInts, employee: int, day: int, shift: int, sign: int) -> int:
    """Adds a shift to the tallies, or takes it off. Returns the change in breaches."""
    if shift == 0:
        return 0
    change = add(ward, tallies, employee, ward.setting.minutes_tally, sign * ward.minutes[shift])
    for tally in tallies_of_shift(ward, day, shift):
        change += add(ward, tallies, employee, tally, sign)
    return change


@routine
def survey(ward: Ward, employee: int, line: Grid, tallies: SmallInts) -> tuple[float, int]:
    """Fills a line's tallies. Returns its own cost, leaving out skills, and its breaches."""
    cost, breaches = 0.0, 0
    for tally in range(len(tallies)):
        tallies[tally] = 0
        breaches += breaches_of(ward.limits[employee, tally], 0)
    for day in range(len(line)):
        cost += ward.price[employee, day, line[day]]
        breaches += count_shift(ward, tallies, employee, day, line[day], 1)
    for slot in range(ward.employees[employee].trackers):
        tracker, state, weekends = ward.trackers[employee, slot], 0, 0
        for day in range(len(line)):
            move = ward.moves[ward.first_move[tracker, day] + state + ward.symbol[tracker, line[day]]]
            cost, breaches, weekends = cost + move.cost, breaches + move.breach, weekends + move.weekend
            state = move.after
        breaches += add(ward, tallies, employee, ward.setting.weekends_tally, weekends)
    return cost, breaches
