"""A dial-a-ride plan as a sheet: a row for each stop, and for each break."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from heapq import merge
from typing import NamedTuple

from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet, by_time, numbered
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.darp import Instance, Plan, Route

ACTIONS = ("pickup", "delivery")
_BREAK = "break"


class _Entry(NamedTuple):
    time: float | None
    request: str | None
    action: str
    row: int = 0


def editable(instance: Instance, plan: Plan) -> Editable:
    advice = "Stops go by Time or, without times, by row."
    if instance.may_decline:
        advice += " To decline a request, empty Vehicle in both of its rows."
    return Editable(("Vehicle", "Time", EXACT, "Request", "Action"), list(_rows(instance, plan)), advice)


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[Plain, ...]]:
    for number, route in enumerate(plan.routes, 1):
        stops = (_Entry(stop.time, stop.request, stop.action) for stop in route.stops)
        breaks = (_Entry(start, None, _BREAK) for start in route.breaks)
        for each in merge(stops, breaks, key=_time):
            yield route.vehicle or number, *timed(each.time), each.request, each.action
    made = {(stop.request, stop.action) for route in plan.routes for stop in route.stops}
    for request in instance.requests:
        yield from (
            (None, None, None, request.id, each) for each in ACTIONS if (request.id, each) not in made
        )


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    requests = Names("request", [each.id for each in instance.requests])
    vehicles = Names("vehicle", instance.named_vehicles)
    entries, listed = defaultdict[str | int, list[_Entry]](list), set[str | None]()
    for row in sheet.rows(("Vehicle", "Request", "Action"), ("Time", EXACT)):
        vehicle = sheet.name(row, "Vehicle", vehicles) if vehicles.ids else sheet.number(row, "Vehicle", 1)
        listed.add(request := sheet.name(row, "Request", requests))
        if not sheet.cell(row, "Vehicle").blank and (entry := _entry(sheet, row, request)) and vehicle:
            entries[vehicle].append(entry)
    routes = tuple(_routes(instance, sheet, entries))
    routed = {stop.request for route in routes for stop in route.stops}
    left = (each.id for each in instance.requests if instance.is_optional(each) and each.id not in routed)
    # An earlier plan has not declined the requests that came after it.
    return Plan(routes=routes, declined=tuple(name for name in left if name in listed or not sheet.earlier))


def _entry(sheet: PlanSheet, row: int, request: str | None) -> _Entry | None:
    action, time = sheet.choice(row, "Action", (*ACTIONS, _BREAK)), sheet.time(row, "Time")
    if action != _BREAK:
        sheet.require(row, "Request", "Action")
        return _Entry(time, request, action, row) if request and action else None
    if request:
        sheet.faults.add(sheet.cell(row, "Request"), "a break has no request; empty it, or change the action")
    return None if time is None else _Entry(time, None, _BREAK, row)


def _routes(
    instance: Instance, sheet: PlanSheet, entries: Mapping[str | int, list[_Entry]]
) -> Iterator[Route]:
    """Named vehicles come in the instance's order, and only if they have stops."""
    if not instance.vehicles:
        yield from (_route(sheet, None, own) for own in numbered({int(at): entries[at] for at in entries}))
        return
    for name in dict.fromkeys([*instance.named_vehicles, *map(str, entries)]):
        if (route := _route(sheet, name, entries.get(name, []))).stops:
            yield route


def _route(sheet: PlanSheet, vehicle: str | None, entries: list[_Entry]) -> Route:
    if not (stops := [each for each in entries if each.action != _BREAK]):
        return Route()
    if any(each.time is not None for each in entries):
        for cell in (cell for each in stops if (cell := sheet.cell(each.row, "Time")).blank):
            sheet.faults.add(cell, "the time is missing; give one for every stop of a vehicle, or for none")
        if any(each.time is None for each in stops):
            return Route()
    fields = {
        "vehicle": vehicle,
        "stops": [{"request": s.request, "action": s.action, "time": s.time} for s in by_time(stops, _time)],
        "breaks": sorted(_time(each) for each in entries if each.action == _BREAK),
    }
    return sheet.record(stops[0].row, Route, fields) or Route()


def _time(entry: _Entry) -> float:
    return entry.time or 0.0
