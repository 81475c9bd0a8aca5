"""Finds the sheet that holds a plan, and reads what the plans of all problems are made of."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from shiftroute.errors import InputError, quote, some, unknown
from shiftroute.formats.plans.editable import (
    EXACT,
    NOT_READ,
    PLAN_FORMAT,
    PLAN_VERSION,
    SUMMARY_SHEET,
)
from shiftroute.formats.sheets.grid import Book, Cell, Sheet, column_letters, fold
from shiftroute.formats.sheets.headers import Header, find_header, screen_others
from shiftroute.formats.sheets.opening import open_book
from shiftroute.formats.sheets.reader import Reader, read_book
from shiftroute.formats.sheets.settings import PLAN_SHEET
from shiftroute.problems.base import BasePlan
from shiftroute.problems.planning.reference_plan import ROUNDING
from shiftroute.problems.planning.view import day_names
from shiftroute.problems.schema.clock import nearest_minute
from shiftroute.problems.schema.dates import WEEKDAY_NAMES, WEEKDAYS, parse_weekday
from shiftroute.problems.schema.fields import FieldError, Record
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.time.calendars import Calendar, set_calendar
from shiftroute.problems.time.horizon import Horizon

T = TypeVar("T")
Model = TypeVar("Model", bound=Record)

_DAY = re.compile(r"(?:(?P<weekday>[^\W\d]+)[\s.,]*)??(?:day\s*)?(?P<day>\d.*)", re.IGNORECASE | re.DOTALL)
_LONGEST_NAME, _LATEST_TIME, _MOST_SUGGESTIONS = 200, 1e15, 30
MAX_NUMBER = 10_000
"""Of a vehicle, a tour or a week."""


def read_plan_book(path: Path, read: Callable[["PlanSheet"], BasePlan], earlier: bool) -> BasePlan:
    book = open_book(path)
    _require_known_version(book)
    sheet = _plan_sheet(book)

    def read_sheet(reader: Reader) -> BasePlan:
        for other in book.sheets:
            if other is not sheet and not other.empty and not _is_pin_up(other):
                reader.faults.warn(other, f"is ignored; the plan is read from {sheet.label} alone")
        plan = read(own := PlanSheet(reader, sheet, earlier))
        if earlier:
            set_calendar(plan, own.calendar)
        return plan

    return read_book(book, read_sheet)


def _require_known_version(book: Book) -> None:
    for sheet in book.named(SUMMARY_SHEET):
        for row in sheet.filled_rows():
            stated = re.fullmatch(rf"{PLAN_FORMAT} (\d{{1,9}})", sheet.cell(row, 1).text)
            if stated and int(stated[1]) > PLAN_VERSION:
                raise InputError(f"{stated[0]} is newer than this program reads; upgrade shiftroute")


def _is_pin_up(sheet: Sheet) -> bool:
    return sheet.cell(0, 0).text.endswith(NOT_READ)


def _plan_sheet(book: Book) -> Sheet:
    filled = [sheet for sheet in book.sheets if not sheet.empty]
    found = book.named(PLAN_SHEET) or [sheet for sheet in filled if not _is_pin_up(sheet)]
    if len(found) == 1:
        return found[0]
    if len(filled) == 1:
        remedy = f"save the sheet {quote(PLAN_SHEET)} instead, or solve again if the run found no plan"
        raise InputError(f"holds a sheet that is only for show; {remedy}")
    names = some([quote(sheet.name) for sheet in filled]) or "nothing"
    raise InputError(f"needs one sheet called {quote(PLAN_SHEET)}, and has {names}; give a plan's workbook")


class Names:
    """The ids of one kind. One that is typed in another case is found too, unless that leaves a choice."""

    def __init__(self, kind: str, ids: Collection[str]) -> None:
        self.kind, self.ids = kind, dict.fromkeys(ids)
        self._folded: dict[str, str | None] = {}
        for name in self.ids:
            self._folded[name.casefold()] = None if name.casefold() in self._folded else name

    def find(self, text: str) -> str | None:
        return text if text in self.ids else self._folded.get(text.casefold())


class PlanSheet:
    """Methods give None for a cell that is empty or faulty. All faults are raised once reading ends.

    An `earlier` plan may name what the instance no longer has, which then gets a warning.
    """

    def __init__(self, reader: Reader, sheet: Sheet, earlier: bool) -> None:
        self.reader, self.faults, self.earlier = reader, reader.faults, earlier
        self.days: dict[int, int] = {}
        """The column of each day, in a grid."""
        self.calendar: Calendar | None = None
        """The days from a grid's first column to its last, some of which the instance may lack."""
        self._days_named: list[int] = []
        self.has_misfits = False
        self._header = Header(sheet, 0, {}, [])
        self._strangers: dict[tuple[str, str], str] = {}

    def rows(
        self, required: Sequence[str], optional: Sequence[str] = (), horizon: Horizon | None = None
    ) -> list[int]:
        """With a horizon, the other columns are its days. A header that is wrong ends the reading."""
        names = [*required, *optional]
        aliases = dict.fromkeys(("worker", "employee", "resource", "name"), required[0])
        header = find_header(self._header.sheet, names, self.faults, required=required, aliases=aliases)
        if header:
            header = screen_others(
                self._with_days(header, horizon) if horizon else header, names, self.faults
            )
        if not header or not header.columns.keys() >= set(required):
            self.faults.raise_any()
        self._header = header or self._header
        return list(self._header.rows())

    def cell(self, row: int, column: str | int) -> Cell:
        """A column is a header's name, or a day of a grid."""
        if isinstance(column, int):
            return self._header.sheet.cell(row, self.days[column])
        return self._header.cell(row, column)

    def require(self, row: int, *columns: str) -> None:
        for column in columns:
            if (cell := self.cell(row, column)).blank:
                self.faults.add(cell, f"the {column.lower()} is missing; write it, or delete the row")

    def filled_days(self, row: int) -> list[tuple[int, Cell]]:
        filled = {cell.column: cell for cell in self._header.sheet.filled(row)}
        return [(day, filled[column]) for day, column in self.days.items() if column in filled]

    def misfit(self, cell: Cell, reason: str) -> None:
        """A fault, unless the instance may have changed since."""
        self.has_misfits = True
        (self.faults.warn if self.earlier else self.faults.add)(cell, reason)

    def name(self, row: int, column: str, known: Names) -> str | None:
        text = self.reader.name(cell := self.cell(row, column))
        return text and self.known(cell, text, known)

    def known(self, cell: Cell, text: str, known: Names) -> str | None:
        if name := known.find(text):
            return name
        if new := (known.kind, text) not in self._strangers:
            suggest = len(self._strangers) < _MOST_SUGGESTIONS  # each takes a look at every id
            plain = f"unknown {known.kind} {quote(text)}; use an id from the instance"
            self._strangers[known.kind, text] = unknown(known.kind, text, known.ids) if suggest else plain
        if not self.earlier or len(text) > _LONGEST_NAME:
            self.faults.add(cell, self._strangers[known.kind, text])
            return None
        if new:
            self.misfit(cell, f"the instance has no {known.kind} {quote(text)}")
        return text

    def time(self, row: int, column: str) -> float | None:
        shown = self.reader.time(cell := self.cell(row, column))
        if shown is not None and not abs(shown) <= _LATEST_TIME:
            self.faults.add(cell, f"{quote(cell.text)} is not a time; write one as in 08:30")
            return None
        exact = self.reader.time(self.cell(row, EXACT)) if shown is not None and not shown % 1 else None
        return exact if exact is not None and shown in _roundings(exact) else shown

    def number(self, row: int, column: str, least: int) -> int | None:
        number = self.reader.whole(cell := self.cell(row, column))
        if number is not None and not least <= number <= MAX_NUMBER:
            self.faults.add(cell, f"{quote(cell.text)} is out of range; use {least} to {MAX_NUMBER:,}")
            return None
        return number

    def day(self, cell: Cell, horizon: Horizon) -> int | None:
        """As `day_names` spells it, or as an instance may."""
        weekday, bare = _split_day(cell)
        if (named := self.reader.day(bare)) is None:
            return None
        is_dated = bool(horizon.start) and not isinstance(named, int) and named not in WEEKDAYS
        if is_dated or isinstance(named, int):
            self._days_named.append(horizon.resolve(named)[0])
        try:
            day = horizon.one_day(named)
        except FieldError as error:
            if self.earlier and is_dated:  # one period may overlap the next
                self.has_misfits = True
            else:
                self.misfit(cell, error.reason)
            return None
        if weekday not in (None, WEEKDAYS[horizon.weekday(day)]):
            truth = WEEKDAY_NAMES[horizon.weekday(day)]
            self.faults.add(cell, f"{quote(cell.text)} is a {truth}; correct the weekday, or the day")
        return day

    def person(self, row: int, column: str, known: Names, seen: dict[str, int]) -> str | None:
        """Whose row of a grid it is. `seen` gathers the rows so far."""
        self.require(row, column)
        if (name := self.name(row, column, known)) and (first := seen.setdefault(name, row)) != row:
            self.faults.add(self.cell(row, column), f"{quote(name)} is also in row {first + 1}; keep one row")
        return name

    def warn(self, reason: str) -> None:
        self.faults.warn(self._header.sheet, reason)

    def choice(self, row: int, column: str, choices: Sequence[str]) -> str | None:
        text = self.reader.name(cell := self.cell(row, column))
        if text and fold(text) not in choices:
            self.faults.add(cell, f"{quote(text)} is not allowed; use one of: {some(choices)}")
            return None
        return text and fold(text)

    def record(self, row: int, model: type[Model], fields: Mapping[str, Any]) -> Model | None:
        """A field's fault goes to the column of the same name."""
        try:
            return validate(model, fields)
        except InputError as error:
            for line in str(error).splitlines():
                self.faults.add(self.cell(row, line.partition(": ")[0].title()), line)
            return None

    def _with_days(self, header: Header, horizon: Horizon) -> Header:
        columns, others, before = dict(header.columns), [], len(self.faults)
        for cell in header.others:
            if not _split_day(cell)[1].text[:1].isdigit():
                others.append(cell)
                continue
            columns[cell.address] = cell.column
            day = self.day(cell, horizon)
            if day is not None and (first := self.days.setdefault(day, cell.column)) != cell.column:
                self.faults.add(cell, f"{quote(cell.text)} is also column {column_letters(first)}; keep one")
        self.days = dict(sorted(self.days.items()))
        if self._days_named:
            self.calendar = Calendar(horizon.start, range(min(self._days_named), max(self._days_named) + 1))
        overlaps = self.earlier and horizon.start and self.days
        wanted = self.calendar.days if overlaps and self.calendar else range(horizon.days)
        missing = [
            name for day, name in enumerate(day_names(horizon)) if day in wanted and day not in self.days
        ]
        if missing and len(self.faults) == before:
            reason = f"row {header.row + 1} has no column for {some(missing, most=3)}; add one for each day"
            (self.faults.warn if self.earlier and self.days else self.faults.add)(header.sheet, reason)
        return Header(header.sheet, header.row, columns, others)


def _roundings(exact: float) -> tuple[int, ...]:
    """The minutes that may stand for it. Older workbooks show a half minute as the even one."""
    return (nearest_minute(exact), round(exact)) if abs(exact) <= _LATEST_TIME else ()


def _split_day(cell: Cell) -> tuple[str | None, Cell]:
    """The weekday that leads it, and the rest."""
    match = _DAY.fullmatch(cell.text[:100]) if isinstance(cell.value, str) else None
    weekday = parse_weekday(match["weekday"] or "") if match else None
    if match and (weekday or not match["weekday"]):
        return weekday, cell._replace(value=match["day"])
    return None, cell


def by_time(items: Sequence[T], time: Callable[[T], float]) -> tuple[T, ...]:
    """Rows settle ties, also those that a solver's rounding has turned round."""
    in_order = all(time(first) <= time(second) + ROUNDING for first, second in pairwise(items))
    return tuple(items if in_order else sorted(items, key=time))


def numbered(groups: Mapping[int, list[T]]) -> Iterator[list[T]]:
    """From 1. A number that is skipped gets an empty group, so that messages use the sheet's numbers."""
    return (groups.get(number, []) for number in range(1, max(groups, default=0) + 1))
