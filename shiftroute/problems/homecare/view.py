"""A home-care plan as people see it: each worker's round, and the visits left out."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from shiftroute.problems.homecare.checker import outside_areas, outside_hours
from shiftroute.problems.homecare.day_rules import misses_break
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Visit, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Call, Halt, Round, rounds_of
from shiftroute.problems.homecare.week.plans import as_one_day
from shiftroute.problems.homecare.week.rules import WeekTally
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.homecare.week.view import (
    clients_weeks,
    days_missed,
    grid_of,
    hours_against_contracts,
    on_its_day,
    rounds_by_day,
)
from shiftroute.problems.homecare.working_times import working_times
from shiftroute.problems.planning.view import (
    Bar,
    Cover,
    Lane,
    Load,
    Supply,
    Timeline,
    Uncovered,
    View,
    clock_span,
    counted,
    day_names,
    drive,
    figure,
    listed,
    merged,
    supply_over_a_day,
)

_SUPPLY = "Workers available, and wanted at visits"


def view(instance: Instance, plan: Plan) -> View:
    if instance.days:
        return _of_week(instance, plan)
    rounds = rounds_of(instance, plan)
    served = {call.visit.id for each in rounds for call in each.calls}
    left_out = [visit for visit in instance.visits if visit.id not in served]
    return View(
        Cover("visits", len(instance.visits), len(left_out), list(map(_uncovered, left_out))),
        _supply(_SUPPLY, instance.workers, rounds, left_out),
        [_timeline(instance.workers, rounds)],
        places=instance.places,
        people=working_times(instance, plan),
    )


def _of_week(instance: Instance, plan: Plan) -> View:
    week, rounds = week_of(instance), rounds_of(*as_one_day(instance, plan))
    tally, supplies, timelines = WeekTally(week, rounds), list[Supply](), list[Timeline]()
    left_out = list(days_missed(tally))
    for day, (name, own) in enumerate(zip(day_names(week.horizon), rounds_by_day(week, rounds), strict=True)):
        workers = [on_its_day(each) for each in week.duties.values() if each.day == day and not each.is_off]
        unmet = [series.visit for series, missed in left_out if missed == day]
        supplies += _supply(f"{_SUPPLY}: {name}", workers, own, unmet)
        timelines.append(replace(_timeline(workers, own), day=name))
    uncovered = [
        _uncovered(series.visit, "any day" if day is None else week.day_names[day])
        for series, day in left_out
    ]
    return View(
        Cover("visits", sum(each.times for each in week.series.values()), len(uncovered), uncovered),
        supplies,
        [each for each in timelines if each.lanes],
        grid_of(tally),
        instance.places,
        hours_against_contracts(tally),
        clients=clients_weeks(tally, rounds),
    )


def _timeline(workers: Sequence[Worker], rounds: Sequence[Round]) -> Timeline:
    busy = {each.worker.id for each in rounds if each.halts}
    idle = (Lane(each.id, (), hours=_hours(each)) for each in workers if each.id not in busy)
    return Timeline("Worker", [*(_lane(each) for each in rounds if each.halts), *idle])


def _supply(
    title: str, workers: Sequence[Worker], rounds: Sequence[Round], left_out: Sequence[Visit]
) -> list[Supply]:
    on_duty = [
        Load(*hours)
        for worker in workers
        for hours in ([(0, inf)] if worker.available is None and not worker.shift else _hours(worker))
    ]
    met = [Load(call.start, call.end) for each in rounds for call in each.calls]
    unmet = [Load.spread(job.window, job.duration) for visit in left_out for job in visit.jobs]
    return supply_over_a_day(title, met, unmet, on_duty)


def remarks_on(call: Call) -> str:
    late = f"{call.lateness:.1f} min late" * (call.lateness >= 0.05)
    overtime = "overtime" * (call.worker.shift is not None and call.end > call.worker.shift[1] + 0.05)
    return listed(
        late, overtime, "outside hours" * outside_hours(call), "outside areas" * outside_areas(call)
    )


def _hours(worker: Worker) -> list[tuple[float, float]]:
    begins, ends = worker.shift or (0.0, inf)
    spans = [worker.shift] if worker.available is None and worker.shift else merged(worker.available or ())
    return [
        (max(begins, opens), min(ends, closes))
        for opens, closes in spans
        if opens <= ends and closes >= begins
    ]


def remarks_on_day(round_: Round) -> str:
    overtime = f"{round_.overtime:.1f} min of overtime" * (round_.overtime >= 0.05)
    return listed(overtime, "break missed" * misses_break(round_))


def _lane(round_: Round) -> Lane:
    """Each drive is drawn as late as it can be."""
    worker, bars = round_.worker, []
    for halt in round_.halts:
        bars += [*drive(halt.start - halt.drive, halt.drive, halt.place), _bar(halt)]
    bars += drive(round_.halts[-1].end, round_.drive_home, round_.places[-1])
    stops = counted(len(round_.calls), "stop")
    totals = f"{stops}, {figure(round_.care)} min of care, distance {round_.distance:.1f}"
    summary = listed(worker.profile, totals, remarks_on_day(round_))
    return Lane(worker.id, bars, summary, _hours(worker), round_.places)


def _bar(halt: Halt) -> Bar:
    if not isinstance(halt, Call):
        return Bar(halt.start, halt.end, "break", place=halt.place)
    visit = halt.visit
    detail = listed(visit.client, f"role {halt.job.id}" * bool(visit.roles), *sorted(halt.job.skills))
    return Bar(halt.start, halt.end, "work", visit.id, visit.place, detail, remarks_on(halt), visit.notes)


def _uncovered(visit: Visit, day: str = "") -> Uncovered:
    needs = (listed(f"{job.duration:g} min", *sorted(job.skills)) for job in visit.jobs)
    windows = listed(*(clock_span(opens, max(opens, closes)) for opens, closes in visit.jobs[0].windows))
    return Uncovered(visit.id, listed(day, windows), "; ".join(needs), visit.place)
