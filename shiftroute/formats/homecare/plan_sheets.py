"""A home-care plan as a sheet: a row for each role of each visit."""

from collections.abc import Iterator

from shiftroute.errors import quote, some
from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet, by_time
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.homecare import Instance, Plan, Visit
from shiftroute.problems.homecare.plan import Route, Stop


def editable(instance: Instance, plan: Plan) -> Editable:
    advice = "Rounds go by Start. No worker: unassigned."
    return Editable(("Worker", "Start", EXACT, "Visit", "Role"), list(_rows(instance, plan)), advice)


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[Plain, ...]]:
    with_roles = {visit.id for visit in instance.visits if visit.roles}
    stops = [
        (route.worker, stop.start, stop.visit, stop.role) for route in plan.routes for stop in route.stops
    ]
    staffed = {(visit, role) for _, _, visit, role in stops}
    vacant = [
        (None, job.window[0], visit.id, job.id)
        for visit in instance.visits
        for job in visit.jobs
        if (visit.id, job.id) not in staffed
    ]
    for worker, start, visit, role in (*stops, *vacant):
        yield worker, *timed(start), visit, role if visit in with_roles else None


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    visits = {visit.id: visit for visit in instance.visits}
    stops: dict[str, list[Stop]] = {worker.id: [] for worker in instance.workers}
    workers, known = Names("worker", stops), Names("visit", visits)
    for row in sheet.rows(("Worker", "Start", "Visit"), (EXACT, "Role")):
        worker, visit = sheet.name(row, "Worker", workers), sheet.name(row, "Visit", known)
        if not sheet.cell(row, "Worker").blank:
            sheet.require(row, "Start", "Visit")
            start, role = sheet.time(row, "Start"), _role(sheet, row, visits.get(visit or ""))
            if worker and visit and role and start is not None:
                stops.setdefault(worker, []).append(Stop(visit=visit, role=role, start=start))
    served = {stop.visit for own in stops.values() for stop in own}
    routes = (Route(worker=name, stops=by_time(own, lambda stop: stop.start)) for name, own in stops.items())
    return Plan(routes=tuple(routes), unassigned=tuple(name for name in visits if name not in served))


def _role(sheet: PlanSheet, row: int, visit: Visit | None) -> str | None:
    cell = sheet.cell(row, "Role")
    if visit is None:
        return (sheet.reader.name(cell) or "1")[:200]
    roles = [job.id for job in visit.jobs]
    if cell.blank and len(roles) > 1:
        sheet.misfit(cell, f"the role is missing, and {quote(visit.id)} has several; use: {some(roles)}")
    return roles[0] if cell.blank else sheet.name(row, "Role", Names("role", roles))
