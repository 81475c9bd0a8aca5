"""A plan's rounds as GeoJSON (RFC 7946): a line for each round, and a point for each stop."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from shiftroute.problems.planning.view import Lane, Timeline, View, listed
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.travel.places import Place

Feature = dict[str, Any]


def geojson_text(view: View) -> str:
    """All places have a latitude and a longitude. A feature takes a line of the text."""
    places = {place.id: place for place in view.places}
    features = [
        feature
        for timeline in view.timelines
        for lane in timeline.lanes
        for feature in _of_lane(lane, timeline, places)
    ]
    features += [
        _point(places[each.place], "uncovered", what=each.name, when=each.when, details=each.detail)
        for each in view.cover.uncovered
        if each.place in places
    ]
    lines = ",\n".join(json.dumps(each, ensure_ascii=False) for each in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _of_lane(lane: Lane, timeline: Timeline, places: Mapping[str, Place]) -> Iterator[Feature]:
    whose = {timeline.noun.lower(): lane.name, "day": timeline.day}
    if lane.bars and len(lane.route) > 1:
        line = [_position(places[name]) for name in lane.route]
        times = {"start": format_clock(lane.bars[0].start), "end": format_clock(lane.bars[-1].end)}
        yield _feature("LineString", line, {"kind": "round", **whose, **times, "details": lane.summary})
    stops = (bar for bar in lane.bars if bar.kind != "travel" and bar.place in places)
    for order, bar in enumerate(stops, 1):
        times = {"start": format_clock(bar.start), "end": format_clock(bar.end)}
        details = listed(bar.detail, bar.warning)
        yield _point(
            places[bar.place],
            bar.kind,
            bar.notes,
            **whose,
            order=order,
            what=bar.label,
            **times,
            details=details,
        )


def _point(place: Place, kind: str, notes: str | None = None, /, **properties: object) -> Feature:
    about = {"place": place.id, "address": place.address, "notes": place.notes_with(notes)}
    return _feature("Point", _position(place), {"kind": kind, **properties, **about})


def _position(place: Place) -> list[float | None]:
    return [place.lon, place.lat]


def _feature(shape: str, coordinates: object, properties: Mapping[str, object]) -> Feature:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": {key: value for key, value in properties.items() if value},
    }
