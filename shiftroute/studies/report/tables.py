"""A panel's tables."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from statistics import median

from shiftroute.reports.document import Table
from shiftroute.reports.layout import number, percent
from shiftroute.studies.scores import Panel, Row, grouped, mean_of

MOST_COMPARED = 8
MOST_ROWS = 300
# Listed values are rounded, and come from rounded matrices.
_SAME_COST = 0.01


def summary(panel: Panel) -> Table:
    columns = [_summary_cells(rows) for rows in panel.runs.values()]
    rows = [
        [label, f"{rank:.2f}", *cells.values()]
        for label, rank, cells in zip(panel.labels, panel.mean_ranks, columns, strict=True)
    ]
    caption = (
        f"Means over all runs, with a dash if any run lacks the figure. The target is within "
        f"{100 * panel.rows[0].target:g}% of the best value, and the time to it is a median."
    )
    return cut(Table(caption, ["Method", "Rank", *columns[0]], rows))


def by_group(panel: Panel) -> Iterator[Table]:
    groups = grouped(range(len(panel.cases)), lambda index: panel.cases[index].group)
    if 1 < len(groups) < len(panel.cases) and len(panel.labels) > 1:
        rows = [
            [
                name,
                str(len(members)),
                *(percent(mean_of(each[members].flat)) for each in panel.scores[:MOST_COMPARED]),
            ]
            for name, members in groups.items()
        ]
        yield cut(
            Table(
                f"By group, the mean gap to the best value{_of_which(panel)}.",
                ["Group", "Instances", *panel.labels[:MOST_COMPARED]],
                rows,
            )
        )


def by_instance(panel: Panel) -> Table:
    compared, rows = panel.labels[:MOST_COMPARED] if len(panel.labels) > 1 else [], []
    has_listed = any(case.known for case in panel.cases)
    for index, (case, own) in enumerate(islice(panel.by_case.items(), MOST_ROWS + 1)):
        best_of, tightest = (min, max) if case.sign > 0 else (max, min)
        found = best_of((r.record.objective for r in own if r.record.objective is not None), default=None)
        bound = tightest((r.record.bound for r in own if r.record.bound is not None), default=None)
        listed = [number(case.known.best_known if case.known else None)] * has_listed
        gaps = [percent(mean_of(scores)) for scores in panel.scores[: len(compared), index]]
        rows.append([case.name, *listed, number(found), number(bound), *gaps])
    header = ["Instance", *["Listed"] * has_listed, "Best found", "Best bound", *compared]
    caption = "By instance" + (
        f", with the mean gap to the best value{_of_which(panel)}." if compared else "."
    )
    return cut(Table(caption, header, rows))


def against_listed(rows: Sequence[Row]) -> Table:
    """For one method on a public set."""
    header = (
        "Group",
        "Runs",
        "Listed met",
        "Proven",
        "Mean to listed",
        "Worst",
        "Primal gap",
        "Mean proven gap",
        "Mean s",
    )
    groups = [*grouped(rows, lambda row: row.trial.case.group).items(), ("all", list(rows))]
    return Table("Against the listed values.", header, [[name, *_listed_cells(own)] for name, own in groups])


def cut(table: Table) -> Table:
    if len(table.rows) <= MOST_ROWS:
        return table
    caption = f"{table.caption} These are the first {MOST_ROWS} rows; runs.csv has every run."
    return Table(caption, table.header, table.rows[:MOST_ROWS], table.text_columns)


def decimals(value: float | None, places: int = 1) -> str:
    return "-" if value is None or not math.isfinite(value) else f"{value:,.{places}f}"


def _of_which(panel: Panel) -> str:
    return f" of the {MOST_COMPARED} best-ranked methods" * (len(panel.labels) > MOST_COMPARED)


def _summary_cells(rows: Sequence[Row]) -> dict[str, str]:
    times = [math.inf if (time := row.time_to_target) is None else time for row in rows]
    listed = [row.gap_to_known for row in rows if row.trial.case.known]
    return {
        "Plans": f"{sum(row.record.objective is not None for row in rows)}/{len(rows)}",
        "Optimal": str(sum(row.record.status == "optimal" for row in rows)),
        "To best": percent(mean_of(row.gap_to_best for row in rows)),
        **({"To listed": percent(mean_of(listed), "+")} if listed else {}),
        "Proven gap": percent(mean_of(row.record.gap for row in rows)),
        "On target": str(sum(map(math.isfinite, times))),
        "Target s": decimals(median(times), 2),
        "Primal integral": decimals(mean_of(row.primal_integral for row in rows), 3),
        "Run s": decimals(mean_of(row.record.seconds for row in rows)),
    }


def _listed_cells(rows: Sequence[Row]) -> list[str]:
    gaps = [row.gap_to_known for row in rows]
    mean = mean_of(gaps)
    return [
        str(len(rows)),
        str(sum(map(_meets_listed, rows))),
        str(sum(row.record.status == "optimal" for row in rows)),
        percent(mean, "+"),
        percent(None if mean is None else max(gap or 0.0 for gap in gaps), "+"),
        percent(mean_of(row.primal_gap for row in rows)),
        percent(mean_of(row.record.gap for row in rows)),
        decimals(mean_of(row.record.seconds for row in rows)),
    ]


def _meets_listed(row: Row) -> bool:
    case, value = row.trial.case, row.record.objective
    if case.known is None or value is None:
        return False
    return case.sign * (value - case.known.best_known) <= max(_SAME_COST, 1e-9 * abs(case.known.best_known))
