"""A choice of patterns as people see it: the roster that it unrolls to, and the demand that this meets."""

from collections.abc import Iterator

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.patterns.demand import people_wanted
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.lines import Line, crews_of, lines_of
from shiftroute.problems.patterns.plan import Plan
from shiftroute.problems.planning.view import (
    OTHER_SKILL,
    Cover,
    Grid,
    Row,
    Supply,
    Uncovered,
    View,
    cells_of,
    clock_span,
    day_names,
    figure,
)
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY, format_clock
from shiftroute.problems.schema.dates import WEEKDAYS


def view(instance: Instance, plan: Plan) -> View:
    lines, days = lines_of(instance, plan), day_names(instance.horizon)
    hourly = _by_skill_and_hour(instance, lines)
    daily = hourly.reshape(3, len(instance.skills), -1, HOURS_A_DAY).sum(axis=3)
    mean_week = hourly.sum(axis=1).reshape(3, instance.weeks, -1).mean(axis=1)
    hours = [f"{day.title()}, {format_clock(HOUR * hour)}" for day in WEEKDAYS for hour in range(HOURS_A_DAY)]
    supplies = [Supply("People of all skills, in the mean week", hours, HOURS_A_DAY, *mean_week.tolist())]
    for index, skill in enumerate(instance.skills):
        supplies.append(Supply(f"Hours of {skill}", days, 7, *daily[:, index].tolist()))
    wanted, _, short = daily
    cover = Cover("hours", wanted.sum(), short.sum(), list(_uncovered(instance, wanted, short, days)))
    key = {shift.id: clock_span(shift.start, shift.end) for shift in instance.shifts}
    hours_of = {s.id: (float(HOUR * s.hours.start), float(HOUR * s.hours.stop)) for s in instance.shifts}
    grid = Grid("Employee", instance.horizon, list(map(_row, lines)), key, OTHER_SKILL, hours_of)
    return View(cover, supplies, grid=grid)


def _by_skill_and_hour(instance: Instance, lines: list[Line]) -> Floats:
    """The people wanted, supplied and short."""
    wanted, supplied = np.zeros((2, len(instance.skills), instance.horizon.days * HOURS_A_DAY))
    number = {skill: index for index, skill in enumerate(instance.skills)}
    for (hour, skill), people in people_wanted(instance.demand, instance.horizon).items():
        wanted[number[skill], hour] = people
    hours = {shift.id: shift.hours for shift in instance.shifts}
    for ((day, shift), skill), people in crews_of(lines).items():
        midnight = day * HOURS_A_DAY
        supplied[number[skill], midnight + hours[shift].start : midnight + hours[shift].stop] += people
    return np.array([wanted, supplied, np.maximum(0, wanted - supplied)])


def _uncovered(instance: Instance, wanted: Floats, short: Floats, days: list[str]) -> Iterator[Uncovered]:
    for day, skill in np.argwhere(short.T):
        detail = f"{figure(short[skill, day])} of {figure(wanted[skill, day])} hours short"
        yield Uncovered(instance.skills[skill], days[day], detail)


def _row(line: Line) -> Row:
    worked = [(day, shift, skill) for (day, shift), skill in line.skills.items()]
    news = "new: " * (line.changes_pattern or line.changes_week)
    summary = f"{news}{line.assignment.pattern}, week {line.assignment.start_week}"
    return Row(line.employee.id, cells_of(worked, line.employee.skills), summary)
