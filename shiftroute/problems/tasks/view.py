"""A field-service plan as people see it: each resource's rounds, and the tasks left undone."""

from collections import defaultdict
from itertools import groupby

from shiftroute.problems.planning.view import (
    Cell,
    Cover,
    Grid,
    Interval,
    Lane,
    Load,
    Row,
    Supply,
    Timeline,
    Uncovered,
    View,
    clock_span,
    counted,
    day_names,
    listed,
    merged,
    supply_over_a_day,
)
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.lanes import idle_lane, lane_of, lanes_by_day, on_day
from shiftroute.problems.tasks.parts import Resource, Task
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.rounds import Job, Round, jobs_of, rounds_of
from shiftroute.problems.tasks.timetable import Timetable
from shiftroute.problems.tasks.wording import deadline_of, needs_of, windows_of
from shiftroute.problems.time.horizon import Horizon

_LEAVE = "leave"


def view(instance: Instance, plan: Plan) -> View:
    jobs, timetable = jobs_of(instance, plan), instance.timetable
    rounds, done = list(rounds_of(instance, jobs)), {job.task.id for job in jobs}
    undone = [number for number, task in enumerate(instance.tasks) if task.id not in done]
    uncovered = [_uncovered(instance.tasks[number]) for number in undone]
    timelines, grid = _days(instance, rounds) if timetable.has_days else ([_one_day(timetable, rounds)], None)
    return View(
        Cover("tasks", len(instance.tasks), len(undone), uncovered),
        _supply(timetable, jobs, [timetable.tasks[number] for number in undone]),
        timelines,
        grid,
        places=instance.places,
    )


def _one_day(timetable: Timetable, rounds: list[Round]) -> Timeline:
    lanes = {each.shift: lane_of(each) for each in rounds}
    idle = [idle_lane(each.resource.id, each.windows) for each in timetable.shifts if each not in lanes]
    return Timeline("Resource", [*lanes.values(), *idle])


def _days(instance: Instance, rounds: list[Round]) -> tuple[list[Timeline], Grid | None]:
    """Each day's times count from its own midnight. The idle come last."""
    timetable, horizon = instance.timetable, instance.horizon
    busy = {(each.resource.id, day): lane for each in rounds for day, lane in lanes_by_day(timetable, each)}
    lanes = defaultdict[int, list[Lane]](list)
    for (_, day), lane in busy.items():
        lanes[day].append(lane)
    for name, hours in timetable.hours.items():
        for day, own in groupby(hours, lambda each: each.day):
            lanes[day] += [] if (name, day) in busy else [on_day(idle_lane(name, list(own)), day)]
    names = dict(enumerate(day_names(horizon))) if horizon else {day: f"Day {day}" for day in lanes}
    timelines = [Timeline("Resource", lanes[day], names[day]) for day in sorted(lanes)]
    if horizon is None:
        return timelines, None
    rows = [_row(each, horizon, busy) for each in instance.resources]
    return timelines, Grid("Resource", horizon, rows, leave=[_LEAVE])


def _row(resource: Resource, horizon: Horizon, lanes: dict[tuple[str, int], Lane]) -> Row:
    cells, count = dict.fromkeys(horizon.days_named(resource.leave), Cell(_LEAVE)), 0
    for day in range(horizon.days):
        if lane := lanes.get((resource.id, day)):
            tasks = dict.fromkeys(bar.label for bar in lane.bars if bar.kind == "work")
            cells[day] = Cell(clock_span(lane.bars[0].start, lane.bars[-1].end), listed(*tasks))
            count += len(tasks)
    return Row(resource.id, cells, counted(count, "task"))


def _supply(timetable: Timetable, jobs: list[Job], undone: list[Task]) -> list[Supply]:
    on_duty = [Load(*span) for own in timetable.hours.values() for span in merged(each.time for each in own)]
    whole = min((load.start for load in on_duty), default=0), max((load.end for load in on_duty), default=0)
    return supply_over_a_day(
        "Resources on duty, and wanted at tasks",
        [Load(*spell, len(job.crew)) for job in jobs for spell in job.spells],
        [Load.spread(_starts(task, whole), minutes) for task in undone for minutes in task.skills.values()],
        on_duty,
    )


def _starts(task: Task, whole: Interval) -> Interval:
    minutes = max(task.skills.values())
    first = min((each.time[0] for each in task.windows or ()), default=whole[0])
    last = max((each.time[1] for each in task.windows or ()), default=whole[1] - minutes)
    return first, max(first, min(last, task.due - minutes))


def _uncovered(task: Task) -> Uncovered:
    when = listed(windows_of(task), deadline_of(task) and f"to end by {deadline_of(task)}") or "any time"
    detail = listed("mandatory" * task.mandatory, f"priority {task.priority:g}", needs_of(task))
    return Uncovered(task.id, when, detail, task.place)
