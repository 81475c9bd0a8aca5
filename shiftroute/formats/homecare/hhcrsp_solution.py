"""HHCRSP and UHHC solution files, in which `arrival_time` is the start of service."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Self

from pydantic import model_validator

from shiftroute.errors import InputError, quote, some
from shiftroute.formats.document import Document
from shiftroute.formats.homecare.foreign import Foreign
from shiftroute.formats.jsontext import dump_json
from shiftroute.notices import warn
from shiftroute.problems.homecare import Break, Instance, Plan, Route, Stop
from shiftroute.problems.homecare.rounds import ROUNDING, Call, Halt, rounds_of
from shiftroute.problems.schema.fields import FieldError, Name, Time
from shiftroute.problems.schema.validation import validate

_LUNCH = "lunch_break"
_SPELLINGS = (
    ("patient", "patient_id"),
    ("service", "service_id"),
    ("arrival_time", "start_time", "start_service_time"),
)


class _Location(Foreign):
    patient: Name | None = None
    patient_id: Name | None = None
    service: Name | None = None
    service_id: Name | None = None
    arrival_time: Time | None = None
    start_time: Time | None = None
    start_service_time: Time | None = None
    departure_time: Time | None = None
    end_time: Time | None = None
    end_service_time: Time | None = None
    arrival_at_patient: Any = None
    depot: Any = None
    departing_time: Any = None

    @model_validator(mode="after")
    def _names_its_call(self) -> Self:
        for keys in _SPELLINGS if self.depot is None else ():
            if len({getattr(self, key) for key in keys} - {None}) != 1:
                raise FieldError(keys[:1], f"give exactly one of {' and '.join(keys)}")
        return self

    @property
    def call(self) -> tuple[str, str]:
        return self.patient or self.patient_id or "", self.service or self.service_id or ""

    @property
    def start(self) -> float:
        return self.arrival_time or self.start_time or self.start_service_time or 0.0

    @property
    def minutes(self) -> float:
        return (self.departure_time or self.end_time or self.end_service_time or 0.0) - self.start


class _Route(Foreign):
    caregiver_id: Name
    locations: tuple[_Location, ...] | None = None


class _File(Foreign):
    routes: tuple[_Route, ...]
    global_ordering: Any = None
    instance: Any = None
    cost: Any = None
    cost_components: Any = None


def recognises(document: Document) -> bool:
    routes = document.fields.get("routes")
    return isinstance(routes, list) and any(
        isinstance(each, dict) and "caregiver_id" in each for each in routes
    )


def read(document: Document, instance: Instance) -> Plan:
    file = validate(_File, document.fields)
    halts = [[each for each in route.locations or () if each.depot is None] for route in file.routes]
    calls = [each for own in halts for each in own if each.call[1] != _LUNCH]
    stops = dict(zip(map(id, calls), _stops(calls, instance), strict=True))
    places = {visit.id: visit.place for visit in instance.visits}
    routes = (
        Route(
            worker=route.caregiver_id,
            stops=tuple(stops[id(each)] for each in own if id(each) in stops),
            breaks=_lunch(route.caregiver_id, [each for each in own if id(each) not in stops], places),
        )
        for route, own in zip(file.routes, halts, strict=True)
    )
    return Plan(routes=tuple(routes))


def _stops(calls: list[_Location], instance: Instance) -> list[Stop]:
    """Where a patient needs one service twice, the later call takes the second role."""
    minutes = {(visit.id, job.id): job.duration for visit in instance.visits for job in visit.jobs}
    seen, stops, stretched = Counter[tuple[str, str]](), {}, []
    for index, each in sorted(enumerate(calls), key=lambda item: item[1].start):
        patient, role = each.call
        seen[patient, role] += 1
        if (patient, repeat := f"{role}#{seen[patient, role]}") in minutes:
            role = repeat
        stops[index] = Stop(visit=patient, role=role, start=each.start)
        stretched += [quote(patient)] * (
            each.minutes > minutes.get((patient, role), each.minutes) + 10 * ROUNDING
        )
    if stretched:
        warn(
            f"The services of {some(stretched)} are stretched in the file. They count at their own durations."
        )
    return [stops[index] for index in range(len(calls))]


def _lunch(worker: str, lunches: Sequence[_Location], places: dict[str, str]) -> tuple[Break, ...]:
    if len(lunches) > 1:
        raise InputError(f"caregiver {quote(worker)} has {len(lunches)} lunch breaks; keep one")
    return tuple(Break(start=each.start, place=places.get(each.call[0], each.call[0])) for each in lunches)


def require_fit(instance: Instance) -> None:
    if instance.days:
        raise InputError("--export: the public format of home care holds one day; use --out")


def write(instance: Instance, plan: Plan) -> str:
    """Every carer gets a route. An idle one has an empty list for HHCRSP's validator, and none for UHHC's."""
    halts_of = {each.worker.id: each.halts for each in rounds_of(instance, plan)}
    calls = sorted(
        (each for own in halts_of.values() for each in own if isinstance(each, Call)),
        key=lambda each: each.start,
    )
    patient_at = {call.place: call.visit.id for call in calls}
    is_unified = any(worker.shift for worker in instance.workers)

    def route(worker: str) -> dict[str, Any]:
        locations = [_location(each, patient_at) for each in halts_of.get(worker, ())]
        return {"caregiver_id": worker} | ({"locations": locations} if locations or not is_unified else {})

    content = {
        "routes": [route(worker.id) for worker in instance.workers],
        "global_ordering": list(dict.fromkeys(call.visit.id for call in calls)),
    }
    return dump_json(content | ({"cost_components": {}} if is_unified else {})) + "\n"


def _location(halt: Halt, patient_at: dict[str, str]) -> dict[str, Any]:
    patient, service = patient_at.get(halt.place, halt.place), _LUNCH
    if isinstance(halt, Call):
        patient, first = halt.visit.id, halt.job.id.removesuffix("#2")
        service = first if any(job.id == first for job in halt.visit.jobs) else halt.job.id
    return {"patient": patient, "service": service, "arrival_time": halt.start, "departure_time": halt.end}
