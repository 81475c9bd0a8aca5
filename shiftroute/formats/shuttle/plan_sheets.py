"""A plan of flexible shifts as a sheet: a row for each spell of a duty, and then for each stop of a tour."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from operator import attrgetter

from shiftroute.errors import quote
from shiftroute.formats.darp.plan_sheets import ACTIONS
from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet, by_time, numbered
from shiftroute.formats.sheets.tables import Clock, Plain
from shiftroute.problems.planning.view import day_names
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.shuttle import Duty, Instance, Plan, Spell, StaffedHour, Staffing, Stop, Tour
from shiftroute.problems.shuttle.diaries import crews_of, day_named, diaries_of
from shiftroute.problems.shuttle.transport import Transport, transports_of

_REQUIRED, _OPTIONAL = ("Worker", "Day", "Activity", "Start"), (EXACT, "End", "Shift", "Place", "Tour")
# The further cells that each activity has. Its others are empty.
_CELLS = {"shift": ("End", "Shift"), "break": ("End", "Place"), "travel": ("End",)}
_CELLS |= dict.fromkeys(ACTIONS, ("Tour",))


def editable(instance: Instance, plan: Plan) -> Editable:
    advice = "Duties come first, and then the stops of the tours. Both go by Start."
    return Editable(_REQUIRED + _OPTIONAL, list(_rows(instance, plan)), advice)


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[Plain, ...]]:
    days, tours = day_names(instance.horizon), Counter[str]()
    for duty in plan.duties:
        day = days[day_named(instance, duty.day, "duties")]
        for spell in duty.spells:
            times, place = (*timed(spell.start), Clock(spell.end)), None if spell.shift else spell.place
            yield duty.worker, day, spell.activity, *times, spell.shift, place, None
    for tour in plan.tours:
        day = days[day_named(instance, tour.day, "tours")]
        tours[day] += 1
        for stop in tour.stops:
            yield stop.worker, day, stop.action, *timed(stop.time), None, None, None, tours[day]


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    found = _Found(instance, sheet)
    for row in sheet.rows(_REQUIRED, _OPTIONAL):
        found.read(row)
    duties = (
        Duty(worker=worker, day=day, spells=by_time(spells, attrgetter("start")))
        for (worker, day), spells in found.spells.items()
    )
    tours = (
        Tour(day=day, stops=by_time(stops, attrgetter("time")))
        for day in sorted(found.stops)
        for stops in numbered(found.stops[day])
    )
    plan = Plan(duties=tuple(duties), tours=tuple(tours))
    return plan if sheet.has_misfits or len(sheet.faults) else _completed(instance, plan)


class _Found:
    """The spells by worker and day, and the stops by day and tour."""

    def __init__(self, instance: Instance, sheet: PlanSheet) -> None:
        self.spells = defaultdict[tuple[str, int], list[Spell]](list)
        self.stops = defaultdict[int, defaultdict[int, list[Stop]]](lambda: defaultdict(list))
        self._sheet, self._horizon = sheet, instance.horizon
        self._place_of = {shift.id: shift.place for shift in instance.shifts}
        self._workers = Names("worker", [worker.id for worker in instance.workers])
        self._shifts = Names("shift", self._place_of)
        self._places = Names("workplace", self._place_of.values())

    def read(self, row: int) -> None:
        sheet = self._sheet
        sheet.require(row, *_REQUIRED)
        worker, start = sheet.name(row, "Worker", self._workers), sheet.time(row, "Start")
        day = sheet.day(sheet.cell(row, "Day"), self._horizon)
        if not (activity := sheet.choice(row, "Activity", list(_CELLS))):
            return
        self._require_own_cells(row, activity)
        if activity not in ACTIONS:
            if (spell := self._spell(row, activity, start)) and worker and day is not None:
                self.spells[worker, day].append(spell)
        elif (tour := sheet.number(row, "Tour", 1)) and worker and day is not None and start is not None:
            stop = Stop.model_validate({"worker": worker, "action": activity, "time": start})
            self.stops[day][tour].append(stop)

    def _require_own_cells(self, row: int, activity: str) -> None:
        self._sheet.require(row, *_CELLS[activity])
        for column in ("End", "Shift", "Place", "Tour"):
            if column not in _CELLS[activity] and not (cell := self._sheet.cell(row, column)).blank:
                self._sheet.faults.add(
                    cell, f"{quote(cell.text)} does not go with {quote(activity)}; delete it"
                )

    def _spell(self, row: int, activity: str, start: float | None) -> Spell | None:
        sheet, end = self._sheet, self._sheet.time(row, "End")
        shift = sheet.name(row, "Shift", self._shifts) if activity == "shift" else None
        place = sheet.name(row, "Place", self._places) if activity == "break" else None
        if start is None or end is None or not (shift or place or activity == "travel"):
            return None
        where = {"shift": shift, "place": self._place_of.get(shift or "", place)}
        return sheet.record(row, Spell, {"start": start, "end": end, "activity": activity, **where})


def _completed(instance: Instance, plan: Plan) -> Plan:
    """With what follows from the duties: each shift's staffing, and each stop's place."""
    diaries = diaries_of(instance, plan)
    crews, staffing = crews_of(diaries), []
    for shift in instance.shifts:
        crew = crews[shift.id]
        hours = (
            StaffedHour.model_construct(start=HOUR * at, workers=tuple(crew[at]))
            for at in sorted({*shift.hours, *crew})
        )
        staffing.append(Staffing(shift=shift.id, hours=tuple(hours)))
    tours = [tour for each in transports_of(instance, plan, diaries) for tour in _placed(plan, each)]
    return Plan(duties=plan.duties, staffing=tuple(staffing), tours=tuple(tours))


def _placed(plan: Plan, transport: Transport) -> Iterator[Tour]:
    rides = {request.id: request for request in transport.instance.requests}
    tours = (tour for tour in plan.tours if tour.day == transport.day)
    for tour, route in zip(tours, transport.plan.routes, strict=True):
        places = [getattr(rides[stop.request], stop.action).place for stop in route.stops]
        stops = (stop.model_copy(update={"place": at}) for stop, at in zip(tour.stops, places, strict=True))
        yield tour if transport.strays else Tour(day=tour.day, stops=tuple(stops))
