"""Places and the travel between them, as every routing problem's instance gives them."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from shiftroute.problems.schema.fields import (
    MAX_AMOUNT,
    Amount,
    FieldError,
    Matrix,
    Name,
    Number,
    Record,
    report,
    require_square,
)

EARTH_RADIUS_KM = 6371.0088


class Place(Record):
    """An address. It needs coordinates unless travel is given as a matrix."""

    id: Name
    x: Number | None = None
    """Kilometres east, on a plane."""
    y: Number | None = None
    """Kilometres north, on a plane."""
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None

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


def require_travel(places: Sequence[Place], travel: Travel) -> None:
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
