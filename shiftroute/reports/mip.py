"""A MIP's solution as lines of text."""

from collections.abc import Iterator
from itertools import islice

from shiftroute.problems.mip.instance import Instance, Plan
from shiftroute.reports.layout import table

_MOST_VALUES = 40


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    columns, rows = instance.columns, instance.rows
    yield f"Columns: {len(columns.names):,} ({sum(columns.integer):,} integer). Rows: {len(rows.names):,}."
    yield f"Values that are not zero: {len(plan.values):,}"
    shown = [(name, f"{value:.10g}") for name, value in islice(plan.values.items(), _MOST_VALUES)]
    yield from table(shown, "<>", indent="  ") if shown else ()
    if len(plan.values) > _MOST_VALUES:
        yield f"  and {len(plan.values) - _MOST_VALUES:,} more, which --out, --export and --json list"
    yield ""
