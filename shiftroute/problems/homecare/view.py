"""A home-care plan as people see it: each worker's round, and the visits left out."""

from math import inf

from shiftroute.problems.homecare.checker import outside_areas, outside_hours
from shiftroute.problems.homecare.day_rules import misses_break
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Visit, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Call, Halt, Round, rounds_of
from shiftroute.problems.homecare.working_times import working_times
from shiftroute.problems.planning.view import (
    Bar,
    Cover,
    Lane,
    Load,
    Timeline,
    Uncovered,
    View,
    clock_span,
    counted,
    drive,
    figure,
    listed,
    merged,
    supply_over_a_day,
)


def view(instance: Instance, plan: Plan) -> View:
    rounds = [each for each in rounds_of(instance, plan) if each.halts]
    calls = [call for each in rounds for call in each.calls]
    served, busy = {call.visit.id for call in calls}, {each.worker.id for each in rounds}
    left_out = [visit for visit in instance.visits if visit.id not in served]
    lanes = list(map(_lane, rounds))
    lanes += [Lane(each.id, (), hours=_hours(each)) for each in instance.workers if each.id not in busy]
    on_duty = [
        Load(*hours)
        for worker in instance.workers
        for hours in ([(0, inf)] if worker.available is None and not worker.shift else _hours(worker))
    ]
    return View(
        Cover("visits", len(instance.visits), len(left_out), list(map(_uncovered, left_out))),
        supply_over_a_day(
            "Workers available, and wanted at visits",
            [Load(call.start, call.end) for call in calls],
            [Load.spread(job.window, job.duration) for visit in left_out for job in visit.jobs],
            on_duty,
        ),
        [Timeline("Worker", lanes)],
        places=instance.places,
        people=working_times(instance, plan),
    )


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


def _uncovered(visit: Visit) -> Uncovered:
    needs = (listed(f"{job.duration:g} min", *sorted(job.skills)) for job in visit.jobs)
    windows = listed(*(clock_span(opens, max(opens, closes)) for opens, closes in visit.jobs[0].windows))
    return Uncovered(visit.id, windows, "; ".join(needs), visit.place)
