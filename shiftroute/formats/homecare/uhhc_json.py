"""Instances of the unified home-care benchmark (UHHC) of Ceschia et al. (2026)."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from shiftroute.errors import InputError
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
    MAX_MINUTES,
    Amount,
    AnyCase,
    FieldError,
    Matrix,
    Minutes,
    Name,
    require_at_most,
    require_known,
    require_square,
    require_unique,
)
from shiftroute.problems.schema.validation import validate

HARD = "HARD"
_Term = Amount | Literal["HARD"] | None
_Index = Annotated[int, Field(ge=0, strict=True)]


class _Span(Foreign):
    start: Minutes
    end: Minutes

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_at_most(self, "start", "end")
        return self


class _Lunch(_Span):
    min_duration: Minutes


class _Distance(Foreign):
    min: Minutes
    max: Minutes


class _Synchronization(Foreign):
    type: Annotated[Literal["simultaneous", "sequential", "independent"], AnyCase]
    distance: _Distance | None = None

    @model_validator(mode="after")
    def _has_its_lag(self) -> Self:
        if self.type == "sequential" and self.distance is None:
            raise FieldError(("distance",), "is missing; give the min and max minutes between the two starts")
        return self


class _Site(Foreign):
    id: Name
    distance_matrix_index: _Index
    location: Location = None


class _Patient(_Site):
    required_services: Annotated[tuple[Need, ...], Field(min_length=1, max_length=2)]
    time_windows: Annotated[tuple[_Span, ...], Field(min_length=1)]
    synchronization: _Synchronization | None = None
    optional: bool | None = None
    preferred_caregivers: tuple[Name, ...] | None = None
    incompatible_caregivers: tuple[Name, ...] | None = None


class _Service(Service):
    type: Any = None


class _Caregiver(Foreign):
    id: Name
    abilities: tuple[Name, ...]
    departing_point: Name
    arrival_point: Name | None = None
    working_shift: _Span | None = None
    lunch_break: bool | None = None


class _Costs(Foreign):
    travel_time: Amount | None = None
    total_tardiness: _Term = None
    highest_tardiness: _Term = None
    total_waiting_time: Amount | None = None
    total_extra_time: _Term = None
    max_idle_time: Amount | None = None
    workload_balance: Amount | None = None
    working_time: _Term = None
    caregiver_preferences: _Term = None
    optional_patients: _Term = None
    missed_lunch_break: Amount | None = None
    max_waiting_time: _Term = None
    qualification: _Term = None
    incompabilities: _Term = None

    @classmethod
    def on_unknown_key(cls, key: str) -> None:
        """To pass over a cost would be to solve another problem."""
        super(Foreign, cls).on_unknown_key(key)

    @model_validator(mode="after")
    def _is_supported(self) -> Self:
        if self.max_waiting_time:
            raise FieldError(("max_waiting_time",), "is a cost that is not supported; remove it")
        for key in ("qualification", "incompabilities"):
            if getattr(self, key) not in (None, HARD):
                raise FieldError((key,), f'is supported only as a hard rule; write "{HARD}"')
        return self

    def weight(self, key: str) -> float:
        return 0.0 if (value := getattr(self, key)) in (None, HARD) else float(value)


class _Metadata(Foreign):
    cost_components: _Costs
    time_window_met: Annotated[Literal["at_service_start", "at_service_end"], AnyCase] = "at_service_start"
    name: str | None = None
    origin: str | None = None
    horizon: Any = None
    area: Any = None
    generator_info: Any = None


class _File(Foreign):
    metadata: _Metadata
    distances: Matrix
    terminal_points: Annotated[tuple[_Site, ...], Field(min_length=1)]
    caregivers: Annotated[tuple[_Caregiver, ...], Field(min_length=1)]
    patients: tuple[_Patient, ...]
    services: tuple[_Service, ...]
    lunch_breaks: _Lunch | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("terminal_points", "patients", "services", "caregivers"):
            require_unique((item.id for item in getattr(self, key)), key)
        require_square(self.distances, size := len(self.distances), "one for each row", "distances")
        for key in ("terminal_points", "patients"):
            for index, site in enumerate(getattr(self, key)):
                if site.distance_matrix_index >= size:
                    raise FieldError(
                        (key, index, "distance_matrix_index"), f"must be below {size}, the matrix's size"
                    )
        needs = [patient.required_services for patient in self.patients]
        require_services(
            self.services, [each.abilities for each in self.caregivers], needs, "required_services"
        )
        self._require_known_names()
        return self

    def _require_known_names(self) -> None:
        points, carers = ({each.id for each in items} for items in (self.terminal_points, self.caregivers))
        for index, carer in enumerate(self.caregivers):
            for key in ("departing_point", "arrival_point"):
                require_known("terminal point", getattr(carer, key), points, "caregivers", index, key)
            if carer.lunch_break and self.lunch_breaks is None:
                raise FieldError(("lunch_breaks",), "is missing, and a caregiver has a lunch break; add it")
        for index, patient in enumerate(self.patients):
            for key in ("preferred_caregivers", "incompatible_caregivers"):
                for name in getattr(patient, key) or ():
                    require_known("caregiver", name, carers, "patients", index, key)

    @property
    def costs(self) -> _Costs:
        return self.metadata.cost_components

    @property
    def by_end(self) -> bool:
        return self.metadata.time_window_met == "at_service_end"


def recognises(document: Document) -> bool:
    return {"patients", "terminal_points"} <= document.fields.keys()


def read(document: Document) -> Instance:
    file = validate(_File, document.fields)
    patients, sites = {each.id for each in file.patients}, [*file.terminal_points, *file.patients]
    depots = {
        each.id: f"terminal {each.id}" if each.id in patients else each.id for each in file.terminal_points
    }
    ids, rows = (
        [*depots.values(), *(each.id for each in file.patients)],
        [each.distance_matrix_index for each in sites],
    )
    is_punctual = HARD in (file.costs.total_tardiness, file.costs.highest_tardiness)
    content = {
        "name": (file.metadata.name or "").strip()[:200] or None,
        "places": [place_of(name, site.location) for name, site in zip(ids, sites, strict=True)],
        "travel": {"minutes": [[file.distances[row][column] for column in rows] for row in rows]},
        "workers": [_worker(file, each, depots) for each in file.caregivers],
        "visits": [_visit(file, each) for each in file.patients],
        "refusals": [
            {"client": each.id, "worker": name} for each in file.patients for name in _refused(file, each)
        ],
        "breaks": _lunch(file),
        "rules": {"lateness": "hard" if is_punctual else "soft"},
        **_costs(file),
    }
    return validate(Instance, content)


def _worker(file: _File, carer: _Caregiver, depots: dict[str, str]) -> dict[str, Any]:
    """Bazirha's carers leave as their shift begins."""
    worker: dict[str, Any] = {
        "id": carer.id,
        "skills": carer.abilities,
        "start": depots[carer.departing_point],
    }
    worker["end"] = depots[carer.arrival_point or carer.departing_point]
    worker["contract"] = "working time" if file.costs.weight("working_time") else None
    if shift := carer.working_shift:
        is_strict = HARD in (file.costs.total_extra_time, file.costs.working_time)
        worker |= {"shift": (shift.start, shift.end), "max_overtime": 0 if is_strict else MAX_MINUTES}
        worker["fixed_start"] = (file.metadata.origin or "").startswith("bazirha")
    return worker


