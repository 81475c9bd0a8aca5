"""A home-care plan as people see it: each worker's round, and the visits left out."""

from math import inf

from shiftroute.problems.homecare.checker import outside_areas, outside_hours
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Visit, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Call, Round, atlases_of, rounds_of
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
from shiftroute.problems.travel.atlas import Atlas


def view(instance: Instance, plan: Plan) -> View:
    rounds = [each for each in rounds_of(instance, plan) if each.calls]
    calls = [call for each in rounds for call in each.calls]
    served, busy = {call.visit.id for call in calls}, {each.worker.id for each in rounds}
    left_out = [visit for visit in instance.visits if visit.id not in served]
    atlases = atlases_of(instance)
    lanes = [_lane(each, atlases[each.worker.profile]) for each in rounds]
    lanes += [Lane(each.id, (), hours=_hours(each)) for each in instance.workers if each.id not in busy]
    on_duty = [
        Load(*hours)
        for worker in instance.workers
        for hours in ([(0, inf)] if worker.available is None else _hours(worker))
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
    )


def remarks_on(call: Call) -> str:
    late = f"{call.lateness:.1f} min late" * (call.lateness >= 0.05)
    return listed(late, "outside hours" * outside_hours(call), "outside areas" * outside_areas(call))


def _hours(worker: Worker) -> list[tuple[float, float]]:
    return merged(worker.available or ())


def _lane(round_: Round, atlas: Atlas) -> Lane:
    """Each drive is drawn as late as it can be."""
    worker, calls, bars = round_.worker, round_.calls, []
    route = [worker.start, *(call.visit.place for call in calls), worker.end or worker.start]
    *drives, home = map(atlas.minutes, route, route[1:])
    for call, minutes in zip(calls, drives, strict=True):
        visit = call.visit
        detail = listed(visit.client, f"role {call.job.id}" * bool(visit.roles), *sorted(call.job.skills))
        bars += drive(call.start - minutes, minutes, visit.place)
        bars.append(
            Bar(call.start, call.end, "work", visit.id, visit.place, detail, remarks_on(call), visit.notes)
        )
    bars += drive(calls[-1].end, home, route[-1])
    care = sum(call.job.duration for call in calls)
    summary = f"{counted(len(calls), 'stop')}, {figure(care)} min of care, distance {round_.distance:.1f}"
    return Lane(worker.id, bars, listed(worker.profile, summary), _hours(worker), route)


def _uncovered(visit: Visit) -> Uncovered:
    needs = (listed(f"{job.duration:g} min", *sorted(job.skills)) for job in visit.jobs)
    return Uncovered(visit.id, clock_span(*visit.jobs[0].window), "; ".join(needs), visit.place)
