"""A home-care plan as a sheet: a row for each role of each visit, and for each break."""

from collections.abc import Iterator

from shiftroute.errors import quote, some
from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet, by_time
from shiftroute.formats.sheets.grid import Cell
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.homecare import Instance, Plan, Visit
from shiftroute.problems.homecare.plan import Break, Route, Stop
from shiftroute.problems.homecare.rounds import stops_before

_BREAK = "Break at"


def editable(instance: Instance, plan: Plan) -> Editable:
    header, advice = ["Worker", "Start", EXACT, "Visit", "Role"], "Rounds go by Start. No worker: unassigned."
    if instance.breaks:
        header, advice = [*header, _BREAK], f'{advice} A break has a place under "{_BREAK}", and no visit.'
    return Editable(header, [row[: len(header)] for row in _rows(instance, plan)], advice)


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[Plain, ...]]:
    with_roles = {visit.id for visit in instance.visits if visit.roles}

    def row(worker: str | None, start: float, visit: str, role: str) -> tuple[Plain, ...]:
        return worker, *timed(start), visit, role if visit in with_roles else None, None

    for route in plan.routes:
        rows = [row(route.worker, stop.start, stop.visit, stop.role) for stop in route.stops]
        for each in route.breaks:
            position = stops_before([stop.start for stop in route.stops], each.start)
            rows.insert(position, (route.worker, *timed(each.start), None, None, each.place))
        yield from rows
    staffed = {(stop.visit, stop.role) for route in plan.routes for stop in route.stops}
    for visit in instance.visits:
        vacant = (job for job in visit.jobs if (visit.id, job.id) not in staffed)
        yield from (row(None, job.window[0], visit.id, job.id) for job in vacant)


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    visits = {visit.id: visit for visit in instance.visits}
    stops: dict[str, list[Stop]] = {worker.id: [] for worker in instance.workers}
    workers, known = Names("worker", stops), Names("visit", visits)
    breaks = _Breaks(instance, sheet)
    for row in sheet.rows(("Worker", "Start", "Visit"), (EXACT, "Role", _BREAK)):
        worker = sheet.name(row, "Worker", workers)
        if breaks.read(row, worker, known):
            continue
        visit = sheet.name(row, "Visit", known)
        if not sheet.cell(row, "Worker").blank:
            sheet.require(row, "Start", "Visit")
            start, role = sheet.time(row, "Start"), _role(sheet, row, visits.get(visit or ""))
            if worker and visit and role and start is not None:
                stops.setdefault(worker, []).append(Stop(visit=visit, role=role, start=start))
    served = {stop.visit for own in stops.values() for stop in own}
    routes = (
        Route(worker=name, stops=by_time(own, lambda stop: stop.start), breaks=breaks.of(name))
        for name, own in stops.items()
    )
    return Plan(routes=tuple(routes), unassigned=tuple(name for name in visits if name not in served))


class _Breaks:
    def __init__(self, instance: Instance, sheet: PlanSheet) -> None:
        self._sheet, self._rules = sheet, instance.break_rules()
        self._places, self._found = Names("place", [each.id for each in instance.places]), dict[str, Break]()

    def of(self, worker: str) -> tuple[Break, ...]:
        return (self._found[worker],) if worker in self._found else ()

    def read(self, row: int, worker: str | None, visits: Names) -> bool:
        """False if the row is not a break's."""
        sheet, where, visit = self._sheet, self._sheet.cell(row, _BREAK), self._sheet.cell(row, "Visit")
        is_called_so = bool(self._rules) and visit.text.casefold() == "break" and not visits.find(visit.text)
        if where.blank and not is_called_so:
            return False
        if where.blank:
            sheet.faults.add(visit, f'a break needs its place; write that under "{_BREAK}"')
        elif not (visit.blank or is_called_so):
            sheet.faults.add(where, "the row has both a visit and a break; give the break a row of its own")
        elif not sheet.cell(row, "Worker").blank:
            sheet.require(row, "Start")
            start, place = sheet.time(row, "Start"), sheet.name(row, _BREAK, self._places)
            if worker and place and start is not None:
                self._add(where, worker, Break(start=start, place=place))
        return True

    def _add(self, cell: Cell, worker: str, rest: Break) -> None:
        if worker in self._found:
            self._sheet.faults.add(cell, f"{quote(worker)} has a break in an earlier row too; keep one")
        elif worker not in self._rules:
            self._sheet.misfit(cell, f"{quote(worker)} has a break, but no break rule; delete the row")
        self._found[worker] = rest


def _role(sheet: PlanSheet, row: int, visit: Visit | None) -> str | None:
    cell = sheet.cell(row, "Role")
    if visit is None:
        return (sheet.reader.name(cell) or "1")[:200]
    roles = [job.id for job in visit.jobs]
    if cell.blank and len(roles) > 1:
        sheet.misfit(cell, f"the role is missing, and {quote(visit.id)} has several; use: {some(roles)}")
    return roles[0] if cell.blank else sheet.name(row, "Role", Names("role", roles))
