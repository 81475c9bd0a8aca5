"""A dial-a-ride plan as a sheet: a row for each stop."""

from collections.abc import Iterator

from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet, by_time, numbered
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.darp import Instance, Plan, Route, Stop

ACTIONS = ("pickup", "delivery")


def editable(instance: Instance, plan: Plan) -> Editable:
    advice = "Stops go by Time or, without times, by row."
    return Editable(("Vehicle", "Time", EXACT, "Request", "Action"), list(_rows(instance, plan)), advice)


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[Plain, ...]]:
    for number, route in enumerate(plan.routes, 1):
        yield from ((number, *timed(stop.time), stop.request, stop.action) for stop in route.stops)
    made = {(stop.request, stop.action) for route in plan.routes for stop in route.stops}
    for request in instance.requests:
        yield from (
            (None, None, None, request.id, each) for each in ACTIONS if (request.id, each) not in made
        )


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    requests = Names("request", [each.id for each in instance.requests])
    stops: dict[int, list[tuple[int, Stop]]] = {}
    for row in sheet.rows(("Vehicle", "Request", "Action"), ("Time", EXACT)):
        vehicle, request = sheet.number(row, "Vehicle", 1), sheet.name(row, "Request", requests)
        if not sheet.cell(row, "Vehicle").blank:
            sheet.require(row, "Request", "Action")
            fields = {"action": sheet.choice(row, "Action", ACTIONS), "time": sheet.time(row, "Time")}
            if vehicle and request and fields["action"]:
                stops.setdefault(vehicle, []).append(
                    (row, Stop.model_validate(fields | {"request": request}))
                )
    return Plan(routes=tuple(_route(sheet, own) for own in numbered(stops)))


def _route(sheet: PlanSheet, rows: list[tuple[int, Stop]]) -> Route:
    if not (with_times := [stop for _, stop in rows if stop.time is not None]):
        return Route(stops=tuple(stop for _, stop in rows))
    for row, _ in rows:
        if (cell := sheet.cell(row, "Time")).blank:
            sheet.faults.add(cell, "the time is missing; give one for every stop of a vehicle, or for none")
    return Route(stops=by_time(with_times, lambda stop: stop.time or 0.0))
