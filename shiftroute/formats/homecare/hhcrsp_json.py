"""HHCRSP instances in the JSON form of Ceschia, Di Gaspero, Rosati and Schaerf."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from shiftroute.errors import nearest, quote, unknown
from shiftroute.formats.document import Document
from shiftroute.notices import warn
from shiftroute.problems.homecare import Instance
from shiftroute.problems.schema.fields import (
    AnyCase,
    FieldError,
    Interval,
    Lag,
    Matrix,
    Minutes,
    Name,
    Number,
    Record,
    require_known,
    require_square,
    require_unique,
)
from shiftroute.problems.schema.validation import validate

# Later dialects add these rules. To ignore one would be to solve another problem.
_UNSUPPORTED = {
    "arrival_point",
    "departing_point",
    "departing_points",
    "incompatible_caregivers",
    "lunch_break",
    "lunch_breaks",
    "optional",
    "preferred_caregivers",
    "starting_point_id",
    "terminal_points",
    "time_windows",
    "working_shift",
}
_Location = Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)] | None


class Foreign(Record):
    """Other people's files may carry keys of their own: those are passed over, unless they look meant."""

    model_config = ConfigDict(extra="ignore")

    @classmethod
    def on_unknown_key(cls, key: str) -> None:
        if key in _UNSUPPORTED:
            raise ValueError(
                f"{quote(key)} is a rule of an extended HHCRSP format, which is not read; remove it"
            )
        if nearest(key, cls.model_fields, likeness=0.85):
            raise ValueError(unknown("key", key, cls.model_fields))
        warn(f"Ignoring the key {quote(key)}, which is not part of the HHCRSP format.")


class _Need(Foreign):
    service: Name
    duration: Minutes | None = None


class _Synchronization(Foreign):
    type: Annotated[Literal["simultaneous", "sequential"], AnyCase]
    distance: Lag | None = None

    @model_validator(mode="after")
    def _has_its_lag(self) -> Self:
        if self.type == "sequential" and self.distance is None:
            raise FieldError(("distance",), "is missing; give [min, max] minutes between the two starts")
        return self


class _Patient(Foreign):
    id: Name
    location: _Location = None
    time_window: Interval
    required_caregivers: Annotated[tuple[_Need, ...], Field(min_length=1, max_length=2)]
    synchronization: _Synchronization | None = None

    @model_validator(mode="after")
    def _pairs_are_synchronised(self) -> Self:
        if len(self.required_caregivers) == 2 and self.synchronization is None:
            raise FieldError(("synchronization",), "is missing; say how the two services are timed")
        return self


class _Service(Foreign):
    id: Name
    default_duration: Minutes | None = None


class _Caregiver(Foreign):
    id: Name
    abilities: tuple[Name, ...]


class _Office(Foreign):
    id: Name
    location: _Location = None


class _File(Foreign):
    name: str | None = None
    area: Any = None
    patients: tuple[_Patient, ...]
    services: tuple[_Service, ...]
    caregivers: Annotated[tuple[_Caregiver, ...], Field(min_length=1)]
    central_offices: Annotated[tuple[_Office, ...], Field(min_length=1, max_length=1)]
    distances: Matrix

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("patients", "services", "caregivers"):
            require_unique((item.id for item in getattr(self, key)), key)
        require_square(self.distances, len(self.patients) + 1, "the office, then each patient", "distances")
        defaults = {service.id: service.default_duration for service in self.services}
        for index, caregiver in enumerate(self.caregivers):
            for ability in caregiver.abilities:
                require_known("service", ability, defaults, "caregivers", index, "abilities")
        for index, patient in enumerate(self.patients):
            for position, need in enumerate(patient.required_caregivers):
                where = ("patients", index, "required_caregivers", position)
                require_known("service", need.service, defaults, *where, "service")
                if need.duration is None and defaults[need.service] is None:
                    raise FieldError(
                        (*where, "duration"), "is missing, and the service has no default; add one"
                    )
        return self


def recognises(document: Document) -> bool:
    """Later formats have patients and caregivers too, but other depots."""
    keys = document.fields.keys()
    has_other_depots = not keys.isdisjoint({"terminal_points", "departing_points"})
    return "central_offices" in keys or ({"patients", "caregivers"} <= keys and not has_other_depots)


def read(document: Document) -> Instance:
    return from_fields(document.fields)


def from_fields(fields: dict[str, Any]) -> Instance:
    file = validate(_File, fields)
    office, patient_ids = file.central_offices[0].id, {patient.id for patient in file.patients}
    while office in patient_ids:
        office = f"office {office}"
    defaults = {service.id: service.default_duration for service in file.services}
    places = [_place(patient.id, patient.location) for patient in file.patients]
    content = {
        "name": (file.name or "").strip()[:200] or None,
        "places": [_place(office, file.central_offices[0].location), *places],
        "workers": [{"id": each.id, "start": office, "skills": each.abilities} for each in file.caregivers],
        "visits": [_visit(patient, defaults) for patient in file.patients],
        "travel": {"minutes": file.distances},
        "rules": {"unassigned": "hard"},
        "weights": dict.fromkeys(("operating", "total_lateness", "worst_lateness"), 1 / 3),
    }
    return validate(Instance, content)


def role_ids(services: Iterable[str]) -> list[str]:
    """A role is named after its service; a patient's second call for the same one is "s1#2"."""
    seen, ids = Counter[str](), []
    for service in services:
        seen[service] += 1
        ids.append(service if seen[service] == 1 else f"{service}#{seen[service]}")
    return ids


def _place(name: str, location: tuple[float, ...] | None) -> dict[str, Any]:
    return {"id": name, **dict(zip("xy", location or (), strict=False))}


def _visit(patient: _Patient, defaults: dict[str, float | None]) -> dict[str, Any]:
    needs, timing = patient.required_caregivers, patient.synchronization
    roles: list[dict[str, Any]] = [
        {
            "id": name,
            "skills": [need.service],
            "duration": defaults[need.service] if need.duration is None else need.duration,
        }
        for name, need in zip(role_ids(need.service for need in needs), needs, strict=True)
    ]
    if len(roles) == 2 and timing and timing.type == "sequential":
        roles[1]["lag"] = timing.distance
    return {"id": patient.id, "place": patient.id, "window": patient.time_window, "roles": roles}
