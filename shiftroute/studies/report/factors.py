"""What the parts of a method, and the options of a generator, contribute."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, islice

import numpy as np

from shiftroute.reports import charts
from shiftroute.reports.document import Block, Figure, Table
from shiftroute.reports.layout import number, percent
from shiftroute.studies import statistics
from shiftroute.studies.cases import value_text
from shiftroute.studies.design import Configuration
from shiftroute.studies.records import STAGES
from shiftroute.studies.report.significance import LEAST_INSTANCES, p_text
from shiftroute.studies.report.tables import MOST_COMPARED, cut, decimals
from shiftroute.studies.scores import Panel, Row, grouped, mean_of

_MOST_HEAT_MAPS = 6
_MOST_OPERATORS = 12
_STAGE_NAMES = ("first third", "middle third", "last third")


def heat_maps(panel: Panel, drawn: bool) -> Iterator[Block]:
    """One for each two parameters that a grid varies."""
    families = grouped(panel.in_study_order, lambda each: (each.family, *each.grid)).values()
    wanted = ((family, *pair) for family in families for pair in combinations(family[0].grid, 2))
    means = dict(zip(panel.runs, panel.scores.mean(axis=(1, 2)), strict=True))
    for family, down, across in islice(wanted, _MOST_HEAT_MAPS):
        cells = grouped(family, partial(_cell_of, down, across))
        rows, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
        gaps = np.array(
            [
                [np.mean([means[each] for each in cells.get((y, x), ())] or np.inf) for x in columns]
                for y in rows
            ]
        )
        caption = f"{family[0].family}: mean gap to the best value, in percent, by {down} and {across}."
        if drawn and np.isfinite(gaps).any():
            yield Figure(caption, *charts.heat_map(gaps, rows, columns, down, across), "parameters")
        lines = [
            [name, *(decimals(100 * gap, 2) for gap in row)] for name, row in zip(rows, gaps, strict=True)
        ]
        yield cut(Table(caption, [f"{down} by {across}", *columns], lines))


def operator_use(panel: Panel, drawn: bool) -> Iterator[Block]:
    used = ((each, rows) for each, rows in panel.runs.items() if any(row.record.uses for row in rows))
    bars, lines = {}, []
    for each, rows in islice(used, MOST_COMPARED):
        uses, gains = _totals(rows)
        names = sorted(uses, key=lambda name: -uses[name].sum())[:_MOST_OPERATORS]
        bars[each.label] = {name: (uses[name] / len(rows)).tolist() for name in names}
        lines += [
            [each.label, name, *(f"{n:.1f}" for n in bars[each.label][name]), percent(gains[name])]
            for name in names
        ]
    if bars and drawn:
        caption = "Improvements by operator and stage. A compiled search reports about 50 times a second."
        yield Figure(caption, *charts.stacked_bars(bars, _STAGE_NAMES, "improvements a run"), "operators")
    if lines:
        caption = (
            "Improvements a run by stage, and each operator's mean share of the gain after the first plan."
        )
        yield Table(caption, ["Method", "Operator", *map(str.capitalize, _STAGE_NAMES), "Gain"], lines, 2)


def operator_effort(panel: Panel) -> Iterator[Block]:
    lines = [line for each, rows in panel.runs.items() for line in _effort_lines(each.label, rows)]
    if lines:
        caption = (
            "Each operator's calls and seconds a run, the share of its calls that found nothing better, "
            "and its mean gain on the best plan, as a share of the run's last objective."
        )
        yield cut(
            Table(
                caption, ["Method", "Operator", "Calls", "Seconds", "Failures", "Objective gained"], lines, 2
            )
        )


def _effort_lines(label: str, rows: Sequence[Row]) -> Iterator[list[str]]:
    records, sums = [row.record for row in rows if row.record.operators], dict[str, np.ndarray]()
    for record in records:
        for name, use in record.operators.items():
            gain = use["gain"] / (abs(record.objective or 0.0) or 1.0)
            sums[name] = sums.get(name, 0) + np.array([use["calls"], use["seconds"], use["failures"], gain])
    for name in sorted(sums, key=lambda name: -sums[name][1]):
        calls, seconds, failures, gain = sums[name] / len(records)
        yield [
            label,
            name,
            decimals(calls),
            decimals(seconds, 2),
            percent(failures / (calls or 1)),
            percent(gain),
        ]


def variants(panel: Panel) -> Iterator[Block]:
    """Generated twins are paired by their seed, so their objectives compare directly."""
    lines: list[list[str]] = []
    for each, rows in islice(panel.runs.items(), MOST_COMPARED):
        twins = grouped((row for row in rows if row.trial.case.variant), lambda row: row.trial.case.twin)
        by_twin = [grouped(own, lambda row: row.trial.case.variant) for own in twins.values()]
        for names, alike in grouped(by_twin, tuple).items():
            for name in names[1:]:
                pairs = [(twin[names[0]], twin[name]) for twin in alike]
                lines.append([each.label, names[0], name, *_compared(pairs)])
    if lines:
        caption = (
            "Generated twins: mean objectives, the mean change from the first to the second, the pairs in "
            f"which a bound proves one better, and Wilcoxon's signed-rank test (from {LEAST_INSTANCES} "
            "pairs, uncorrected)."
        )
        header = [
            "Method",
            "First",
            "Second",
            "First's",
            "Second's",
            "Mean change",
            "First proven",
            "Second proven",
            "p",
        ]
        yield cut(Table(caption, header, lines, 3))


def _cell_of(down: str, across: str, each: Configuration) -> tuple[str, str]:
    return value_text(each.grid[down]), value_text(each.grid[across])


def _totals(rows: Sequence[Row]) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    uses: dict[str, np.ndarray] = {}
    gains: dict[str, float] = {}
    gainful = sum(any(row.record.gains.values()) for row in rows)
    for row in rows:
        total = sum(row.record.gains.values())
        for name, counts in row.record.uses.items():
            uses[name] = uses.get(name, np.zeros(STAGES)) + counts
            gains[name] = gains.get(name, 0.0) + (row.record.gains[name] / total / gainful if total else 0.0)
    return uses, gains


def _compared(pairs: Sequence[tuple[list[Row], list[Row]]]) -> list[str]:
    sign = pairs[0][0][0].trial.case.sign
    means = np.array(
        [[mean_of(row.record.objective for row in rows) for rows in pair] for pair in pairs], dtype=float
    )
    change = (means[:, 1] - means[:, 0]) / np.where(means[:, 0] == 0, 1.0, abs(means[:, 0]))
    proven = [sum(_proven_better(pair[side], pair[1 - side], sign) for pair in pairs) for side in (0, 1)]
    testable = len(pairs) >= LEAST_INSTANCES and np.isfinite(change).all()
    return [
        *(number(mean_of(column)) for column in means.T),
        percent(mean_of(change), "+"),
        *(f"{count}/{len(pairs)}" for count in proven),
        p_text(statistics.signed_rank(change, np.zeros(len(pairs))).p) if testable else "-",
    ]


def _proven_better(ours: Sequence[Row], theirs: Sequence[Row], sign: int) -> bool:
    costs = [sign * row.record.objective for row in ours if row.record.objective is not None]
    lower_bounds = [sign * row.record.bound for row in theirs if row.record.bound is not None]
    return bool(costs and lower_bounds) and min(costs) < max(lower_bounds) - 1e-6 * abs(max(lower_bounds))
