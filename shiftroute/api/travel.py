"""Fills an instance's matrices with travel by road."""

from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from shiftroute.api.plan_files import FilePath
from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.text import naming
from shiftroute.formats.travel.matching import require_near_roads
from shiftroute.formats.travel.osrm import Progress, Server
from shiftroute.formats.travel.replies import Reply
from shiftroute.formats.travel.tables import read_table
from shiftroute.notices import collecting, warn
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.plausibility.findings import warning
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.travel.places import Place, Travel, as_matrix, require_degrees
from shiftroute.problems.travel.profiles import Profile

Instance = TypeVar("Instance", bound=BaseInstance)

# Two such matrices stay well within the size of a file that can be read back.
MAX_PLACES = 3_000


def with_travel(
    instance: Instance,
    table: FilePath | None = None,
    *,
    osrm: str | None = None,
    profile: str | None = None,
    refresh: bool = False,
) -> Instance:
    """A copy of a routing instance with travel by road, in minutes and kilometres. Give `table` or `osrm`.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        table: A saved reply of OSRM, Valhalla or openrouteservice, or a table with a row for each leg.
        osrm: The address of an OSRM server, which is sent the places' coordinates.
        profile: In home care, the profile that gets this travel. By default, those without a profile do.
        refresh: Asks the server again for what is in the cache.
    """
    return filled(instance, source_of(table, osrm, refresh), profile)


def source_of(table: FilePath | None, osrm: str | None, refresh: bool) -> Path | Server:
    if table is not None and osrm is None:
        return Path(table)
    if osrm is not None and table is None:
        return Server(osrm, refresh)
    raise InputError("travel comes from one source; give either --osrm URL or --table FILE")


def places_of(instance: BaseInstance) -> tuple[Place, ...]:
    if not isinstance(getattr(instance, "travel", None), Travel):
        raise InputError(f"a {instance.problem} instance has no travel; give one with places")
    places: tuple[Place, ...] = cast(Any, instance).places
    if len(places) > MAX_PLACES:
        raise InputError(
            f"places: has {len(places):,}, and road travel takes {MAX_PLACES:,}; split the area up"
        )
    return places


def filled(
    instance: Instance,
    source: Path | Server,
    profile: str | None,
    progress: Progress = lambda done, total: None,
) -> Instance:
    places = places_of(instance)
    fields = {name: getattr(instance, name) for name in instance.model_fields_set}
    if profile is not None:
        _require_profile(instance, profile)
    with collecting() as notices:
        reply = _reply(source, places, progress)
        _warn_of_gaps(reply, places)
        given = {"minutes": reply.minutes, "distances": reply.kilometres}
        matrices = {key: None if legs is None else as_matrix(legs.round(3)) for key, legs in given.items()}
        if profile is None:
            fields["travel"] = vars(vars(instance)["travel"]) | matrices
        if "profiles" in fields:
            fields["profiles"] = [
                vars(each) | (matrices if each.id == profile else _stale(each, places))
                for each in fields["profiles"]
            ]
        changed = validate(type(instance), fields).with_settled(instance.settled)
        for each in changed.warnings():
            warn(each)
    return changed.with_notices(notices)


def _require_profile(instance: BaseInstance, profile: str) -> None:
    if "profiles" not in type(instance).model_fields:
        raise InputError(f"--profile: a {instance.problem} instance has no profiles; leave it out")
    if profile not in (known := [each.id for each in vars(instance)["profiles"]]):
        raise InputError(f"--profile: {unknown('profile', profile, known)}")


def _stale(profile: Profile, places: tuple[Place, ...]) -> dict[str, None]:
    """Its matrices, if they are of other places."""
    if all(len(each) == len(places) for each in (profile.minutes, profile.distances) if each):
        return {}
    warn(f"The profile {quote(profile.id)} was filled for other places. Until refilled it goes by its speed.")
    return {"minutes": None, "distances": None}


def _reply(source: Path | Server, places: tuple[Place, ...], progress: Progress) -> Reply:
    if isinstance(source, Path):
        with naming(source):
            return read_table(source, places)
    require_degrees(places, "a server")
    reply = source.table(places, progress)
    with naming(source.name):
        require_near_roads(reply, places)
    return reply


def _warn_of_gaps(reply: Reply, places: tuple[Place, ...]) -> None:
    if reply.kilometres is None:
        warn("The table has no distances, so its minutes stand in for them. A profile keeps the usual ones.")
    if reply.minutes is None:
        warn("The table has no times, so they come from its distances and the speed.")
    holes = np.isnan(sum(each for each in (reply.minutes, reply.kilometres) if each is not None))
    np.fill_diagonal(holes, False)
    missing = np.maximum(holes.sum(axis=0), holes.sum(axis=1))
    cut_off = np.flatnonzero(2 * missing > len(places) - 1).tolist()
    doubt, remedy = (
        "These places have no route to or from most others",
        "Check their coordinates, and the map.",
    )
    for each in warning(cut_off, lambda at: quote(places[at].id), doubt, remedy):
        warn(each)
