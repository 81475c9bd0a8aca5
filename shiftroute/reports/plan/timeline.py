"""Each person's or vehicle's day as a lane of bars."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product

from shiftroute.problems.planning.view import Bar, Lane, Timeline, clock_span, listed
from shiftroute.problems.schema.clock import DAY, HOUR, format_clock
from shiftroute.reports.canvas import (
    BLUE,
    GREY,
    INK,
    MOST_HEIGHT,
    PALE,
    PALE_BLUE,
    RED,
    RULE,
    WIDTH,
    Canvas,
    Look,
    Scale,
    column_width,
    even_parts,
    fitted,
    which,
    width_of,
)
from shiftroute.reports.document import Figure

_TOP, _LANE, _ROOMY_LANE = 42, 20, 36
_MOST_LANES, _MOST_ROOMY_LANES = ((MOST_HEIGHT - _TOP) // each for each in (_LANE, _ROOMY_LANE))


def timelines(days: Sequence[Timeline]) -> Iterator[Figure]:
    """The panels of one timeline share a scale. Idle lanes are left out where they would need a panel."""
    for timeline in days:
        busy = [lane for lane in timeline.lanes if lane.bars]
        lanes = timeline.lanes if len(timeline.lanes) <= _MOST_LANES else busy
        clocks = _clocks(lanes) if busy else []
        for part, clock in product(even_parts(len(lanes), _MOST_LANES), clocks):
            when = listed(timeline.day, clock_span(clock.low, clock.high) * (len(clocks) > 1))
            canvas = Canvas(which(timeline.noun, part, len(lanes), when))
            yield _panel(canvas, [_within(lanes[index], clock) for index in part], clock)


def _clocks(lanes: Sequence[Lane]) -> list[Scale]:
    """A small team's long day comes in two halves, if most of its labels would otherwise be cut."""
    bars = [bar for lane in lanes for bar in lane.bars]
    first = HOUR * math.floor(min(bar.start for bar in bars) / HOUR)
    hours = max(1, math.ceil((max(bar.end for bar in bars) - first) / HOUR))
    pixels = column_width((lane.name for lane in lanes), 150) + 8, WIDTH - 24
    whole, half = Scale(first, first + HOUR * hours, *pixels), HOUR * math.ceil(hours / 2)
    cut = [width_of(bar.label) > whole(bar.end) - whole(bar.start) for bar in bars if bar.kind == "work"]
    if len(lanes) > _MOST_ROOMY_LANES or hours <= 8 or 2 * sum(cut) <= len(cut):
        return [whole]
    return [Scale(start, start + half, *pixels) for start in (first, first + half)]


def _within(lane: Lane, clock: Scale) -> Lane:
    def shows(bar: Bar) -> bool:
        if bar.start == bar.end:
            return clock.low <= bar.start <= clock.high
        return bar.start < clock.high and bar.end > clock.low

    return replace(lane, bars=list(filter(shows, lane.bars)))


def _extent(bar: Bar, clock: Scale) -> tuple[float, float]:
    """Its left edge and its width, as far as it is in the panel."""
    left, right = max(clock.start, clock(bar.start)), min(clock.end, clock(bar.end))
    return left, max(2.0, right - left)


def _panel(canvas: Canvas, lanes: Sequence[Lane], clock: Scale) -> Figure:
    height = _ROOMY_LANE if len(lanes) <= _MOST_ROOMY_LANES else _LANE
    middles = [_TOP + height * (row + 0.5) for row in range(len(lanes))]
    for lane, y in zip(lanes, middles, strict=True):
        _background(canvas, lane, clock, y, height)
    bottom = _TOP + height * len(lanes)
    for tick in clock.multiples(_tick_step(clock)):
        canvas.line([(clock(tick), _TOP - 4), (clock(tick), bottom)], stroke=RULE, pointer_events="none")
        canvas.text(clock(tick), _TOP - 12, format_clock(tick), "middle", fill=GREY)
    shared = _shared_start([bar.label for lane in lanes for bar in lane.bars if bar.kind == "work"])
    with canvas.marks():
        for lane, y in zip(lanes, middles, strict=True):
            for bar in sorted(lane.bars, key=lambda bar: bar.kind != "travel"):
                _bar(canvas, bar, lane.name, clock, y, height - 5)
                if bar.kind in ("work", "break"):
                    _label(canvas, bar, shared, clock, y, height == _ROOMY_LANE)
            if height == _ROOMY_LANE:
                _passengers(canvas, lane, clock, y)
    _key(canvas, lanes, clock.start)
    return canvas.figure(bottom + 4)


def _tick_step(clock: Scale) -> float:
    least = (clock.high - clock.low) / 15
    return next((s for s in (15, 30, 60, 120, 180, 360, 720) if s >= least), DAY * math.ceil(least / DAY))


