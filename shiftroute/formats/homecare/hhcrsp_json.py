"""HHCRSP instances in the JSON form of Ceschia, Di Gaspero, Rosati and Schaerf."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from shiftroute.formats.document import Document
from shiftroute.formats.homecare.foreign import (
    Foreign,
    Location,
    Need,
    Service,
    place_of,
    require_services,
    roles_of,
)
from shiftroute.problems.homecare import Instance
from shiftroute.problems.schema.fields import (
    AnyCase,
    FieldError,
    Interval,
    Lag,
    Matrix,
    Name,
    require_square,
    require_unique,
)
from shiftroute.problems.schema.validation import validate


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
    location: Location = None
    time_window: Interval
    required_caregivers: Annotated[tuple[Need, ...], Field(min_length=1, max_length=2)]
    synchronization: _Synchronization | None = None

    @model_validator(mode="after")
    def _pairs_are_synchronised(self) -> Self:
        if len(self.required_caregivers) == 2 and self.synchronization is None:
            raise FieldError(("synchronization",), "is missing; say how the two services are timed")
        return self


class _Caregiver(Foreign):
    id: Name
    abilities: tuple[Name, ...]


class _Office(Foreign):
    id: Name
    location: Location = None


class _File(Foreign):
    name: str | None = None
    area: Any = None
    patients: tuple[_Patient, ...]
    services: tuple[Service, ...]
    caregivers: Annotated[tuple[_Caregiver, ...], Field(min_length=1)]
    central_offices: Annotated[tuple[_Office, ...], Field(min_length=1, max_length=1)]
    distances: Matrix

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("patients", "services", "caregivers"):
            require_unique((item.id for item in getattr(self, key)), key)
        require_square(self.distances, len(self.patients) + 1, "the office, then each patient", "distances")
        needs = [patient.required_caregivers for patient in self.patients]
        require_services(
            self.services, [each.abilities for each in self.caregivers], needs, "required_caregivers"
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
    places = [place_of(patient.id, patient.location) for patient in file.patients]
    content = {
        "name": (file.name or "").strip()[:200] or None,
        "places": [place_of(office, file.central_offices[0].location), *places],
        "workers": [{"id": each.id, "start": office, "skills": each.abilities} for each in file.caregivers],
        "visits": [_visit(patient, file.services) for patient in file.patients],
        "travel": {"minutes": file.distances},
        "rules": {"unassigned": "hard"},
        "weights": dict.fromkeys(("operating", "total_lateness", "worst_lateness"), 1 / 3),
    }
    return validate(Instance, content)


def _visit(patient: _Patient, services: tuple[Service, ...]) -> dict[str, Any]:
    roles, timing = roles_of(patient.required_caregivers, services), patient.synchronization
    if len(roles) == 2 and timing and timing.type == "sequential":
        roles[1]["lag"] = timing.distance
    return {"id": patient.id, "place": patient.id, "window": patient.time_window, "roles": roles}
