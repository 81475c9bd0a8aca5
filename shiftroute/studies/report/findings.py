"""Puts a finished study's report together, and writes its files."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from shiftroute.formats.text import naming, replacing, write_text
from shiftroute.problems.planning.view import counted
from shiftroute.reports import layout, markup
from shiftroute.reports.document import Block, Figure, Section, Table
from shiftroute.studies.contradictions import contradictions
from shiftroute.studies.report import factors, tables
from shiftroute.studies.report.figures import figures_of
from shiftroute.studies.report.runs import hardware_of, versions_of, write_runs
from shiftroute.studies.report.significance import tests_of
from shiftroute.studies.scores import Panel, Row, panels_of

_MOST_PANELS_DRAWN = 12
_MOST_METHODS_PRINTED = _MOST_CONTRADICTIONS = 20


@dataclass(frozen=True)
class Findings:
    """A finished study. A notebook shows it as its report."""

    folder: Path
    runs: list[dict[str, Any]] = field(repr=False)
    """The lines of runs.csv."""
    summary: str = field(repr=False)
    """What the command prints."""
    _html: str = field(repr=False)
    contradictions: list[str] = field(default_factory=list)
    """A sentence for each instance on which a bound passes a checked plan or a listed value."""

    def _repr_html_(self) -> str:
        return self._html


def write_findings(
    rows: Sequence[Row], folder: Path, title: str, preface: Sequence[Block], races: Sequence[Row] = ()
) -> Findings:
    """The runs of tuning's `races` are only searched for contradictions."""
    lines, panels, false_proofs = write_runs(rows, folder), panels_of(rows), contradictions([*rows, *races])
    alarm = contradiction_lines(false_proofs)
    sections = [Section("The study", [*alarm, *preface, *_overview(rows)])]
    printed = [*alarm, *_troubles(rows)]
    for index, panel in enumerate(panels):
        heading, summary, tests = (
            f"{panel.problem}, {panel.budget}",
            tables.summary(panel),
            list(tests_of(panel)),
        )
        sections += [Section(heading, [summary]), *_details(panel, tests, index < _MOST_PANELS_DRAWN)]
        printed += ["", heading, *as_lines(summary), *(each for each in tests if isinstance(each, str))]
    sections.append(Section("Where it ran", list(_provenance(rows))))
    write_text(folder / "tables.md", markup.markdown(title, sections))
    write_text(folder / "tables.tex", markup.latex(sections))
    write_text(folder / "tables-two-column.tex", markup.two_column_latex(sections))
    _write_figures(sections, folder)
    write_text(folder / "report.html", markup.html(title, sections))
    text = "\n".join(map(layout.harmless, printed)).strip()
    return Findings(folder, lines, text, markup.html(title, sections, False), false_proofs)


def remove_findings(folder: Path) -> None:
    """A report of other runs must not pass for this study's."""
    for name in ("report.html", "tables.md", "tables.tex", "tables-two-column.tex"):
        (folder / name).unlink(missing_ok=True)
    _remove_figures(folder)


def _remove_figures(folder: Path) -> None:
    for path in (folder / "figures").glob("figure-[0-9][0-9]*-*.pdf"):
        path.unlink()


def _write_figures(sections: Sequence[Section], folder: Path) -> None:
    """Numbered as they come on the page, and named after their problem, budget and kind."""
    topic, count = "", 0
    with naming(folder / "figures"):
        (folder / "figures").mkdir(exist_ok=True)
        _remove_figures(folder)
    for section in sections:
        topic = re.sub(r"\W+", "-", section.title) if section.level == 2 else topic
        for figure in (block for block in section.blocks if isinstance(block, Figure) and block.pdf):
            count += 1
            with replacing(folder / "figures" / f"figure-{count:02}-{topic}-{figure.kind}.pdf") as draft:
                draft.write_bytes(figure.pdf)


def contradiction_lines(found: Sequence[str]) -> list[str]:
    if not found:
        return []
    rest = [f"And {len(found) - _MOST_CONTRADICTIONS:,} more."] * (len(found) > _MOST_CONTRADICTIONS)
    return [
        f"CONTRADICTION: on {counted(len(found), 'instance')}, a bound passes a checked plan or a "
        "listed value. One of the two is wrong, so trust no gap or status below.",
        *found[:_MOST_CONTRADICTIONS],
        *rest,
    ]


