"""What the two public JSON formats of home care, HHCRSP and UHHC, have in common."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from shiftroute.errors import nearest, quote, unknown
from shiftroute.notices import warn
from shiftroute.problems.schema.fields import FieldError, Minutes, Name, Number, Record, require_known

Location = Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)] | None

# Rules of one dialect or another. To ignore one would be to solve another problem.
_RULES = {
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
    "transportation_mode",
    "working_shift",
}


class Foreign(Record):
    """Other people's files may carry keys of their own: those are passed over, unless they look meant."""

    model_config = ConfigDict(extra="ignore")

    @classmethod
    def on_unknown_key(cls, key: str) -> None:
        if key in _RULES:
            raise ValueError(
                f"{quote(key)} is a rule of an extended HHCRSP format, which is not read here; remove it"
            )
        if nearest(key, cls.model_fields, likeness=0.85):
            raise ValueError(unknown("key", key, cls.model_fields))
        warn(f"Ignoring the key {quote(key)}, which is not part of the HHCRSP format.")


class Need(Foreign):
    service: Name
    duration: Minutes | None = None


class Service(Foreign):
    id: Name
    default_duration: Minutes | None = None


def require_services(
    services: Sequence[Service], abilities: Iterable[Sequence[str]], needs: Iterable[Sequence[Need]], key: str
) -> None:
    """`abilities` go by caregiver, and `needs` by patient, who has them under `key`."""
    defaults = {service.id: service.default_duration for service in services}
    for index, own in enumerate(abilities):
        for ability in own:
            require_known("service", ability, defaults, "caregivers", index, "abilities")
    for index, wanted in enumerate(needs):
        for position, need in enumerate(wanted):
            where = ("patients", index, key, position)
            require_known("service", need.service, defaults, *where, "service")
            if need.duration is None and defaults[need.service] is None:
                raise FieldError((*where, "duration"), "is missing, and the service has no default; add one")


def roles_of(needs: Sequence[Need], services: Sequence[Service]) -> list[dict[str, Any]]:
    def minutes(need: Need) -> float | None:
        usual = (each.default_duration for each in services if each.id == need.service)
        return next(usual) if need.duration is None else need.duration

    ids = role_ids(need.service for need in needs)
    return [
        {"id": name, "skills": [need.service], "duration": minutes(need)}
        for name, need in zip(ids, needs, strict=True)
    ]


def role_ids(services: Iterable[str]) -> list[str]:
    """A role is named after its service; a patient's second call for the same one is "s1#2"."""
    seen, ids = Counter[str](), []
    for service in services:
        seen[service] += 1
        ids.append(service if seen[service] == 1 else f"{service}#{seen[service]}")
    return ids


def place_of(name: str, location: tuple[float, ...] | None) -> dict[str, Any]:
    return {"id": name, **dict(zip("xy", location or (), strict=False))}
