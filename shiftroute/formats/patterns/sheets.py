"""A pool of roster patterns as a book."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from shiftroute.errors import quote
from shiftroute.formats.sheets import kinds
from shiftroute.formats.sheets.columns import Column
from shiftroute.formats.sheets.draft import FAULTY, Cells, Draft, Origin
from shiftroute.formats.sheets.grid import Cell, Sheet
from shiftroute.formats.sheets.layout import Layout
from shiftroute.formats.sheets.lists import list_text
from shiftroute.formats.sheets.parts import Part
from shiftroute.problems.patterns import Instance
from shiftroute.problems.patterns.instance import MAX_DEMAND_ROWS
from shiftroute.problems.patterns.parts import MAX_PATTERN_WEEKS
from shiftroute.problems.schema.dates import WEEKDAY_NAMES

_PATTERN = Column("pattern", kinds.NAME, "Its name, on each of its rows.", True, aliases=("id", "pattern id"))
_WEEK = Column("week", kinds.WHOLE, "Counted from 0, as employees' start weeks are. Default: in order.")
_SHIFTS = replace(kinds.NAMES, write=lambda shifts: list_text(shifts) or "off")
_DAYS = [
    Column(
        name,
        _SHIFTS,
        'Ids from the sheet "shifts". For a rest day: off, or nothing.',
        True,
        None,
        (at,),
        (name[:3],),
    )
    for at, name in enumerate(WEEKDAY_NAMES)
]
# The column of each day must be there, but its cells may be empty.
_MAYBE_EMPTY = [replace(day, required=False) for day in _DAYS]


class _Patterns(Part):
    def read(self, sheet: Sheet, draft: Draft) -> None:
        rows: dict[str, list[tuple[Cell, Cells]]] = {}

        def screen(sheet: Sheet, names: Sequence[Any]) -> None:
            self.screen(sheet, names)
            draft.require_size(patterns=list(set(names)))

        draft.origins["patterns",] = Origin(sheet)
        for first, cells in draft.rows(sheet, self.columns, screen):
            if (name := draft.value(_PATTERN, cells)) is not FAULTY:
                rows.setdefault(name, []).append((first, cells))
        draft.data["patterns"] = []
        for index, (name, its_rows) in enumerate(rows.items()):
            draft.origins["patterns", index] = Origin(its_rows[0][0])
            weeks = []
            for week, (first, cells) in enumerate(_in_order(name, its_rows, draft)):
                draft.origins["patterns", index, "weeks", week] = Origin(first, _DAYS, cells)
                days = [draft.value(day, cells) for day in _MAYBE_EMPTY]
                if draft.whole and all(cell.blank for each in (_WEEK, *_DAYS) for cell in cells(each)):
                    draft.faults.add(first, f"{quote(name)} has an empty week; for a week of rest, write off")
                weeks.append([shifts if isinstance(shifts, list) else [] for shifts in days])
            draft.data["patterns"].append({"id": name, "weeks": weeks})
            if index.bit_count() == 1:  # at each doubling, so as not to read all of a pool that is too large
                draft.require_size()

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        for pattern in instance.patterns:
            yield from ((pattern.id, week, *days) for week, days in enumerate(pattern.weeks))


def _in_order(name: str, rows: list[tuple[Cell, Cells]], draft: Draft) -> list[tuple[Cell, Cells]]:
    numbers = [draft.value(_WEEK, cells) for _, cells in rows]
    if set(numbers) == set(range(len(rows))):
        return [rows[at] for at in sorted(range(len(rows)), key=numbers.__getitem__)]
    if any(number is not None for number in numbers) and FAULTY not in numbers:
        given = ", ".join("nothing" if number is None else str(number) for number in numbers[:12])
        remedy = f"count them from 0 to {len(rows) - 1}, or leave them all empty"
        draft.faults.add(rows[0][1](_WEEK)[0], f"the weeks of {quote(name)} are numbered {given}; {remedy}")
    return rows


LAYOUT = Layout(
    Instance,
    special=[
        _Patterns(
            "patterns",
            "A row for each week of each pattern.",
            [_PATTERN, _WEEK, *_DAYS],
            ["patterns"],
            True,
            most_each=MAX_PATTERN_WEEKS,
        )
    ],
    most_rows={"demand": MAX_DEMAND_ROWS},
    meanings={
        "weeks": "How many weeks to plan.",
        "shifts.start": "On the hour.",
        "demand": "The people wanted with each skill, hour by hour.",
        "demand.skill": 'An id from the sheet "skills".',
        "demand.start": "On the hour.",
    },
)
