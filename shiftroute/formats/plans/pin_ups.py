"""The sheets of a plan workbook that are only for show: by worker, by day, cover, cost and the rest."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import cycle

from shiftroute.formats.account import (
    CLIENTS_SHEET,
    PEOPLE_SHEET,
    Account,
    Listing,
    changes,
    costs,
    faults,
    headline,
    people,
    shortfalls,
)
from shiftroute.formats.plans.editable import (
    NOT_READ,
    PLAN_FORMAT,
    PLAN_VERSION,
    SUMMARY_SHEET,
    WARNINGS_SHEET,
)
from shiftroute.formats.sheets.tables import Clock, Plain, Styled, Table
from shiftroute.problems.planning.view import (
    TINTS,
    Bar,
    Cell,
    Grid,
    Lane,
    Supply,
    Timeline,
    View,
    day_names,
    listed,
)
from shiftroute.problems.schema.clock import nearest_minute
from shiftroute.problems.travel.places import Place

Entry = Plain | Styled

_BAND = "#EEEEEE"
_BAR_HEADER = ("From", "To", "What", "Where", "Details")
_NAMES_A_ROW, _LONGEST_TITLE, _LONGEST_TEXT = 40, 50, 10_000


def pin_ups(account: Account, with_grid: bool) -> Iterator[Table]:
    for table in _tables(account, with_grid):
        yield replace(table, title=f"{table.name}: {account.title[:_LONGEST_TITLE]}. {NOT_READ}")


def _tables(account: Account, with_grid: bool) -> Iterator[Table]:
    if account.warnings:
        rows = [[Styled(each[:_LONGEST_TEXT], fill=TINTS[1])] for each in account.warnings]
        yield Table(WARNINGS_SHEET, ("Check these before you use the plan",), rows, frozen_columns=0)
    if account.checked:
        yield from _schedules(account.checked.view, with_grid)
        yield _cover(account.checked.view.supplies)
        yield _listed("Cost", costs(account))
    for listing in (*faults(account), *people(account), *shortfalls(account), *changes(account)):
        yield _listed(listing.title, listing)
    by_kind = {"Warning": account.warnings, "Note": account.notes}
    notes = [(kind, None, note[:_LONGEST_TEXT]) for kind, own in by_kind.items() for note in own]
    about = [("Instance", None, account.title), ("Format", f"{PLAN_FORMAT} {PLAN_VERSION}", None)]
    yield Table(SUMMARY_SHEET, ("What", "Value", "Remark"), [*headline(account), *notes, *about])


def _schedules(view: View, with_grid: bool) -> Iterator[Table]:
    by_noun = defaultdict[str, list[Timeline]](list)
    for timeline in view.timelines:
        by_noun[timeline.noun].append(timeline)
    for noun, timelines in by_noun.items():
        people = [row.name for row in view.grid.rows] if view.grid and view.grid.noun == noun else []
        yield _by_lane(noun, timelines, people, view.places)
    if view.grid and with_grid:
        yield _grid("Roster" if view.grid.noun in by_noun else f"By {view.grid.noun.lower()}", view.grid)
    if by_noun:
        yield _by_time(next(iter(by_noun.values())))
    elif view.grid:
        yield _by_day(view.grid)


def _bar_cells(bar: Bar) -> list[Entry]:
    start, end = nearest_minute(bar.start), nearest_minute(bar.end)
    remarks = listed(bar.detail, bar.warning)
    return [Clock(start), Clock(end) if end > start else None, bar.what, bar.place, remarks]


def _stays(lane: Lane) -> list[Bar]:
    return [bar for bar in lane.bars if bar.kind != "travel"]


def _by_lane(
    noun: str, timelines: Sequence[Timeline], people: Sequence[str], places: Sequence[Place]
) -> Table:
    """A page for each. Each of the `people` has all their days together. Other lanes come day by day."""
    rank, by_id = {name: index for index, name in enumerate(people)}, {each.id: each for each in places}
    lanes = [(lane, timeline.day) for timeline in timelines for lane in timeline.lanes]
    lanes.sort(key=lambda each: (not each[0].bars, rank.get(each[0].name, 0)))
    remarks = [[_remarks(bar, by_id.get(bar.place)) for bar in _stays(lane)] for lane, _ in lanes]
    extra = [name for name in ("Address", "Notes") if any(each[name] for own in remarks for each in own)]
    rows, starts = list[Sequence[Entry]](), dict[object, int]()
    for (lane, day), own in zip(lanes, remarks, strict=True):
        starts.setdefault((lane.name, "" if people else day) if lane.bars else "idle", len(rows))
        band = (listed(lane.name, day), None, None, None, None, lane.summary or "idle", *[None] * len(extra))
        rows.append([Styled(text, bold=True, fill=_BAND) for text in band])
        for bar, texts in zip(_stays(lane), own, strict=True):
            rows.append([listed(lane.name, day), *_bar_cells(bar), *map(texts.get, extra)])
    return Table(f"By {noun.lower()}", (noun, *_BAR_HEADER, *extra), rows, page_starts=list(starts.values()))


def _remarks(bar: Bar, place: Place | None) -> dict[str, str | None]:
    return {
        "Address": place.address if place else None,
        "Notes": place.notes_with(bar.notes) if place else bar.notes,
    }


def _by_time(timelines: Sequence[Timeline]) -> Table:
    rows: list[Sequence[Entry]] = []
    dated = bool(timelines[0].day)
    for timeline in timelines:
        bars = [(bar, lane.name) for lane in timeline.lanes for bar in _stays(lane)]
        rows += [_day_band(timeline.day, 7)] * dated
        for bar, name in sorted(bars, key=lambda each: each[0].start):
            rows.append([*[timeline.day] * dated, name, *_bar_cells(bar)])
    return Table("By day", (*["Day"] * dated, timelines[0].noun, *_BAR_HEADER), rows)


def _day_band(day: str, width: int) -> list[Entry]:
    return [Styled(text, bold=True, fill=_BAND) for text in (day, *[None] * (width - 1))]


def _grid(name: str, grid: Grid) -> Table:
    tints, days = dict(zip(grid.key, cycle(TINTS))), range(grid.horizon.days)

    @cache
    def styled(cell: Cell) -> Styled:
        return Styled(f"{cell.text} ({cell.detail})" if cell.mark else cell.text, fill=tints.get(cell.text))

    rows: list[Sequence[Entry]] = []
    for row in grid.rows:
        cells = {day: styled(cell) for day, cell in row.cells.items()}
        rows.append([row.name, row.summary, *map(cells.get, days)])
    return Table(name, (grid.noun, "In all", *day_names(grid.horizon)), rows)


def _by_day(grid: Grid) -> Table:
    crews = defaultdict[int, defaultdict[tuple[str, str], list[str]]](lambda: defaultdict(list))
    for row in grid.rows:
        for day, cell in row.cells.items():
            crews[day][cell.text, cell.detail].append(row.name)
    rank = {shift: index for index, shift in enumerate(grid.key)}
    rows: list[Sequence[Entry]] = []
    for day, name in enumerate(day_names(grid.horizon)):
        rows.append(_day_band(name, 5))
        for shift, skill in sorted(crews[day], key=lambda each: (rank.get(each[0], len(rank)), each)):
            crew = crews[day][shift, skill]
            for first in range(0, len(crew), _NAMES_A_ROW):
                lead: list[Entry] = [None] * 3 if first else [shift, skill, len(crew)]
                rows.append([name, *lead, listed(*crew[first : first + _NAMES_A_ROW])])
    return Table("By day", ("Day", "Shift", "Skill", "People", "Who"), rows)


def _cover(supplies: Sequence[Supply]) -> Table:
    rows: list[Sequence[Entry]] = []
    for chart in supplies:
        for step, *counts in zip(chart.steps, chart.wanted, chart.supplied, chart.short, strict=True):
            wanted, supplied, short = (round(each, 2) for each in counts)
            if wanted or supplied:
                lack = Styled(short, bold=True, fill=TINTS[5]) if short else None
                rows.append([chart.title, step, wanted, supplied, lack])
    return Table("Cover", ("What", "When", "Demand", "Supply", "Not met"), rows)


def _listed(name: str, listing: Listing) -> Table:
    coarse = name in (PEOPLE_SHEET, CLIENTS_SHEET)

    def entry(value: str | float) -> Entry:
        if isinstance(value, str):
            return value[:_LONGEST_TEXT]
        if isinstance(value, int) and coarse:
            return value
        return Styled(value, number_format="0.000000" if 0 < abs(value) < 1 and not coarse else "#,##0.00")

    return Table(name, listing.header, [list(map(entry, row)) for row in listing.rows])
