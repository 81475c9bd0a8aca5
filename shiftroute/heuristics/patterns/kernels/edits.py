"""Lines in and out of a sheet, with the supply, the margins and the points kept up to date."""

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.patterns.kernels.data import Lines, Region, Sheet
from shiftroute.heuristics.patterns.kernels.reference import change_cost


@entry
def load(region: Region, sheet: Sheet, lines: Lines) -> None:
    for segment in range(sheet.supply.shape[0]):
        for skill in range(sheet.supply.shape[1]):
            sheet.supply[segment, skill] = 0
            sheet.margin[segment, skill] = region.gains[region.cells[segment, skill].first]
    tally = sheet.tally[0]
    tally.points, tally.pattern_changes, tally.week_changes = 0.0, 0, 0
    for employee in range(len(lines.option)):
        copy_line(lines, sheet.lines, employee)
        copy_line(lines, sheet.best, employee)
        count_line(region, sheet, employee, 1)
    tally.best = tally.points


@helper
def take_out(region: Region, sheet: Sheet, employee: int) -> None:
    """The line stays written down, and a copy is kept."""
    copy_line(sheet.lines, sheet.kept, employee)
    count_line(region, sheet, employee, -1)


@helper
def put_back(region: Region, sheet: Sheet, employee: int) -> None:
    """Replaces a line with the one that was kept."""
    count_line(region, sheet, employee, -1)
    copy_line(sheet.kept, sheet.lines, employee)
    count_line(region, sheet, employee, 1)


@routine
def count_line(region: Region, sheet: Sheet, employee: int, sign: int) -> None:
    """Adds the employee's line to the totals, or with a sign of -1 takes it from them."""
    option, tally = region.options[sheet.lines.option[employee]], sheet.tally[0]
    current, points = region.options[region.employees[employee].current], 0.0
    for place in range(option.first, option.stop):
        skill = sheet.lines.skills[employee, place - option.first]
        points += staff(region, sheet, region.slots[place], skill, sign) - region.loss[employee, skill]
    if region.employees[employee].cost:
        points -= change_cost(region, sheet, employee)
    tally.points += sign * points
    tally.pattern_changes += sign * (option.pattern != current.pattern)
    tally.week_changes += sign * (option.week != current.week)


@helper
def staff(region: Region, sheet: Sheet, slot: int, skill: int, sign: int) -> float:
    """One more person in the slot, or one fewer. Returns what that person is worth to demand."""
    worth = 0.0
    for segment in range(region.spans[slot, 0], region.spans[slot, 1]):
        cell, supply = region.cells[segment, skill], sheet.supply[segment, skill] + sign
        margin = region.gains[cell.first + min(supply, cell.levels)]
        worth += sheet.margin[segment, skill] if sign > 0 else margin
        sheet.supply[segment, skill], sheet.margin[segment, skill] = supply, margin
    return worth


@helper
def within_caps(region: Region, sheet: Sheet, employee: int, number: int) -> bool:
    """Whether an employee who is out may have this option. Their current one is always within them."""
    option, current = region.options[number], region.options[region.employees[employee].current]
    tally = sheet.tally[0]
    return (option.pattern == current.pattern or tally.pattern_changes < region.max_pattern_changes) and (
        option.week == current.week or tally.week_changes < region.max_week_changes
    )


@routine
def keep_if_best(sheet: Sheet) -> None:
    tally = sheet.tally[0]
    if tally.points > tally.best + 1e-7:
        tally.best = tally.points
        for employee in range(len(sheet.lines.option)):
            copy_line(sheet.lines, sheet.best, employee)


@helper
def copy_line(source: Lines, target: Lines, employee: int) -> None:
    target.option[employee] = source.option[employee]
    for place in range(source.skills.shape[1]):
        target.skills[employee, place] = source.skills[employee, place]
