"""Supply against demand, cost by rule, and convergence."""

import math
from collections.abc import Callable, Sequence

from shiftroute.formats.account import amount
from shiftroute.problems.planning.view import Point, Supply, figure
from shiftroute.reports.canvas import (
    BLUE,
    GREY,
    INK,
    PALE_BLUE,
    RED,
    RULE,
    WIDTH,
    Canvas,
    Look,
    Scale,
    column_width,
    width_of,
)
from shiftroute.reports.document import Figure
from shiftroute.search.result import Event

_LEFT, _RIGHT, _TOP = 84, WIDTH - 12, 26
_MOST_EVENTS = 300


def supply(chart: Supply) -> Figure:
    canvas, count, bottom = Canvas(chart.title), len(chart.steps), 160
    x = Scale(0, count, _LEFT, _RIGHT)
    y = Scale(0, 1.05 * max(1, *chart.wanted, *chart.supplied), bottom, _TOP)
    looks: dict[str, dict[str, Look]] = {
        "supply": {"fill": PALE_BLUE},
        "demand": {"stroke": INK, "stroke_width": 1.5},
        "demand not met": {"fill": canvas.hatched},
    }

    def stairs(values: Sequence[float]) -> list[Point]:
        return [(x(step + side), y(value)) for step, value in enumerate(values) for side in (0, 1)]

    met = [wanted - short for wanted, short in zip(chart.wanted, chart.short, strict=True)]
    canvas.polygon([(_LEFT, bottom), *stairs(chart.supplied), (_RIGHT, bottom)], "", **looks["supply"])
    canvas.polygon(stairs(chart.wanted) + stairs(met)[::-1], "", **looks["demand not met"])
    whole = not any(value % 1 for value in (*chart.wanted, *chart.supplied))
    _levels(canvas, y, [tick for tick in y.ticks(5) if not (whole and tick % 1)], figure)
    canvas.line(stairs(chart.wanted), "", **looks["demand"])
    for step in range(0, count, _label_step(chart, x(1) - x(0))):
        canvas.line([(x(step), _TOP), (x(step), bottom + 16)], stroke=GREY, stroke_opacity=0.3)
        if x(step) + width_of(chart.steps[step]) < WIDTH:
            canvas.text(x(step) + 3, bottom + 11, chart.steps[step], fill=GREY)
    with canvas.marks(fill_opacity=0):
        for step, name in enumerate(chart.steps):
            values = (figure(each[step]) for each in (chart.wanted, chart.supplied, chart.short))
            tip = "{}\ndemand {}, supply {}, not met {}".format(name, *values)
            canvas.rect(x(step), _TOP, x(1) - x(0), bottom - _TOP, tip)
    canvas.key(_LEFT, 8, looks.items())
    return canvas.figure(bottom + 22)


def _label_step(chart: Supply, pixels: float) -> int:
    least = math.ceil(column_width(chart.steps, WIDTH) / pixels)
    return 1 if least == 1 else chart.period * math.ceil(least / chart.period)


def costs(caption: str, terms: dict[str, float]) -> Figure:
    canvas, total = Canvas(caption), sum(map(abs, terms.values()))
    left = column_width(terms, 200)
    x = Scale(min(0, *terms.values()), max(0, *terms.values()), left, WIDTH - 130)
    for row, (rule, cost) in enumerate(terms.items()):
        y, (start, end) = 12 + 22 * row, sorted((x(0), x(cost)))
        canvas.text(0, y, rule)
        canvas.text(end + 6, y, amount(cost), fill=INK if cost else GREY)
        if cost:
            tip = f"{rule}: {amount(cost)}\n{abs(cost) / total:.1%} of all terms"
            with canvas.marks(fill=BLUE if cost > 0 else canvas.hatched):
                canvas.rect(start, y - 8, max(1, end - start), 16, tip)
    canvas.line([(x(0), 0), (x(0), 22 * len(terms) + 2)], stroke=GREY)
    return canvas.figure(22 * len(terms) + 4)


def convergence(trace: Sequence[Event], seconds: float, name: str) -> Figure:
    """Early plans may cost millions of times the last, and the scale is then logarithmic."""
    events = [*trace[: -1 : math.ceil(len(trace) / _MOST_EVENTS)], trace[-1]]
    values = [value for each in events for value in (each.objective, each.bound) if value is not None]
    low, high, bottom = min(values), max(values), 240
    wide = low >= 0 and high > 30 * max(1, min((value for value in values if value), default=1))
    height: Callable[[float], float] = (lambda value: math.log10(max(1, value))) if wide else float
    margin = 0.06 * (height(high) - height(low)) + 1e-6 * abs(height(high)) or 1
    x = Scale(0, max(seconds, *(each.time for each in events), 1e-3), _LEFT, _RIGHT - 12)
    y = Scale(height(low) - margin, height(high) + margin, bottom, _TOP)
    canvas = Canvas(f"The best plan and bound so far{', on a logarithmic scale' * wide}")
    if wide:
        _levels(canvas, y, y.multiples(math.ceil((y.high - y.low) / 7)), lambda power: _level(10**power))
    else:
        _levels(canvas, y, y.ticks(6), _level)
    for tick in x.ticks(10):
        canvas.text(x(tick), bottom + 12, f"{tick:.6g} s", "middle", fill=GREY)
    looks: dict[str, dict[str, Look]] = {
        name: {"stroke": BLUE, "stroke_width": 2},
        "bound": {"stroke": RED, "stroke_width": 2, "stroke_dasharray": "6 3"},
    }
    series = {name: [each.objective for each in events], "bound": [each.bound for each in events]}
    shown = [label for label in series if any(value is not None for value in series[label])]
    for label in shown:
        marks = [
            (
                (x(event.time), y(height(value))),
                f"{event.time:.2f} s: {label} {amount(value)}\n{event.operator}",
            )
            for event, value, before in zip(events, series[label], [None, *series[label]], strict=False)
            if value is not None and value != before
        ]
        _progress(canvas, marks, x.end, looks[label])
    canvas.key(_LEFT, 8, [(label, looks[label]) for label in shown])
    return canvas.figure(bottom + 24)


def _progress(canvas: Canvas, marks: Sequence[tuple[Point, str]], end: float, look: dict[str, Look]) -> None:
    untils = [x for (x, _), _ in marks[1:]] + [end]
    corners = (
        each for ((x, y), _), until in zip(marks, untils, strict=True) for each in ((x, y), (until, y))
    )
    canvas.line(corners, "", **look)
    with canvas.marks(fill=look["stroke"]):
        for (x, y), tip in marks:
            canvas.shape("circle", tip, cx=x, cy=y, r=2.5)


def _level(value: float) -> str:
    return f"{value:z,.9g}"


def _levels(canvas: Canvas, y: Scale, ticks: Sequence[float], spell: Callable[[float], str]) -> None:
    for tick in ticks:
        canvas.line([(_LEFT, y(tick)), (_RIGHT, y(tick))], stroke=RULE)
        canvas.text(_LEFT - 6, y(tick), spell(tick), "end", fill=GREY)
