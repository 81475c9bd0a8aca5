"""Grids and routes of nodes, to and from plans in the user's names."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import groupby, starmap
from typing import Any

import numpy as np

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.naming import indexed_routes
from shiftroute.problems.schema.bulk import records
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.shuttle.arrays import BREAK, HOME, TRAVEL, InstanceArrays
from shiftroute.problems.shuttle.diaries import Diary, crews_of, diaries_of
from shiftroute.problems.shuttle.plan import Duty, Plan, Spell, StaffedHour, Staffing, Stop, Tour
from shiftroute.problems.shuttle.rides import LEAD_IN, Rides
from shiftroute.problems.shuttle.transport import transports_of

# A day's grid, its routes, and the time of each of their nodes.
TimedDay = tuple[Ints, Sequence[Route], Floats]


def named_plan(arrays: InstanceArrays, days: Sequence[TimedDay]) -> Plan:
    """The days that are past come back into it as they were."""
    past, tours = arrays.reference.past, arrays.reference.past_tours
    duties = named_duties(arrays, [*past, *(grid for grid, _, _ in days[len(past) :])])
    tours += tuple(tour for day, timed in enumerate(days) for tour in _tours(arrays, day, *timed))
    return Plan(duties=duties, staffing=tuple(_staffing(arrays, Plan(duties=duties))), tours=tours)


def named_duties(arrays: InstanceArrays, grids: Sequence[Ints] | Ints) -> tuple[Duty, ...]:
    spell = cache(partial(_spell, arrays))
    rows = (
        {"worker": worker.id, "day": day, "spells": spells}
        for index, worker in enumerate(arrays.instance.workers)
        for day, grid in enumerate(grids)
        if (spells := tuple(starmap(spell, _runs_away(grid[index].tolist()))))
    )
    return records(Duty, rows)


def _runs_away(row: list[int]) -> Iterator[tuple[int, int, int]]:
    """Each with its code, its first hour and the hour after its last."""
    end = 0
    for code, hours in groupby(row):
        start, end = end, end + len(list(hours))
        if code != HOME:
            yield code, start, end


def _spell(arrays: InstanceArrays, code: int, first: int, after: int) -> Spell:
    start, end = (arrays.instance.day_starts + HOUR * hour for hour in (first, after))
    if code >= 0:
        shift = arrays.instance.shifts[code]
        return Spell(start=start, end=end, activity="shift", shift=shift.id, place=shift.place)
    if code == TRAVEL:
        return Spell(start=start, end=end, activity="travel")
    return Spell(start=start, end=end, activity="break", place=arrays.places[BREAK - code])


def _staffing(arrays: InstanceArrays, plan: Plan) -> Iterator[Staffing]:
    crews = crews_of(diaries_of(arrays.instance, plan))
    for shift in arrays.instance.shifts:
        hours = ({"start": float(HOUR * at), "workers": tuple(crews[shift.id][at])} for at in shift.hours)
        yield Staffing.model_construct(shift=shift.id, hours=records(StaffedHour, hours))


def _tours(
    arrays: InstanceArrays, day: int, grid: Ints, routes: Sequence[Route], times: Floats
) -> Iterator[Tour]:
    rides, instance = Rides.of(arrays, grid), arrays.instance
    count, places = len(rides.hour), np.r_[rides.origin, rides.destination]

    def stop(node: int) -> dict[str, Any]:
        return {
            "worker": instance.workers[rides.worker[node % count]].id,
            "action": "pickup" if node < count else "delivery",
            "time": round(float(times[node]) - LEAD_IN + instance.day_starts, 10),
            "place": arrays.places[places[node]],
        }

    for route in sorted(routes, key=lambda route: (times[route[0]], route)):
        yield Tour.model_construct(day=day, stops=records(Stop, map(stop, route)))


def indexed_days(arrays: InstanceArrays, plan: Plan) -> list[tuple[Ints, list[Route]]]:
    """Each day's grid and routes, from a plan whose duties are valid."""
    instance = arrays.instance
    worker_number = {worker.id: index for index, worker in enumerate(instance.workers)}
    diaries = sorted(diaries_of(instance, plan), key=lambda diary: worker_number[diary.worker.id])
    days = zip(indexed_grids(arrays, diaries), transports_of(instance, plan, diaries), strict=True)
    return [
        (grid, indexed_routes([each.id for each in transport.instance.requests], transport.plan))
        for grid, transport in days
    ]


def indexed_grids(arrays: InstanceArrays, diaries: list[Diary]) -> Ints:
    instance, grids = arrays.instance, np.full_like(arrays.reference.grids, HOME)
    worker_number = {worker.id: index for index, worker in enumerate(instance.workers)}
    shift_number = {shift.id: index for index, shift in enumerate(instance.shifts)}
    code_of = {None: TRAVEL} | {name: BREAK - index for index, name in enumerate(arrays.places)}
    for diary in diaries:
        row = grids[diary.day, worker_number[diary.worker.id]]
        for hour, doing in diary.away.items():
            row[hour - instance.hours.start] = (
                shift_number[doing.shift.id] if doing.shift else code_of[doing.place]
            )
    return grids
