"""HHCRSP solution files, in which `arrival_time` is the start of service."""

from collections import Counter
from typing import Any, Self

from pydantic import model_validator

from shiftroute.formats.document import Document
from shiftroute.formats.homecare.hhcrsp_json import Foreign
from shiftroute.formats.jsontext import dump_json
from shiftroute.problems.homecare import Instance, Plan, Route, Stop
from shiftroute.problems.schema.fields import FieldError, Name, Time
from shiftroute.problems.schema.validation import validate


class _Location(Foreign):
    patient: Name | None = None
    patient_id: Name | None = None
    service: Name | None = None
    service_id: Name | None = None
    arrival_time: Time
    departure_time: Time | None = None

    @model_validator(mode="after")
    def _names_its_call(self) -> Self:
        for key in ("patient", "service"):
            if len({getattr(self, key), getattr(self, f"{key}_id")} - {None}) != 1:
                raise FieldError((key,), f"give exactly one of {key} and {key}_id")
        return self


class _Route(Foreign):
    caregiver_id: Name
    locations: tuple[_Location, ...] | None = None


class _File(Foreign):
    routes: tuple[_Route, ...]
    global_ordering: Any = None


def recognises(document: Document) -> bool:
    routes = document.fields.get("routes")
    return isinstance(routes, list) and any(
        isinstance(each, dict) and "caregiver_id" in each for each in routes
    )


def read(document: Document, instance: Instance) -> Plan:
    file = validate(_File, document.fields)
    calls = [call for route in file.routes for call in route.locations or ()]
    stops = dict(zip(map(id, calls), _stops(calls, instance), strict=True))
    return Plan(
        routes=tuple(
            Route(worker=route.caregiver_id, stops=tuple(stops[id(call)] for call in route.locations or ()))
            for route in file.routes
        )
    )


def _stops(calls: list[_Location], instance: Instance) -> list[Stop]:
    """Where a patient needs one service twice, the later call takes the second role."""
    roles = {(visit.id, job.id) for visit in instance.visits for job in visit.jobs}
    seen, stops = Counter[tuple[str, str]](), {}
    for index, call in sorted(enumerate(calls), key=lambda item: item[1].arrival_time):
        patient, role = call.patient or call.patient_id or "", call.service or call.service_id or ""
        seen[patient, role] += 1
        if (patient, repeat := f"{role}#{seen[patient, role]}") in roles:
            role = repeat
        stops[index] = Stop(visit=patient, role=role, start=call.arrival_time)
    return [stops[index] for index in range(len(calls))]


def write(instance: Instance, plan: Plan) -> str:
    """Every carer gets a route, idle ones too: the authors' validator wants that."""
    jobs = {(visit.id, job.id): job for visit in instance.visits for job in visit.jobs}
    stops_of = {route.worker: route.stops for route in plan.routes}

    def location(stop: Stop) -> dict[str, Any]:
        service = stop.role.removesuffix("#2")
        return {
            "patient": stop.visit,
            "service": service if (stop.visit, service) in jobs else stop.role,
            "arrival_time": stop.start,
            "departure_time": stop.start + jobs[stop.visit, stop.role].duration,
        }

    in_time_order = sorted(
        (stop for stops in stops_of.values() for stop in stops), key=lambda stop: stop.start
    )
    content = {
        "routes": [
            {"caregiver_id": worker.id, "locations": [location(stop) for stop in stops_of.get(worker.id, ())]}
            for worker in instance.workers
        ],
        "global_ordering": list(dict.fromkeys(stop.visit for stop in in_time_order)),
    }
    return dump_json(content) + "\n"