def _visit(file: _File, patient: _Patient) -> dict[str, Any]:
    roles, timing = roles_of(patient.required_services, file.services), patient.synchronization
    is_linked = len(roles) == 2 and timing is not None and timing.type != "independent"
    if len(roles) == 2:
        roles[1]["independent"] = not is_linked
        if timing and timing.type == "sequential" and timing.distance:
            roles[1]["lag"] = timing.distance.min, timing.distance.max
    windows = [(each.start, each.end) for each in patient.time_windows]
    return {
        "id": patient.id,
        "place": patient.id,
        "client": patient.id,
        **({"window": windows[0]} if len(windows) == 1 else {"windows": windows}),
        "met_by": "end" if file.by_end else "start",
        "roles": roles,
        "different_workers": is_linked,
        "mandatory": not patient.optional or file.costs.optional_patients == HARD,
        "preferred_workers": dict.fromkeys(patient.preferred_caregivers or (), 1),
    }


def _refused(file: _File, patient: _Patient) -> list[str]:
    wanted = patient.preferred_caregivers if file.costs.caregiver_preferences == HARD else None
    others = (each.id for each in file.caregivers if wanted and each.id not in wanted)
    return list(dict.fromkeys([*(patient.incompatible_caregivers or ()), *others]))


def _lunch(file: _File) -> list[dict[str, Any]]:
    """Even an unused carer misses it, and it may be at any patient's."""
    workers = [each.id for each in file.caregivers if each.lunch_break]
    if not (workers and (lunch := file.lunch_breaks)):
        return []
    if (last := lunch.end - file.by_end * lunch.min_duration) < lunch.start:
        raise InputError("lunch_breaks: min_duration does not fit between start and end; shorten it")
    rule = {"duration": lunch.min_duration, "window": (lunch.start, last), "workers": workers}
    return [rule | {"penalty": file.costs.weight("missed_lunch_break"), "always": True, "detour": True}]


def _costs(file: _File) -> dict[str, Any]:
    """Working time is travel and care, so it adds to the weight of travel, and pays care by the hour."""
    weight = file.costs.weight
    operating = weight("travel_time") + weight("working_time")
    wage = [{"id": "working time", "hourly_rate": 60 * weight("working_time") / (operating or 1)}]
    weights = {
        "operating": operating,
        "preference": weight("caregiver_preferences"),
        "availability": 0,
        "unassigned": weight("optional_patients"),
        "total_lateness": weight("total_tardiness"),
        "worst_lateness": weight("highest_tardiness"),
        "overtime": weight("total_extra_time"),
        "waiting": weight("total_waiting_time"),
        "worst_idle": weight("max_idle_time"),
        "imbalance": weight("workload_balance"),
    }
    return {"weights": weights, "contracts": wage if weight("working_time") else []}