def as_lines(table: Table, most: int = _MOST_METHODS_PRINTED) -> list[str]:
    rest = [f"and {len(table.rows) - most} more"] * (len(table.rows) > most)
    return layout.table([table.header, *table.rows[:most]], table.alignment) + rest


def _details(panel: Panel, tests: list[Block], drawn: bool) -> list[Section]:
    undrawn = f"Only the first {_MOST_PANELS_DRAWN} problems and budgets have figures."
    parts: dict[str, list[Block]] = {
        "Tests": tests,
        "Twins": list(factors.variants(panel)),
        "Parameters": list(factors.heat_maps(panel, drawn)),
        "Quality and speed": [*figures_of(panel)] if drawn else [undrawn],
        "Operators": [*factors.operator_use(panel, drawn), *factors.operator_effort(panel)],
        "Instances": [*tables.by_group(panel), tables.by_instance(panel)],
    }
    return [Section(title, blocks, 3) for title, blocks in parts.items() if blocks]


def _overview(rows: Sequence[Row]) -> Iterator[Block]:
    trials = [row.trial for row in rows]
    counts = {
        "Runs": len(rows),
        "Instances": len({trial.case for trial in trials}),
        "Methods": len({trial.configuration.label for trial in trials}),
        "Seeds": len({trial.settings.seed for trial in trials}),
        "Threads a run": trials[0].settings.cores,
    }
    yield " ".join(f"{name}: {count:,}." for name, count in counts.items())
    yield (
        "Every plan was checked again outside its run. The best value of an instance is the listed one, or "
        f"the best that any run found if that is better. Figures show at most the {tables.MOST_COMPARED} "
        "best-ranked methods."
    )
    yield from _troubles(rows)
    lines = [
        [
            row.trial.case.name,
            row.trial.configuration.label,
            str(row.trial.settings.seed),
            _ending(row),
            row.record.message,
        ]
        for row in rows
        if _ending(row) != "finished"
    ]
    if lines:
        yield tables.cut(
            Table("Runs in trouble.", ["Instance", "Method", "Seed", "Outcome", "Message"], lines, 5)
        )


def _troubles(rows: Sequence[Row]) -> Iterator[str]:
    endings = Counter(map(_ending, rows))
    late, _ = endings.pop("late", 0), endings.pop("finished", 0)
    if endings:
        kinds = ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in endings.items())
        yield (
            f"{endings.total()} of {len(rows)} runs gave no valid plan ({kinds}). They rank last in every "
            "test, and leave a dash in every mean of gaps."
        )
    if late:
        yield f"{late} of {len(rows)} runs ended over 10% + 2 s past their time limit. Their plans count."
    timed = [row for row in rows if row.trial.settings.time_limit and len(row.record.times)]
    if slow := sum(row.record.times[0] > row.horizon / 2 for row in timed):
        yield f"{slow} of {len(rows)} runs took over half their time to load and make a first plan."
    if len({text for row in rows if (text := (hardware_of(row), versions_of(row)))[1]}) > 1:
        yield "The runs were made on different hardware or versions, so their times may not compare."
    if len({bool(row.record.operators) for row in rows if row.record.objective is not None}) > 1:
        yield "Some runs are by an older shiftroute, whose MIP repairs differed; use a new folder to compare."


def _ending(row: Row) -> str:
    if row.record.failed or row.record.objective is not None:
        return row.record.outcome
    return f"finished as {row.record.status}"


def _provenance(rows: Sequence[Row]) -> Iterator[Block]:
    machines = Counter((hardware_of(row), versions_of(row)) for row in rows)
    lines = [[*machine, str(count)] for machine, count in machines.items()]
    yield tables.cut(Table("Hardware and versions.", ["Hardware", "Versions", "Runs"], lines, 2))
    yield from dict.fromkeys(row.trial.case.credit for row in rows if row.trial.case.credit)
