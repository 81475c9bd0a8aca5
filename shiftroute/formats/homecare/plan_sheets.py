"""A home-care plan as a sheet: a row for each role of each visit, and for each break."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from shiftroute.errors import quote, some
from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet, by_time
from shiftroute.formats.sheets.grid import Cell
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.homecare import Instance, Plan, Visit
from shiftroute.problems.homecare.parts import Job
from shiftroute.problems.homecare.plan import Break, Route, Stop
from shiftroute.problems.homecare.rounds import ROUNDING, rounds_of, stops_before
from shiftroute.problems.homecare.week.plans import as_one_day, day_of
from shiftroute.problems.homecare.week.rules import WeekTally
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.homecare.week.view import days_missed
from shiftroute.problems.planning.view import day_names
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.time.horizon import Horizon

_BREAK, _VISIT_DAY = "Break at", "Visit's day"
_OR_AT_NIGHT = 'move it or, after midnight, write its start as in "02:15+1"'

_Whose = tuple[str, int | None]
"""A round's worker, and any day."""


class _Row(NamedTuple):
    day: int | None
    cells: tuple[Plain, ...]
    visit_day: int | None = None
    """Only where the round's day and the start do not tell it."""


def editable(instance: Instance, plan: Plan) -> Editable:
    header, advice = ["Worker", "Start", EXACT, "Visit", "Role"], "Rounds go by Start. No worker: unassigned."
    if instance.breaks:
        header, advice = [*header, _BREAK], f'{advice} A break has a place under "{_BREAK}", and no visit.'
    rows = list(_rows(instance, plan))
    if not instance.horizon:
        return Editable(header, [row.cells[: len(header)] for row in rows], advice)
    days: dict[int | None, str] = dict(enumerate(day_names(instance.horizon)))
    dated = [(days.get(row.day), *row.cells[: len(header)], days.get(row.visit_day)) for row in rows]
    header = ["Day", *header, *[_VISIT_DAY] * any(row.visit_day is not None for row in rows)]
    return Editable(header, [row[: len(header)] for row in dated], advice)


def _rows(instance: Instance, plan: Plan) -> Iterator[_Row]:
    visits = {visit.id: visit for visit in instance.visits}
    with_roles = {visit.id for visit in instance.visits if visit.roles}

    def cells(worker: str | None, start: float, visit: str, role: str) -> tuple[Plain, ...]:
        return worker, *timed(start), visit, role if visit in with_roles else None, None

    def row(route: Route, stop: Stop) -> _Row:
        read_as = _next_day(route.day, visits.get(stop.visit), stop.start) or route.day
        visit_day = None if read_as == day_of(route, stop) else day_of(route, stop)
        return _Row(route.day, cells(route.worker, stop.start, stop.visit, stop.role), visit_day)

    for route in plan.routes:
        rows = [row(route, stop) for stop in route.stops]
        for each in route.breaks:
            position = stops_before([stop.start for stop in route.stops], each.start)
            rows.insert(position, _Row(route.day, (route.worker, *timed(each.start), None, None, each.place)))
        yield from rows
    for day, visit, job in _vacancies(instance, plan):
        yield _Row(day, cells(None, job.window[0], visit.id, job.id))


def _vacancies(instance: Instance, plan: Plan) -> Iterator[tuple[int | None, Visit, Job]]:
    if instance.days:
        missed = days_missed(WeekTally(week_of(instance), rounds_of(*as_one_day(instance, plan))))
        return ((day, each.visit, job) for each, day in missed for job in each.visit.jobs)
    staffed = {(stop.visit, stop.role) for route in plan.routes for stop in route.stops}
    return (
        (None, each, job) for each in instance.visits for job in each.jobs if (each.id, job.id) not in staffed
    )


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    return read_days(instance, sheet, instance.horizon)


