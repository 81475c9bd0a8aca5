"""A reply names no places, so its points on the road show whether its rows are those of the instance."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from shiftroute.errors import InputError, quote
from shiftroute.formats.travel.replies import Reply
from shiftroute.notices import warn
from shiftroute.problems.arrays import Floats
from shiftroute.problems.plausibility.findings import warning
from shiftroute.problems.travel.places import EARTH_RADIUS_KM, Place

# In kilometres: by how much a server may pass over the nearest road, as it does a private one.
_NOT_THE_NEAREST = 0.15
_FAR_FROM_A_ROAD, _OFF_THE_MAP = 0.5, 5.0
_IN_ORDER = "ask for all places, in the order of the instance"


def require_same_places(reply: Reply, places: Sequence[Place]) -> None:
    for matrix in (each for each in (reply.minutes, reply.kilometres) if each is not None):
        if matrix.shape != (len(places), len(places)):
            size = "{} rows and {} columns".format(*matrix.shape)
            raise InputError(f"has {size}, and the instance has {len(places)} places; {_IN_ORDER}")
    for line, points in (("row", reply.sources), ("column", reply.destinations)):
        if points is not None and len(points) == len(places):
            _require_in_order(line, points, places)


def _require_in_order(line: str, points: Floats, places: Sequence[Place]) -> None:
    own, given = _in_space(_degrees(places)), _in_space(points)
    off = np.linalg.norm(own - given, axis=1)
    if not len(known := np.flatnonzero(np.isfinite(off))):
        return
    least, nearest = KDTree(given[known]).query(own[known])
    if (least < _OFF_THE_MAP).any() and (passed_over := off[known] > 2 * least + _NOT_THE_NEAREST).any():
        at = passed_over.argmax()
        fault = f"the place {quote(places[known[at]].id)} is number {known[at] + 1}"
        raise InputError(f"{fault}, but lies at the reply's {line} {known[nearest[at]] + 1}; {_IN_ORDER}")


def require_near_roads(reply: Reply, places: Sequence[Place]) -> None:
    """A server moves each place to its nearest road, however far that is."""
    if reply.sources is None or len(reply.sources) != len(places):
        return
    off = np.linalg.norm(_in_space(_degrees(places)) - _in_space(reply.sources), axis=1)

    def worded(at: int) -> str:
        return f"{quote(places[at].id)} ({off[at]:,.1f} km)"

    if 2 * np.count_nonzero(off > _OFF_THE_MAP) > np.count_nonzero(np.isfinite(off)):
        remedy = "check that the map covers them, and that latitude and longitude are not swapped"
        raise InputError(
            f"most places are far from its roads, such as {worded(int(np.nanargmax(off)))}; {remedy}"
        )
    far = sorted(np.flatnonzero(off > _FAR_FROM_A_ROAD).tolist(), key=lambda at: -off[at])
    remedy = "Their travel is that of the nearest road; check their coordinates, and the map."
    for each in warning(far, worded, "These places are far from a road", remedy):
        warn(each)


def _degrees(places: Sequence[Place]) -> Floats:
    return np.array([(place.lon, place.lat) for place in places], dtype=float)


def _in_space(degrees: Floats) -> Floats:
    lon, lat = np.radians(np.where(np.isfinite(degrees), degrees, np.nan)).T
    return EARTH_RADIUS_KM * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
