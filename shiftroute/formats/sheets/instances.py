"""Instances, from and to books."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice
from pathlib import Path

from shiftroute.errors import InputError, quote, some
from shiftroute.formats import native
from shiftroute.formats.sheets.draft import Draft
from shiftroute.formats.sheets.faults import Faults
from shiftroute.formats.sheets.grid import Book, Cell, Sheet, fold, stem
from shiftroute.formats.sheets.guide import GUIDE, guide_to
from shiftroute.formats.sheets.headers import MOST_TITLE_ROWS, Vocabulary, find_header
from shiftroute.formats.sheets.layout import Layout
from shiftroute.formats.sheets.opening import open_book
from shiftroute.formats.sheets.reader import Reader, read_book
from shiftroute.formats.sheets.settings import PLAN_SHEET, SETTINGS, STAMP, settings_in
from shiftroute.formats.sheets.tables import Table
from shiftroute.formats.sheets.validating import validated
from shiftroute.problems.base import BaseInstance


def instance_tables(instance: BaseInstance, layout: Layout) -> list[Table]:
    return [*(part.table(instance) for part in layout.parts), guide_to(layout.parts)]


def open_instance(path: Path, problems: Collection[str], layout_of: Callable[[str], Layout]) -> BaseInstance:
    """Call it inside `text.naming(path)`."""
    book = open_book(path, lambda names: _row_limits(names, map(layout_of, problems)))
    return read_instance(book, problems, layout_of)


def _row_limits(names: Sequence[str], layouts: Iterable[Layout]) -> dict[str, int]:
    """The most rows of each sheet, in every problem whose required tables are among the sheets."""
    present = {stem(name): name for name in names if not name.startswith("#")}
    limits = [
        {present.get(stem(part.name)): part.most_rows for part in layout.parts}
        for layout in layouts
        if all(stem(part.name) in present for part in layout.parts if part.required and part.name != SETTINGS)
    ]
    most = {name: [each.get(name) or 0 for each in limits] for name in names}
    return {name: max(each) for name, each in most.items() if each and all(each)}


def read_instance(book: Book, problems: Collection[str], layout_of: Callable[[str], Layout]) -> BaseInstance:
    problem = _stated_problem(book, problems) or _likeliest_problem(book, problems, layout_of)
    instance = read_book(book, lambda reader: _read(reader, layout_of(problem)))
    assert instance is not None, "whatever is not valid has a fault"
    return instance


def _read(reader: Reader, layout: Layout) -> BaseInstance | None:
    draft = Draft(reader, layout.model)
    sheets = _sheets_by_part(reader.book, layout, reader.faults)
    for part in layout.parts:
        sheet, needs = sheets.get(part.name), layout.needs.get(next(iter(part.fields), ""))
        if sheet and needs and needs not in draft.settings:
            if any(islice(sheet.filled_rows(), 1, 2)):
                draft.warn_of_setting(sheet, needs)
        elif sheet:
            part.read(sheet, draft)
        elif part.required:
            columns = some([each.header for each in part.columns if each.required])
            draft.faults.add(
                None, f"the sheet {quote(part.name)} is missing or empty; add it, with: {columns}"
            )
            draft.faulty.update([(key,) for key in part.fields] or [each.path[:1] for each in part.columns])
            draft.whole = False
    instance = validated(layout, draft)
    return instance and instance.with_settled(reader.settled)


def _sheets_by_part(book: Book, layout: Layout, faults: Faults) -> dict[str, Sheet]:
    names = [part.name for part in layout.parts]
    aliases = {name.split()[-1]: name for name in names if name.startswith("travel ")}
    known, found, others = Vocabulary([*names, GUIDE], aliases), dict[str, Sheet](), []
    filled = (sheet for sheet in book.sheets if not sheet.empty)
    for sheet in sorted(filled, key=lambda sheet: sheet.name not in names):
        if (name := known.find(sheet.name)) is None or _is_other_table(sheet, name, layout):
            others.append(sheet)
        elif (first := found.setdefault(name, sheet)) is not sheet:
            faults.add(sheet, f"holds the same table as {first.label}; remove or rename one")
        elif sheet.hidden and name != GUIDE:
            faults.warn(sheet, "is hidden, and was read all the same")
    absent = Vocabulary([name for name in names if name not in found])
    renamed = {stem(key): name for key, name in layout.names.items() if "." not in key and name in names}
    for sheet in (sheet for sheet in others if not sheet.name.startswith("#")):
        if name := known.find(sheet.name):
            columns = some([c.header for part in layout.parts if part.name == name for c in part.columns], 15)
            faults.warn(sheet, f"ignored, as it has no header with the columns: {columns}")
        elif (name := renamed.get(stem(sheet.name))) and name not in found:
            faults.warn(sheet, f"has no effect; to make it count, name it {quote(name)}")
        elif (meant := absent.meant(sheet.name)) and not _is_other_table(sheet, meant, layout):
            faults.add(sheet, f'is not known; name it {quote(meant)}, or start with "#" to have it ignored')
            found.setdefault(meant, sheet)
        else:
            faults.warn(sheet, f"ignored, as it is not one of: {some(names, len(names))}")
    return found


def _is_other_table(sheet: Sheet, name: str, layout: Layout) -> bool:
    """A table that was added later is known by its header too."""
    if name not in layout.added_later:
        return False
    columns, telling = next(
        (part.columns, part.telling_columns) for part in layout.parts if part.name == name
    )
    known = Vocabulary(
        [each.header for each in columns], {a: each.header for each in columns for a in each.aliases}
    )
    rows = (
        [cell.text for cell in sheet.filled(row)] for row in islice(sheet.filled_rows(), MOST_TITLE_ROWS + 1)
    )
    return not any(sum(bool(known.find(text)) for text in row) >= min(telling, len(row)) for row in rows)


def _stated_problem(book: Book, problems: Collection[str]) -> str | None:
    """Checks the format and the version too, where they are stated."""
    stamp: dict[str, Cell] = {}
    for sheet in book.named(SETTINGS):
        rows = settings_in(sheet, Faults())
        stamp |= {fold(key.text): value for key, value in rows if fold(key.text) in STAMP and not value.blank}
    fields = {
        "format": native.INSTANCE_FORMAT,
        "version": native.INSTANCE_VERSION,
        "problem": next(iter(problems)),
    }
    for key, cell in stamp.items():
        whole = re.fullmatch(r"(\d{1,9})([.,]0*)?", cell.text)
        try:
            native.problem_named(fields | {key: int(whole[1]) if whole else cell.text}, problems)
        except InputError as error:
            raise InputError(f"{cell.sheet.label}, cell {cell.address}: {error}") from None
    return stamp["problem"].text.lower() if "problem" in stamp else None


def _likeliest_problem(book: Book, problems: Collection[str], layout_of: Callable[[str], Layout]) -> str:
    if book.named(PLAN_SHEET) and not book.named(SETTINGS):
        raise InputError("is a plan, not an instance; give the instance file first")
    fits = {problem: _fit(book, layout_of(problem)) for problem in problems}
    best, second = sorted(fits, key=fits.__getitem__, reverse=True)[:2]
    if fits[best] <= max(fits[second], 0):
        remedy = f'add a sheet "{SETTINGS}" with the headers setting and value, and a row for the problem'
        sheets = some([quote(sheet.name) for sheet in book.sheets])
        raise InputError(
            f"its sheets ({sheets}) do not tell which problem it is; {remedy}: {some(list(problems))}"
        )
    return best


def _fit(book: Book, layout: Layout) -> int:
    """The columns that the book has, less the required sheets that it lacks."""
    fit = 0
    for part in layout.parts:
        sheets = book.named(part.name)
        header = find_header(sheets[0], [each.header for each in part.columns], Faults()) if sheets else None
        fit += len(header.columns) if header else -(part.required and not sheets)
    return fit
