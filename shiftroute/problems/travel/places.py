"""Places and the travel between them, as every routing problem's instance gives them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from shiftroute.errors import InputError, quote
from shiftroute.problems.arrays import Floats
from shiftroute.problems.schema.fields import (
    MAX_AMOUNT,
    Amount,
    FieldError,
    Matrix,
    Name,
    Number,
    Record,
    Remark,
    report,
    require_square,
)

EARTH_RADIUS_KM = 6371.0088

Matrices = Literal["travel", "profiles"]
_to_be_replaced: ContextVar[tuple[Matrices, ...]] = ContextVar("to_be_replaced", default=())


class Place(Record):
    """An address. It needs coordinates unless travel is given as a matrix."""

    id: Name
    x: Number | None = None
    """Kilometres east, on a plane."""
    y: Number | None = None
    """Kilometres north, on a plane."""
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    address: Remark = None
    """Printed on the workers' sheets. It is not looked up."""
    notes: Remark = None
    """Printed at each stop here, as in: side door."""

    def notes_with(self, others: str | None) -> str:
        return "\n".join(filter(None, (others, self.notes)))

    @model_validator(mode="before")
    @classmethod
    def _degrees_in_order(cls, data: Any) -> Any:
        """Names the likely cause of a latitude that is out of range."""
        lat, lon = (data.get("lat"), data.get("lon")) if isinstance(data, dict) else (None, None)
        if isinstance(lat, int | float) and isinstance(lon, int | float) and 90 < abs(lat) <= MAX_AMOUNT:
            cause = "degrees need their decimal point, and kilometres on a plane go in x and y"
            if abs(lat) <= 180 and abs(lon) <= 90:
                cause = f"latitude and longitude look swapped, so write lat {lon:.10g} and lon {lat:.10g}"
            raise FieldError(
                ("lat",), f"{lat:.10g} is too {'large' if lat > 0 else 'small'} for a latitude; {cause}"
            )
        return data

    @model_validator(mode="after")
    def _one_pair_of_coordinates(self) -> Self:
        given = [key for key in ("x", "y", "lat", "lon") if getattr(self, key) is not None]
        if given not in ([], ["x", "y"], ["lat", "lon"]):
            raise ValueError(f"has {' and '.join(given)}; give either x and y, or lat and lon")
        return self


class Travel(Record):
    """Matrices have a row (from) and a column (to) for each place, in the order of `places`.

    A null in either matrix means that there is no route for that leg. On the diagonal it means 0.
    """

    speed: Annotated[Amount, Field(ge=0.001)] = 30.0
    """Units of distance an hour. Used where `minutes` is not given."""
    distances: Matrix | None = None
    """Default: `minutes` if given, otherwise straight lines between coordinates."""
    minutes: Matrix | None = None


def as_matrix(legs: Floats) -> Matrix:
    """NaN is a leg with no route."""
    matrix: Matrix = np.where(np.isnan(legs), np.array(None), legs).tolist()
    return matrix


@contextmanager
def replacing_travel(*which: Matrices) -> Iterator[None]:
    """An instance that is read inside the block may lack these matrices, or have those of other places."""
    token = _to_be_replaced.set(which)
    try:
        yield
    finally:
        _to_be_replaced.reset(token)


def is_travel_replaced(which: Matrices = "travel") -> bool:
    return which in _to_be_replaced.get()


def require_degrees(places: Sequence[Place], needed_by: str) -> None:
    if lacking := [place.id for place in places if place.lat is None]:
        more = f", like {len(lacking) - 1:,} more" * (len(lacking) > 1)
        raise InputError(
            f"the place {quote(lacking[0])} has no lat and lon{more}; add them, as {needed_by} needs them"
        )


def require_travel(places: Sequence[Place], travel: Travel) -> None:
    if is_travel_replaced():
        return
    for key, matrix in (("distances", travel.distances), ("minutes", travel.minutes)):
        if matrix is not None:
            require_square(matrix, len(places), "one for each place, in order", "travel", key)
    if travel.distances is not None or travel.minutes is not None:
        return
    kinds = [_kind_of_coordinates(place) for place in places]
    first = next(filter(None, kinds), None)
    for index, kind in enumerate(kinds if first else kinds[:1]):
        if kind is None:
            report(("places", index), "has no coordinates; add them, or give a travel matrix")
        elif kind != first:
            report(("places", index), "mixes x and y with lat and lon; use one kind for all places")


def _kind_of_coordinates(place: Place) -> str | None:
    if (place.x, place.y) != (None, None):
        return "plane"
    return "globe" if (place.lat, place.lon) != (None, None) else None
