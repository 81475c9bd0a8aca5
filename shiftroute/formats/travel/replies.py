"""The table replies of OSRM, openrouteservice and Valhalla, as those servers send them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from shiftroute.errors import InputError, quote, unknown
from shiftroute.problems.arrays import Floats
from shiftroute.problems.schema.fields import MAX_AMOUNT

_MILE = 1.609344
_KILOMETRES = {"m": 0.001, "km": 1.0, "kilometers": 1.0, "mi": _MILE, "miles": _MILE}
_VALHALLA = "sources_to_targets"
# OSRM can give a distance just below 0 between two points on one stretch of road.
_ROUNDING = 10
_NUMBERS = {int, float, type(None)}


class Reply(NamedTuple):
    """NaN stands for a leg with no route, and for a point that is not known."""

    minutes: Floats | None
    kilometres: Floats | None
    sources: Floats | None
    """For each row, the longitude and latitude of the point on a road that stood for its place."""
    destinations: Floats | None


def parse_reply(fields: Mapping[str, Any]) -> Reply:
    if fault := fault_in(fields):
        raise InputError(f"is an error from the server, not a table: {fault}; ask the server again")
    is_valhalla = _VALHALLA in fields
    tables = _tables_of_valhalla(fields[_VALHALLA]) if is_valhalla else fields
    seconds, distances = (_matrix(key, tables.get(key)) for key in ("durations", "distances"))
    if seconds is None and distances is None:
        raise InputError(
            f'has no "durations", "distances" or "{_VALHALLA}"; give the reply to a table or matrix request'
        )
    if seconds is not None and distances is not None and seconds.shape != distances.shape:
        raise InputError("has durations and distances of different sizes; give the reply as it was sent")
    return Reply(
        None if seconds is None else seconds / 60,
        None if distances is None else distances * _unit_of(fields, is_valhalla),
        _points(fields.get("sources")),
        _points(fields.get("targets" if is_valhalla else "destinations")),
    )


def fault_in(fields: Mapping[str, Any]) -> str | None:
    if fields.get("code", "Ok") != "Ok":
        return quote(f"{fields['code']}: {fields.get('message', '')}", 200)
    error = fields.get("error")
    return error and quote(error.get("message", error) if isinstance(error, dict) else error, 200)


def _tables_of_valhalla(table: Any) -> Mapping[str, Any]:
    """Its verbose form has an object for each leg."""
    if isinstance(table, dict):
        return table
    try:
        return {
            name: [[leg[key] for leg in row] for row in table]
            for name, key in (("durations", "time"), ("distances", "distance"))
        }
    except (TypeError, KeyError):
        remedy = "give the reply as it was sent"
        raise InputError(f'{_VALHALLA}: is not rows of legs with "time" and "distance"; {remedy}') from None


def _unit_of(fields: Mapping[str, Any], is_valhalla: bool) -> float:
    """In kilometres. openrouteservice repeats the request, and OSRM has only metres."""
    asked: Any = fields
    for key in () if is_valhalla else ("metadata", "query"):
        asked = inner if isinstance(inner := asked.get(key), dict) else {}
    if (unit := str(asked.get("units", "km" if is_valhalla else "m")).lower()) not in _KILOMETRES:
        raise InputError(f"units: {unknown('unit', unit, _KILOMETRES)}")
    return _KILOMETRES[unit]


def _matrix(key: str, rows: Any) -> Floats | None:
    if rows is None:
        return None
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        raise InputError(f"{key}: {quote(rows)} is not a list of rows; give the reply as it was sent")
    for at, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{key}[{at}]: has {len(row)} values, and the first row {len(rows[0])}; complete it"
            )
        if not _is_in_range(row):
            column = next(column for column, each in enumerate(row) if not _is_in_range([each]))
            remedy = f"use 0 to {MAX_AMOUNT:,}, or null for no route"
            raise InputError(f"{key}[{at}][{column}]: {quote(row[column])} is no length of a leg; {remedy}")
    return np.maximum(0, np.array(rows, dtype=float))


def _is_in_range(row: list[Any]) -> bool:
    return set(map(type, row)) <= _NUMBERS and all(
        -_ROUNDING < each <= MAX_AMOUNT for each in filter(None, row)
    )


def _points(waypoints: Any) -> Floats | None:
    if not isinstance(waypoints, list):
        return None
    if len(waypoints) == 1 and isinstance(waypoints[0], list):  # as older versions of Valhalla nest them
        waypoints = waypoints[0]
    return np.array(list(map(_point, waypoints))).reshape(-1, 2)


def _point(waypoint: Any) -> tuple[float, float]:
    try:
        lon, lat = waypoint.get("location") or (waypoint["lon"], waypoint["lat"])
        return float(lon), float(lat)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        return np.nan, np.nan
