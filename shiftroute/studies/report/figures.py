"""A panel's figures of quality and speed. Where there are many methods, they show the best ranked."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import stats

from shiftroute.problems.arrays import Floats
from shiftroute.reports import charts
from shiftroute.reports.document import Figure
from shiftroute.studies.report.tables import MOST_COMPARED
from shiftroute.studies.scores import Panel, Row

_POINTS = 150
_MOST_BOXES = 30
_LEAST_FOR_QUANTILES = 3


def figures_of(panel: Panel) -> Iterator[Figure]:
    if not np.isfinite(panel.scores).any():
        return
    shown = {each.label: rows for each, rows in islice(panel.runs.items(), MOST_COMPARED)}
    times = np.linspace(0, max(row.horizon for rows in shown.values() for row in rows), _POINTS)
    yield _convergence(shown, times)
    yield _time_to_target(shown, times)
    if len(shown) > 1:
        yield _profile(panel)
    if panel.scores[np.isfinite(panel.scores)].any():
        yield _boxes(panel)
        yield from _quantiles(panel)


def _convergence(shown: dict[str, list[Row]], times: Floats) -> Figure:
    series = {
        name: (times, np.mean([r.primal_gap_at(times) for r in rows], axis=0)) for name, rows in shown.items()
    }
    return Figure(
        "Convergence. A run without a plan counts as 100%.",
        *charts.steps(series, "seconds", "mean primal gap", log_y=True),
        "convergence",
    )


def _time_to_target(shown: dict[str, list[Row]], times: Floats) -> Figure:
    series = {
        name: (times, _share_up_to(np.array([row.time_to_target for row in rows], dtype=float), times))
        for name, rows in shown.items()
    }
    return Figure("Time to target.", *charts.steps(series, "seconds", "runs on target"), "time-to-target")


def _profile(panel: Panel) -> Figure:
    """Dolan and More's, of a method's mean objective over that of the best method on the instance."""
    means = panel.scores.mean(axis=2)
    least = np.nan_to_num(means.min(axis=0), posinf=0.0)
    behind = ((means - least) / (1 + least))[:MOST_COMPARED]
    marks = np.unique(np.r_[0.0, behind[np.isfinite(behind)]])
    marks = np.r_[marks[:: 1 + len(marks) // (4 * _POINTS)], marks[-1], max(1e-4, 1.3 * marks[-1])]
    series = {
        name: (marks, _share_up_to(each, marks)) for name, each in zip(panel.labels, behind, strict=False)
    }
    return Figure(
        "Performance profile: the share of instances on which a method is within so much of the best method.",
        *charts.steps(series, "behind the best method", "instances", log_x=True),
        "profile",
    )


def _boxes(panel: Panel) -> Figure:
    samples = {}
    for label, scores in zip(panel.labels, panel.scores[:_MOST_BOXES], strict=False):
        missing = int(np.isinf(scores).sum())
        samples[label + f" ({missing} without a plan)" * bool(missing)] = scores[np.isfinite(scores)]
    return Figure(
        "Each run's gap to the best value.", *charts.boxes(samples, "gap to the best value"), "gaps"
    )


def _quantiles(panel: Panel) -> Iterator[Figure]:
    """With several seeds, what matters is the scatter around each instance's mean."""
    series, centred = {}, panel.scores.shape[2] >= _LEAST_FOR_QUANTILES
    for label, scores in zip(panel.labels, panel.scores[:MOST_COMPARED], strict=False):
        whole = scores[np.isfinite(scores).all(axis=1)]
        sample = (whole - centred * whole.mean(axis=1, keepdims=True)).ravel()
        if len(sample) >= _LEAST_FOR_QUANTILES:
            normal, ordered = stats.probplot(sample, fit=False)
            shown = np.unique(np.linspace(0, len(sample) - 1, _POINTS).round().astype(int))
            series[label] = (normal[shown], ordered[shown])
    if series:
        what = "each gap's distance from its instance's mean" if centred else "the gaps"
        caption = (
            f"Q-Q plots of {what}, over the instances where every run has a plan, against a normal "
            "distribution. The tests do not assume one."
        )
        yield Figure(caption, *charts.quantile_plots(series), "quantiles")


def _share_up_to(values: Floats, marks: Floats) -> Floats:
    return np.searchsorted(np.sort(values), marks, side="right") / len(values)
