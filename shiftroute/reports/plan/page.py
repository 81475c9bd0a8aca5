"""One self-contained page about a plan."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path

from shiftroute.api.accounts import account_of
from shiftroute.api.instances import AnyPlan
from shiftroute.api.overwriting import require_no_input
from shiftroute.api.plan_files import FilePath
from shiftroute.errors import some
from shiftroute.formats.account import (
    Account,
    Listing,
    amount,
    changes,
    costs,
    faults,
    headline,
    people,
    shortfalls,
)
from shiftroute.formats.text import write_text
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.planning.view import View, counted
from shiftroute.reports import markup
from shiftroute.reports.document import Alert, Block, Figure, Section, Table
from shiftroute.reports.plan import grid, maps, plots, timeline
from shiftroute.search.result import Result

# The bytes that the panels of each kind may take. No problem has enough kinds to reach 10 MB.
_ROOM = {"timeline": 3_000_000, "grid": 3_000_000, "map": 1_600_000, "supply": 600_000}
_MOST_ROWS, _MOST_NOTES, _LONGEST_CELL = 200, 20, 400


@dataclass(frozen=True)
class Report:
    """The page about a plan, and its figures. A notebook shows either."""

    title: str
    figures: dict[str, Figure] = field(repr=False)
    """Those of one kind are named as in "timeline", "timeline 2" and so on."""
    _sections: Sequence[Section] = field(repr=False)

    @cached_property
    def html(self) -> str:
        return markup.html(self.title, self._sections, landscape=True)

    def save(self, path: FilePath) -> None:
        """Writes the page.

        Args:
            path: An .html file.
        """
        require_no_input(Path(path))
        write_text(Path(path), self.html)

    def _repr_html_(self) -> str:
        return markup.html(self.title, self._sections, whole_page=False)


def report(instance: BaseInstance, plan: AnyPlan) -> Report:
    """Pictures of a result, or of any plan, even one that breaks rules.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        plan: A plan object, a `Result`, a dict or a path.
    """
    return report_of(account_of(instance, plan))


def report_of(account: Account) -> Report:
    figures: dict[str, Figure] = {}
    view = account.checked.view if account.checked else None
    chapters: list[tuple[str, Iterable[Block]]] = [
        ("Summary", _summary(account)),
        *((each.title, [_table(each)]) for each in faults(account)),
        *(_pictures(view, figures) if view else ()),
        *((each.title, [_table(each)]) for each in people(account)),
        ("What is uncovered", map(_table, shortfalls(account))),
        ("Changes", map(_table, changes(account))),
        (costs(account).title, _costs(account, figures)),
        ("Convergence", _convergence(account, figures)),
    ]
    sections = [Section(title, list(blocks)) for title, blocks in chapters]
    return Report(account.title, figures, [section for section in sections if section.blocks])


def _summary(account: Account) -> Iterator[Block]:
    yield Table("Headline", ("", "", ""), list(headline(account)), as_tiles=True)
    yield from map(Alert, _first(account.warnings, "warning"))
    if account.checked is None:
        yield _why_no_plan(account.result)
    elif uncovered := account.checked.view.cover.uncovered:
        yield f"Uncovered: {some([f'{each.name} ({each.when})' for each in uncovered], most=4)}."
    yield from _first(account.notes, "note")


def _why_no_plan(result: Result | None) -> str:
    if result is None or result.status != "infeasible":
        return "No plan was found."
    has_pins = not {"pin", "pin_before"}.isdisjoint(result.settings)
    return f"No plan keeps every hard rule{' and the pins' * has_pins}."


def _first(notes: Sequence[str], noun: str) -> Iterator[str]:
    yield from (note[: _LONGEST_CELL * 5] for note in notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        yield f"The plan workbook has {counted(len(notes) - _MOST_NOTES, f'more {noun}')}."


def _pictures(view: View, figures: dict[str, Figure]) -> Iterator[tuple[str, Iterable[Block]]]:
    if view.grid:
        key = grid.key_to(view.grid)
        yield "Roster", [*[key] * bool(key), *_panels("grid", grid.grids(view.grid), figures)]
    idle = [lane.name for each in view.timelines for lane in each.lanes if not lane.bars]
    lanes = _panels("timeline", timeline.timelines(view.timelines), figures)
    yield "Timeline", [*lanes, *[f"Idle: {some(idle, most=30)}."] * bool(idle)]
    yield "Routes", _panels("map", chain(maps.overviews(view), maps.small_maps(view)), figures)
    yield "Supply and demand", _panels("supply", map(plots.supply, view.supplies), figures)


def _panels(kind: str, drawn: Iterable[Figure], figures: dict[str, Figure]) -> list[Block]:
    """As many as there is room for. They are added to `figures` too."""
    shown: list[Block] = []
    room = _ROOM[kind]
    for number, figure in enumerate(drawn, 1):
        if (room := room - len(figure.svg.encode())) < 0:
            cut = f'To keep the page small, this section is cut before "{figure.caption}".'
            return [f"{cut} The plan workbook lists everything.", *shown]
        figures[kind if number == 1 else f"{kind} {number}"] = figure
        shown.append(figure)
    return shown


def _costs(account: Account, figures: dict[str, Figure]) -> Iterator[Block]:
    if account.terms:
        figures["cost"] = plots.costs("Each rule's part in the total", account.terms)
        yield figures["cost"]
        yield _table(costs(account), "The amounts, and what they count for")


def _convergence(account: Account, figures: dict[str, Figure]) -> Iterator[Block]:
    if result := account.result:
        trace = [each for each in result.trace if each.objective is not None or each.bound is not None]
        if trace:
            figures["convergence"] = plots.convergence(trace, result.seconds, account.objective_name.lower())
            yield figures["convergence"]


def _table(listing: Listing, caption: str = "") -> Table:
    title, header, rows = listing
    cut = f": the first {_MOST_ROWS} of {len(rows):,} rows" * (len(rows) > _MOST_ROWS)
    cells = [
        [value[:_LONGEST_CELL] if isinstance(value, str) else amount(value) for value in row]
        for row in rows[:_MOST_ROWS]
    ]
    texts = sum(all(isinstance(value, str) for value in column) for column in zip(*rows, strict=True))
    return Table(caption or title + cut, header, cells, texts)