def _background(canvas: Canvas, lane: Lane, clock: Scale, y: float, height: float) -> None:
    hours = listed(*(clock_span(*each) for each in lane.hours))
    tip = _lines(lane.name, lane.summary or "idle", hours and f"available {hours}")
    canvas.rect(0, y - height / 2, WIDTH, height, tip, fill="#fff")
    canvas.text(0, y, fitted(lane.name, clock.start - 20), fill=INK if lane.summary else GREY)
    for opens, closes in lane.hours:
        start, end = clock(max(opens, clock.low)), clock(min(closes, clock.high))
        if end > start:
            canvas.rect(start, y - height / 2 + 1, end - start, height - 2, fill=PALE, pointer_events="none")
    canvas.line([(0, y + height / 2), (clock.end, y + height / 2)], stroke=PALE)


def _look(canvas: Canvas, kind: str) -> dict[str, Look]:
    looks: dict[str, dict[str, Look]] = {
        "work": {"fill": PALE_BLUE, "stroke": BLUE},
        "break": {"fill": "#fff", "stroke": GREY, "stroke_dasharray": "3 2"},
        "warning": {"fill": canvas.hatched, "stroke": RED},
        "pickup": {"fill": BLUE, "stroke": "#fff", "stroke_width": 0.5},
        "delivery": {"fill": "#fff", "stroke": INK},
    }
    return looks[kind]


def _bar(canvas: Canvas, bar: Bar, owner: str, clock: Scale, y: float, height: float) -> None:
    x, width = _extent(bar, clock)
    place = bar.place and f"{'to' if bar.kind == 'travel' else 'at'} {bar.place}"
    tip = _lines(f"{owner}, {clock_span(bar.start, bar.end)}", f"{bar.what} {place}", bar.detail, bar.warning)
    if bar.kind == "travel":
        canvas.rect(x, y - 1.5, width, 3, tip, fill=GREY)
    elif bar.kind in ("pickup", "delivery"):
        _triangle(canvas, bar.kind, x, y, min(11, height / 2), tip)
    else:
        canvas.rect(
            x, y - height / 2, width, height, tip, **_look(canvas, "warning" if bar.warning else bar.kind)
        )


def _shared_start(labels: list[str]) -> str:
    """Such as the "visit-" of "visit-12", which tells no bar from another."""
    lead = re.match(r"[^\W_]+[\W_](?=.)", labels[0]) if labels else None
    return lead[0] if lead and all(label.startswith(lead[0]) for label in labels) else ""


def _label(canvas: Canvas, bar: Bar, shared: str, clock: Scale, y: float, two_lines: bool) -> None:
    x, width = _extent(bar, clock)
    text, room = bar.label or bar.kind, width - 3
    text = text.removeprefix(shared) if width_of(text) > room else text
    lines = text.rsplit(" ", 1) if two_lines and width_of(text) > room else [text]
    for row, line in enumerate(lines):
        canvas.text(x + 2, y + 12 * row - 6 * (len(lines) - 1), fitted(line, room))


def _passengers(canvas: Canvas, lane: Lane, clock: Scale, y: float) -> None:
    """Each stop is named as far as there is room before the next."""
    for kind, offset in (("pickup", -10), ("delivery", 10)):
        stops = [(clock(bar.start), bar.label) for bar in lane.bars if bar.kind == kind]
        for (x, label), (following, _) in pairwise([*stops, (WIDTH, "")]):
            canvas.text(x + 6, y + offset, fitted(label, following - x - 12), fill=GREY)


def _triangle(canvas: Canvas, kind: str, x: float, y: float, size: float, tip: str = "") -> None:
    """Above the line for getting in, and below it for getting out."""
    peak = y - size if kind == "pickup" else y + size
    canvas.polygon([(x - 0.55 * size, y), (x + 0.55 * size, y), (x, peak)], tip, **_look(canvas, kind))


def _key(canvas: Canvas, lanes: Sequence[Lane], x: float) -> None:
    kinds = {"warning" if bar.warning else bar.kind for lane in lanes for bar in lane.bars}
    for kind, y in (("pickup", 13), ("delivery", 4)):
        if kind in kinds:
            _triangle(canvas, kind, x + 5, y, 9)
            canvas.text(x + 15, 8, kind, fill=GREY)
            x += 80
    names = {"work": "work", "warning": "work with a penalty", "break": "break"}
    entries = [(name, _look(canvas, kind)) for kind, name in names.items() if kind in kinds]
    entries.append(("travel", {"stroke": GREY, "stroke_width": 3}))
    if any(lane.hours for lane in lanes):
        entries.append(("available", {"fill": PALE, "stroke": RULE}))
    canvas.key(x, 8, entries)


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))
