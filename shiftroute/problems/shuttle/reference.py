"""Puts a reference plan into the arrays: its duties, what changing each costs, and the days that are past."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Floats
from shiftroute.problems.planning.reference_plan import Key, PinsClash, ReferencePlan
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.shuttle import checker
from shiftroute.problems.shuttle.arrays import HOME, InstanceArrays, ReferenceDuties
from shiftroute.problems.shuttle.bookings import bookings, day_in
from shiftroute.problems.shuttle.diaries import Diary, Doing, crews_of, diaries_of
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.naming import indexed_grids, named_duties
from shiftroute.problems.shuttle.plan import Duty, Plan
from shiftroute.problems.travel.atlas import Atlas


def _clash(reasons: list[str]) -> PinsClash:
    """Short of these, some plan keeps the pins, as each ride of a valid duty fits a tour."""
    return PinsClash(reasons[0] + f" (and {len(reasons) - 1} more)" * (len(reasons) > 1))


def with_reference(arrays: InstanceArrays, reference_plan: ReferencePlan[Plan]) -> InstanceArrays:
    instance = arrays.instance
    diaries = _diaries(instance, reference_plan.plan)
    lost = dict(_lost_duties(instance, reference_plan, diaries))
    kept = [diary for diary in diaries if (diary.worker.id, diary.day) not in lost]
    pinned = [diary for diary in kept if (diary.worker.id, diary.day) in reference_plan.pinned]
    if reasons := [why for key, why in lost.items() if key in reference_plan.pinned] or _excesses(
        instance, pinned
    ):
        raise _clash(reasons)
    reference = ReferenceDuties(
        indexed_grids(arrays, kept),
        _fees(instance, reference_plan, lost),
        reference_plan.change_cost * len(lost),
    )
    arrays = replace(arrays, reference=reference)
    return (
        _without_past(arrays, reference_plan.plan, int(reference_plan.now // DAY))
        if reference_plan.now > 0
        else arrays
    )


def _diaries(instance: Instance, plan: Plan) -> list[Diary]:
    """Travel is laid out afresh, since a duty is the same one if its work and breaks are."""
    duties = (
        Duty(worker=duty.worker, day=duty.day, spells=tuple(s for s in duty.spells if s.activity != "travel"))
        for duty in plan.duties
    )
    diaries = diaries_of(instance, Plan(duties=tuple(duties)))
    for diary in diaries:
        travel = {hour + step: Doing("travel", None) for hour in diary.away for step in (-1, 1)}
        diary.away, diary.clashes = travel | diary.away, []
    return diaries


def _lost_duties(
    instance: Instance, reference: ReferencePlan[Plan], diaries: list[Diary]
) -> Iterator[tuple[Key, str]]:
    """Those that no plan can keep, with the reason."""
    atlas = Atlas(instance.places, instance.travel)
    for diary in diaries:
        if fault := next(checker.duty_faults(instance, atlas, diary), None):
            yield (diary.worker.id, diary.day), fault.message
    for key, known in bookings(instance, reference.plan).items():
        if known.value != (value := reference.bookings[key].value):
            yield key, f"{known.subject} has {value}, and a shift or place of that is gone"


def _excesses(instance: Instance, diaries: list[Diary]) -> list[str]:
    crews, excesses = crews_of(diaries), []
    for shift in instance.shifts:
        if names := {quote(name) for crew in crews[shift.id].values() for name in crew}:
            alone = instance.model_copy(update={"shifts": (shift,)})
            faults = [*checker.max_persons(alone, crews), *checker.max_hours(alone, crews)]
            excesses += [f"with {some(sorted(names))} pinned, {fault}" for fault in faults]
    return excesses


def _fees(instance: Instance, reference: ReferencePlan[Plan], lost: dict[Key, str]) -> Floats:
    def fee(key: Key) -> float:
        return (
            math.inf
            if key in reference.pinned
            else reference.change_cost * (key not in lost and reference.bookings[key].counts)
        )

    return np.array([[fee((worker.id, day)) for worker in instance.workers] for day in range(instance.days)])


def _without_past(arrays: InstanceArrays, plan: Plan, today: int) -> InstanceArrays:
    """Earlier days become days off that nobody needs, and their hours come off the workers' ranges."""
    instance, reference, shifts, workers = arrays.instance, arrays.reference, arrays.shifts, arrays.workers
    past, grids, ahead = reference.grids[:today], reference.grids.copy(), shifts.day >= today
    grids[:today] = HOME
    tours = tuple(tour for tour in plan.tours if tour.stops and day_in(instance, tour.day) in range(today))
    verdict = checker.check(instance, Plan(duties=named_duties(arrays, past), tours=tours))
    if not verdict.feasible:
        raise _clash([each.message for each in verdict.violations])
    worked = (past >= 0).sum(axis=(0, 2))
    shifts = shifts._replace(min_persons=shifts.min_persons * ahead, min_hours=shifts.min_hours * ahead)
    still_open = (
        verdict.terms["worker_under"]
        + instance.weights.persons_short * (shifts.min_persons @ (shifts.end - shifts.start))
        + instance.weights.hours_short * shifts.min_hours.sum()
    )
    least, most = np.maximum(0, [workers.least - worked, workers.most - worked])
    sunk = reference.sunk + verdict.objective - float(still_open)
    return replace(
        arrays,
        workers=workers._replace(least=least, most=most),
        shifts=shifts,
        reference=ReferenceDuties(grids, reference.fees, sunk, tuple(past), tours),
    )