def read_days(instance: Instance, sheet: PlanSheet, horizon: Horizon | None) -> Plan:
    visits = {visit.id: visit for visit in instance.visits}
    workers, known = Names("worker", [each.id for each in instance.workers]), Names("visit", visits)
    stops: dict[_Whose, list[Stop]] = (
        {} if horizon else {(worker.id, None): [] for worker in instance.workers}
    )
    breaks, dated = _Breaks(instance, sheet), ("Day",) * bool(horizon)
    for row in sheet.rows((*dated, "Worker", "Start", "Visit"), (EXACT, "Role", _BREAK, _VISIT_DAY)):
        worker, is_staffed = sheet.name(row, "Worker", workers), not sheet.cell(row, "Worker").blank
        sheet.require(row, *dated * is_staffed)
        day = sheet.day(sheet.cell(row, "Day"), horizon) if horizon and is_staffed else None
        whose = (worker, day) if worker and (day is not None or not horizon) else None
        if breaks.read(row, whose, known):
            continue
        visit = sheet.name(row, "Visit", known)
        if is_staffed:
            sheet.require(row, "Start", "Visit")
            start, role = sheet.time(row, "Start"), _role(sheet, row, visits.get(visit or ""))
            if whose and visit and role and start is not None:
                stated = sheet.cell(row, _VISIT_DAY)
                own = (
                    sheet.day(stated, horizon)
                    if horizon and not stated.blank
                    else _next_day(day, visits.get(visit), start)
                )
                stop = Stop(visit=visit, role=role, start=start, day=None if own == day else own)
                if horizon is instance.horizon and _is_not_asked(instance, stop, day):
                    sheet.misfit(
                        sheet.cell(row, "Day"), f"{quote(visit)} is not asked for on this day; {_OR_AT_NIGHT}"
                    )
                stops.setdefault(whose, []).append(stop)
    routes = tuple(
        Route(
            worker=name, day=day, stops=by_time(own, lambda stop: stop.start), breaks=breaks.of((name, day))
        )
        for (name, day), own in stops.items()
    )
    made = Counter(
        name for name, _ in {(stop.visit, day_of(each, stop)) for each in routes for stop in each.stops}
    )
    times = {name: each.times for name, each in week_of(instance).series.items()} if instance.days else {}
    return Plan(routes=routes, unassigned=tuple(name for name in visits if made[name] < times.get(name, 1)))


def _next_day(day: int | None, visit: Visit | None, start: float) -> int | None:
    """That of a visit which a night's round makes once the next day's window has opened."""
    if day is None or visit is None:
        return None
    opens, closes = min(job.window[0] for job in visit.jobs), max(job.window[1] for job in visit.jobs)
    return day + 1 if start > max(closes, opens + DAY - 2 * ROUNDING) + ROUNDING else None


def _is_not_asked(instance: Instance, stop: Stop, day: int | None) -> bool:
    series = None if day is None else week_of(instance).series.get(stop.visit)
    return series is not None and (stop.day or day) not in series.days


class _Breaks:
    def __init__(self, instance: Instance, sheet: PlanSheet) -> None:
        self._sheet, self._rules = sheet, instance.break_rules()
        self._places, self._found = (
            Names("place", [each.id for each in instance.places]),
            dict[_Whose, Break](),
        )

    def of(self, whose: _Whose) -> tuple[Break, ...]:
        return (self._found[whose],) if whose in self._found else ()

    def read(self, row: int, whose: _Whose | None, visits: Names) -> bool:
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
            if whose and place and start is not None:
                self._add(where, whose, Break(start=start, place=place))
        return True

    def _add(self, cell: Cell, whose: _Whose, rest: Break) -> None:
        worker = whose[0]
        if whose in self._found:
            self._sheet.faults.add(cell, f"{quote(worker)} has a break in an earlier row too; keep one")
        elif worker not in self._rules:
            self._sheet.misfit(cell, f"{quote(worker)} has a break, but no break rule; delete the row")
        self._found[whose] = rest


def _role(sheet: PlanSheet, row: int, visit: Visit | None) -> str | None:
    cell = sheet.cell(row, "Role")
    if visit is None:
        return (sheet.reader.name(cell) or "1")[:200]
    roles = [job.id for job in visit.jobs]
    if cell.blank and len(roles) > 1:
        sheet.misfit(cell, f"the role is missing, and {quote(visit.id)} has several; use: {some(roles)}")
    return roles[0] if cell.blank else sheet.name(row, "Role", Names("role", roles))
