"""Charts as inline SVG and as PDF. None relies on colour alone, and a label is never read as a formula."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from itertools import cycle
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from shiftroute.problems.arrays import Floats
from shiftroute.reports.canvas import COLOURS, shortened

Arguments = ParamSpec("Arguments")
Series = Mapping[str, tuple[Floats, Floats]]

_WIDTH = 9.0
_LONGEST_LABEL, _LINE = 160, 40
_MOST_CELLS_LABELLED = 300
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^vD<>PX*"
_STYLE: Any = {
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "shiftroute",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_PERCENT = FuncFormatter(lambda value, _: f"{100 * value:z.4g}%")


def _rendered(draw: Callable[Arguments, Figure]) -> Callable[Arguments, tuple[str, bytes]]:
    @wraps(draw)
    def drawn(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> tuple[str, bytes]:
        text, pdf = io.StringIO(), io.BytesIO()
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of glyphs, though the browser draws the text
            no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
            (figure := draw(*arguments, **keywords)).savefig(text, format="svg", metadata=no_metadata)
            figure.set_layout_engine("none")  # it is laid out already
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return "<svg" + text.getvalue().partition("<svg")[2], pdf.getvalue()

    return drawn


@_rendered
def steps(series: Series, x: str, y: str, log_x: bool = False, log_y: bool = False) -> Figure:
    """Each y is a fraction. A logarithmic axis holds fractions too, and is linear below 0.01%."""
    figure = Figure((_WIDTH, max(3.4, 0.18 * (1 + _extra_lines(series)) * len(series))), layout="constrained")
    axes, lines = figure.subplots(), []
    for (xs, ys), colour, dash, marker in zip(
        series.values(), *map(cycle, (COLOURS, _DASHES, _MARKERS)), strict=False
    ):
        look = {"color": colour, "linestyle": dash, "marker": marker, "markersize": 4, "markevery": 0.15}
        lines += axes.plot(xs, ys, drawstyle="steps-post", **look)
    if log_x:
        axes.set_xscale("symlog", linthresh=1e-4)
        axes.xaxis.set_major_formatter(_PERCENT)
    if log_y:
        axes.set_yscale("symlog", linthresh=1e-4)
    axes.yaxis.set_major_formatter(_PERCENT)
    axes.set(xlabel=x, ylabel=y)
    axes.grid(alpha=0.3)
    figure.legend(lines, [" " + _label(name) for name in series], loc="outside right upper", frameon=False)
    return figure


@_rendered
def boxes(samples: Mapping[str, Floats], x: str) -> Figure:
    figure = Figure(
        (_WIDTH, 0.8 + (0.27 + 0.14 * _extra_lines(samples)) * len(samples)), layout="constrained"
    )
    axes = figure.subplots()
    distinct = [each if len(each) else [np.nan] for each in samples.values()]
    axes.boxplot(distinct, orientation="horizontal", widths=0.6, flierprops={"markersize": 3})
    axes.set_yticks(range(1, len(samples) + 1), map(_label, samples))
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(_PERCENT)
    axes.set_xlabel(x)
    axes.grid(axis="x", alpha=0.3)
    return figure


@_rendered
def quantile_plots(series: Series) -> Figure:
    """Each has a normal distribution's quantiles against a sample's, and the line that would fit them."""
    columns = min(4, len(series))
    rows = math.ceil(len(series) / columns)
    # A layout engine takes longer over these many small plots than drawing does.
    figure = Figure((_WIDTH * columns / 4, 2.1 * rows))
    figure.subplots_adjust(0.3 / columns, 0.14 / rows, 0.98, 1 - 0.14 / rows, wspace=0.45, hspace=0.4)
    for index, (name, (normal, sample)) in enumerate(series.items(), 1):
        axes = figure.add_subplot(rows, columns, index)
        axes.plot(normal, np.polyval(np.polyfit(normal, sample, 1), normal), color="#888888", linewidth=1)
        axes.plot(normal, sample, "o", markersize=3, color=COLOURS[0])
        axes.set_title(_label(name, 32), fontsize=8 if len(name) <= 32 else 5)
        axes.locator_params(nbins=3)
        axes.yaxis.set_major_formatter(_PERCENT)
    return figure


@_rendered
def heat_map(cells: Floats, rows: Sequence[str], columns: Sequence[str], y: str, x: str) -> Figure:
    """Of fractions, each written in its cell as a percentage. An infinite one is left blank."""
    figure = Figure(
        (
            min(_WIDTH, 3.5 + 0.7 * len(columns)),
            min(
                9,
                1.2
                + 0.3 * len(rows) * (1 + _extra_lines([*rows, *columns]))
                + 0.15 * max(map(len, columns)) / 12,
            ),
        ),
        layout="constrained",
    )
    axes = figure.subplots()
    mesh = axes.pcolormesh(np.ma.masked_invalid(cells), cmap="cividis_r")
    middle = np.dot(mesh.get_clim(), (0.55, 0.45))
    if cells.size <= _MOST_CELLS_LABELLED:
        for (row, column), value in np.ndenumerate(cells):
            known = np.isfinite(value)
            ink = "white" if known and value > middle else "black"
            text = f"{100 * value:.{1 if value >= 0.01 else 2}f}" if known else "-"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=ink, fontsize=8)
    for axis, names, width in ((axes.xaxis, columns, 12), (axes.yaxis, rows, 24)):
        every = math.ceil(len(names) / 30)
        axis.set_ticks(
            np.arange(0, len(names), every) + 0.5, [_label(name, width) for name in names[::every]]
        )
    axes.set(xlabel=_label(x), ylabel=_label(y))
    axes.invert_yaxis()
    figure.colorbar(mesh, format=_PERCENT).solids.set_rasterized(False)  # type: ignore[union-attr]
    return figure


@_rendered
def stacked_bars(charts: Mapping[str, Mapping[str, Sequence[float]]], parts: Sequence[str], x: str) -> Figure:
    heights = [1.5 + len(bars) for bars in charts.values()]
    figure = Figure((_WIDTH, 0.4 + 0.24 * sum(heights) + 0.3 * len(charts)), layout="constrained")
    grid = figure.subplots(len(charts), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (title, bars) in zip(grid, charts.items(), strict=True):
        lengths = np.array(list(bars.values()), dtype=float)
        starts = lengths.cumsum(axis=1) - lengths
        for index, hatch in zip(range(len(parts)), cycle(("", "///", "...")), strict=False):
            look = {"color": COLOURS[index], "hatch": hatch, "edgecolor": "white"}
            axes.barh(range(len(bars)), lengths[:, index], left=starts[:, index], **look)
        axes.set_yticks(range(len(bars)), map(_label, bars))
        axes.invert_yaxis()
        axes.locator_params(axis="x", nbins=4)
        axes.set_title(_label(title), loc="left", fontsize=9, fontweight="bold")
    grid[-1].set_xlabel(x)
    figure.legend(grid[0].containers, parts, loc="outside right upper", frameon=False)
    return figure


def _label(name: str, width: int = _LINE) -> str:
    """A long one is wrapped, since the labels of a grid may differ anywhere."""
    spaced = shortened(name, _LONGEST_LABEL).replace(",", ", ")
    return textwrap.fill(spaced, width) if len(name) > width else shortened(name, width)


def _extra_lines(names: Iterable[str]) -> int:
    return max((_label(name).count("\n") for name in names), default=0)
