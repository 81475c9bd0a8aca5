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
from shiftroute.problems.shuttle.arrays import BREAK, HOME, TRAVEL, Tables
from shiftroute.problems.shuttle.diaries import Diary, crews_of, diaries_of
from shiftroute.problems.shuttle.plan import Duty, Plan, Spell, StaffedHour, Staffing, Stop, Tour
from shiftroute.problems.shuttle.rides import LEAD_IN, Rides
from shiftroute.problems.shuttle.transport import transports_of

# A day's grid, its routes, and the time of each of their nodes.
TimedDay = tuple[Ints, Sequence[Route], Floats]


def named_plan(tables: Tables, days: Sequence[TimedDay]) -> Plan:
    """The days that are past come back into it as they were."""
    past, tours = tables.previous.past, tables.previous.past_tours
    duties = named_duties(tables, [*past, *(grid for grid, _, _ in days[len(past) :])])
    tours += tuple(tour for day, timed in enumerate(days) for tour in _tours(tables, day, *timed))
    return Plan(duties=duties, staffing=tuple(_staffing(tables, Plan(duties=duties))), tours=tours)


def named_duties(tables: Tables, grids: Sequence[Ints] | Ints) -> tuple[Duty, ...]:
    spell = cache(partial(_spell, tables))
    rows = (
        {"worker": worker.id, "day": day, "spells": spells}
        for index, worker in enumerate(tables.instance.workers)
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


def _spell(tables: Tables, code: int, first: int, after: int) -> Spell:
    start, end = (tables.instance.day_starts + HOUR * hour for hour in (first, after))
    if code >= 0:
        shift = tables.instance.shifts[code]
        return Spell(start=start, end=end, activity="shift", shift=shift.id, place=shift.place)
    if code == TRAVEL:
        return Spell(start=start, end=end, activity="travel")
    return Spell(start=start, end=end, activity="break", place=tables.places[BREAK - code])


def _staffing(tables: Tables, plan: Plan) -> Iterator[Staffing]:
    crews = crews_of(diaries_of(tables.instance, plan))
    for shift in tables.instance.shifts:
        hours = ({"start": float(HOUR * at), "workers": tuple(crews[shift.id][at])} for at in shift.hours)
        yield Staffing.model_construct(shift=shift.id, hours=records(StaffedHour, hours))


def _tours(tables: Tables, day: int, grid: Ints, routes: Sequence[Route], times: Floats) -> Iterator[Tour]:
    rides, instance = Rides.of(tables, grid), tables.instance
    count, places = len(rides.hour), np.r_[rides.origin, rides.destination]

    def stop(node: int) -> dict[str, Any]:
        return {
            "worker": instance.workers[rides.worker[node % count]].id,
            "action": "pickup" if node < count else "delivery",
            "time": round(float(times[node]) - LEAD_IN + instance.day_starts, 10),
            "place": tables.places[places[node]],
        }

    for route in sorted(routes, key=lambda route: (times[route[0]], route)):
        yield Tour.model_construct(day=day, stops=records(Stop, map(stop, route)))


def indexed_days(tables: Tables, plan: Plan) -> list[tuple[Ints, list[Route]]]:
    """Each day's grid and routes, from a plan whose duties are valid."""
    instance = tables.instance
    worker_number = {worker.id: index for index, worker in enumerate(instance.workers)}
    diaries = sorted(diaries_of(instance, plan), key=lambda diary: worker_number[diary.worker.id])
    days = zip(indexed_grids(tables, diaries), transports_of(instance, plan, diaries), strict=True)
    return [
        (grid, indexed_routes([each.id for each in transport.instance.requests], transport.plan))
        for grid, transport in days
    ]


def indexed_grids(tables: Tables, diaries: list[Diary]) -> Ints:
    instance, grids = tables.instance, np.full_like(tables.previous.grids, HOME)
    worker_number = {worker.id: index for index, worker in enumerate(instance.workers)}
    shift_number = {shift.id: index for index, shift in enumerate(instance.shifts)}
    code_of = {None: TRAVEL} | {name: BREAK - index for index, name in enumerate(tables.places)}
    for diary in diaries:
        row = grids[diary.day, worker_number[diary.worker.id]]
        for hour, doing in diary.away.items():
            row[hour - instance.hours.start] = (
                shift_number[doing.shift.id] if doing.shift else code_of[doing.place]
            )
    return grids
