"""Routes on a map. Where they are too many to tell apart, each also gets a small map of its own."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from shiftroute.problems.planning.view import Lane, Point, View, listed
from shiftroute.reports.canvas import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    RED,
    RULE,
    WIDTH,
    Canvas,
    Look,
    even_parts,
    fitted,
    which,
    width_of,
)
from shiftroute.reports.document import Figure

Projection = Callable[[str], Point]

_DASHES = ("none", "8 3", "2 3", "10 3 2 3", "4 4", "14 4", "1 5", "8 3 2 3 2 3")
_MAP_WIDTH, _MAP_HEIGHT = 740, 520
_MOST_NAMED_PLACES, _MOST_ROUTES = 60, 2_000
_ACROSS, _DOWN = 8, 4


def overviews(view: View) -> Iterator[Figure]:
    for day, lanes in _routes(view):
        cut = f", the first {_MOST_ROUTES:,} of {len(lanes):,}" * (len(lanes) > _MOST_ROUTES)
        yield _overview(Canvas(listed(f"All routes{cut}", day)), lanes[:_MOST_ROUTES], view, day)


def small_maps(view: View) -> Iterator[Figure]:
    for day, lanes in _routes(view):
        for part in even_parts(len(lanes), _ACROSS * _DOWN) if len(lanes) > len(COLOURS) else ():
            canvas = Canvas(which("Route", part, len(lanes), listed(day, "each at its own scale")))
            yield _small_maps(canvas, [lanes[index] for index in part], view.points)


def _routes(view: View) -> Iterator[tuple[str, list[Lane]]]:
    for timeline in view.timelines if view.points else ():
        if lanes := [lane for lane in timeline.lanes if lane.route]:
            yield timeline.day, lanes


def _projection(points: dict[str, Point], width: float, height: float, margin: float) -> Projection:
    """North is up, and both axes have one scale."""
    (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*points.values(), strict=True))
    span = max((east - west) / (width - 2 * margin), (north - south) / (height - 2 * margin)) or 1

    def project(place: str) -> Point:
        x, y = points[place]
        return width / 2 + (x - (west + east) / 2) / span, height / 2 - (y - (south + north) / 2) / span

    return project


def _overview(canvas: Canvas, lanes: Sequence[Lane], view: View, day: str) -> Figure:
    at, few = _projection(view.points, _MAP_WIDTH, _MAP_HEIGHT, 24), len(lanes) <= len(COLOURS)
    canvas.rect(0.5, 0.5, _MAP_WIDTH, _MAP_HEIGHT, fill="#fcfcfc", stroke=RULE)
    with canvas.marks(stroke=BLUE, stroke_linejoin="round", stroke_opacity=1 if few else 0.4):
        for index, lane in enumerate(lanes):
            look = _look(index) if few else {}
            canvas.line(map(at, lane.route), f"{lane.name}\n{lane.summary}", **look)
    for index, lane in enumerate(lanes if few else ()):
        _arrows(canvas, list(map(at, lane.route)), COLOURS[index], 5)
        y = 84 + 36 * index
        canvas.line([(_MAP_WIDTH + 16, y), (_MAP_WIDTH + 50, y)], "", **_look(index))
        canvas.text(_MAP_WIDTH + 58, y, fitted(lane.name, 240), font_weight="bold")
        canvas.text(_MAP_WIDTH + 58, y + 14, fitted(lane.summary, 270), fill=GREY)
    missed: dict[str, list[str]] = {}
    for each in view.cover.uncovered:
        if each.place and each.when.startswith(f"{day}," if day else ""):
            missed.setdefault(each.place, []).append(each.name)
    _places(canvas, lanes, missed, at, 3.5 if few else 2)
    return canvas.figure(_MAP_HEIGHT + 2)


def _look(index: int) -> dict[str, Look]:
    return {"stroke": COLOURS[index], "stroke_dasharray": _DASHES[index], "stroke_width": 2}


def _places(
    canvas: Canvas, lanes: Sequence[Lane], missed: dict[str, list[str]], at: Projection, size: float
) -> None:
    ends = dict.fromkeys(place for lane in lanes for place in (lane.route[0], lane.route[-1]))
    stops = dict.fromkeys(place for lane in lanes for place in lane.route[1:-1])
    with canvas.marks():
        for place in stops:
            _stop(canvas, at(place), size, place)
        for place in ends:
            _base(canvas, at(place), size + 1, place)
        for place, names in missed.items():
            _cross(canvas, at(place), size + 2, f"{place}\nuncovered: {listed(*names)}")
    key = [(_base, "start or end"), (_stop, "stop"), *[(_cross, "uncovered")] * bool(missed)]
    for row, (draw, name) in enumerate(key):
        draw(canvas, (_MAP_WIDTH + 33, 14 + 20 * row), 4)
        canvas.text(_MAP_WIDTH + 58, 14 + 20 * row, name, fill=GREY)
    if len(places := ends | stops | dict.fromkeys(missed)) <= _MOST_NAMED_PLACES:
        _names(canvas, {place: at(place) for place in places})


def _names(canvas: Canvas, places: dict[str, Point]) -> None:
    """One that would cover another is left to hovering."""
    taken: list[tuple[float, float, float]] = []
    for place, (x, y) in places.items():
        width = width_of(name := fitted(place, 130))
        left = x + 8 if x + 8 + width < _MAP_WIDTH else x - 8 - width
        if not any(abs(y - row) < 12 and left < end and start < left + width for start, end, row in taken):
            taken.append((left, left + width, y))
            canvas.text(left, y - 7, name, stroke="#fff", stroke_width=3, paint_order="stroke")


def _stop(canvas: Canvas, point: Point, size: float, tip: str = "") -> None:
    canvas.shape("circle", tip, cx=point[0], cy=point[1], r=size)


def _base(canvas: Canvas, point: Point, size: float, tip: str = "") -> None:
    canvas.rect(point[0] - size, point[1] - size, 2 * size, 2 * size, tip, fill="#fff", stroke=INK)


def _cross(canvas: Canvas, point: Point, size: float, tip: str = "") -> None:
    x, y = point
    strokes = [(x - size, y - size), (x + size, y + size), point, (x - size, y + size), (x + size, y - size)]
    canvas.line(strokes, tip, stroke=RED, stroke_width=2)


def _arrows(canvas: Canvas, route: Sequence[Point], colour: str, size: float) -> None:
    """Short of the middle of each long leg, so that those of a way there and back stay apart."""
    for (x0, y0), (x1, y1) in pairwise(route):
        if (length := math.hypot(x1 - x0, y1 - y0)) > 7 * size:
            dx, dy = (x1 - x0) * size / length, (y1 - y0) * size / length
            x, y = 0.6 * x0 + 0.4 * x1, 0.6 * y0 + 0.4 * y1
            wings = [(x - dx + 0.8 * side * dy, y - dy - 0.8 * side * dx) for side in (1, -1)]
            canvas.polygon([(x + dx, y + dy), *wings], fill=colour, pointer_events="none")


def _small_maps(canvas: Canvas, lanes: Sequence[Lane], points: dict[str, Point]) -> Figure:
    across = _ACROSS if len(lanes) > 18 else 6
    side = WIDTH / across
    for index, lane in enumerate(lanes):
        at = _projection({place: points[place] for place in lane.route}, side - 6, side - 6, 10)
        left, top = side * (index % across) + 1, (side + 14) * (index // across) + 16
        route = [(left + x, top + y) for x, y in map(at, lane.route)]
        canvas.text(left, top - 8, fitted(lane.name, side - 8))
        canvas.rect(
            left, top, side - 6, side - 6, f"{lane.name}\n{lane.summary}", fill="#fcfcfc", stroke=RULE
        )
        canvas.line(route, stroke=BLUE, stroke_linejoin="round", pointer_events="none")
        _arrows(canvas, route, BLUE, 3)
        with canvas.marks():
            for number, (place, point) in enumerate(zip(lane.route[1:-1], route[1:], strict=False), 1):
                _stop(canvas, point, 2, f"{number}. {place}")
            for end in (0, -1):
                _base(canvas, route[end], 3, lane.route[end])
    return canvas.figure((side + 14) * math.ceil(len(lanes) / across))
