"""A choice of patterns: who changes, and what that does for demand."""

from collections.abc import Iterator
from operator import countOf

from shiftroute.problems.patterns import Instance, Plan
from shiftroute.problems.patterns.checker import check
from shiftroute.problems.patterns.lines import Line, lines_of
from shiftroute.reports.layout import table

_COMPARED = {
    "met_hours": ("Demand hours met", ",.2f"),
    "unmet_hours": ("Demand hours unmet", ",.2f"),
    "deviation": ("Standard deviation of the share met", ".4f"),
    "objective": ("Value", ".6f"),
}


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    verdict, lines = check(instance, plan), lines_of(instance, plan)
    figures = verdict.figures | {"objective": verdict.objective}
    if changed := [_change(line) for line in lines if line.changes_pattern or line.changes_week]:
        yield from table([("Employee", "Pattern", "Starting week"), *changed], "<<<")
        yield ""
    counts = f"{figures['pattern_changes']:,} of pattern and {figures['week_changes']:,} of starting week"
    yield f"Changes: {counts}, among {len(instance.employees):,} employees."
    shifts = sum(len(line.skills) for line in lines)
    moved = shifts - sum(countOf(line.skills.values(), line.employee.skills[0]) for line in lines)
    yield f"Shifts not on the employee's first skill: {moved:,} of {shifts:,}. The plan file lists them."
    yield ""
    yield from table([("", "Current", "This plan", "Change"), *_comparison(figures)], "<>>>")
    yield ""


def _change(line: Line) -> tuple[str, str, str]:
    now, new = line.employee, line.assignment
    pattern = now.pattern + f" -> {new.pattern}" * line.changes_pattern
    return now.id, pattern, str(now.start_week) + f" -> {new.start_week}" * line.changes_week


def _comparison(figures: dict[str, float]) -> Iterator[tuple[str, ...]]:
    for name, (label, style) in _COMPARED.items():
        before, after = figures[f"current_{name}"], figures[name]
        style = ",.0f" if name.endswith("hours") and before % 1 == after % 1 == 0 else style
        yield (
            label,
            format(before, style),
            format(after, style),
            f"{after / before - 1:+z.1%}" if before else "",
        )
