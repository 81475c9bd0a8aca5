"""A rostering instance as a book."""

from collections.abc import Iterator, Sequence
from datetime import time, timedelta
from typing import Any

from shiftroute.errors import quote, unknown
from shiftroute.formats.sheets import kinds
from shiftroute.formats.sheets.columns import Column, Verbatim
from shiftroute.formats.sheets.draft import FAULTY, Cells, Draft
from shiftroute.formats.sheets.grid import Cell, Sheet
from shiftroute.formats.sheets.layout import Layout
from shiftroute.formats.sheets.lists import NONE
from shiftroute.formats.sheets.parts import Part, says_none
from shiftroute.formats.sheets.reader import Reader
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.instance import MAX_DEMAND_ROWS
from shiftroute.problems.roster.parts import Contract, MinutesLimit
from shiftroute.problems.roster.rules import RuleLimit, RuleWeight
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.schema.dates import WEEKDAYS, parse_weekday


def _read_weekday(reader: Reader, cell: Cell) -> str | None:
    if (name := reader.name(cell)) and not parse_weekday(name):
        reader.faults.add(cell, unknown("weekday", name, WEEKDAYS))
    return parse_weekday(name or "")


def _read_weight(reader: Reader, cell: Cell) -> float | str | None:
    return "hard" if cell.text.casefold() == "hard" else reader.number(cell)


def _read_limit(reader: Reader, cell: Cell) -> float | None:
    if not (isinstance(cell.value, time | timedelta) or ":" in cell.text):
        return reader.number(cell)
    return (minutes := reader.duration(cell)) and minutes / HOUR


_OWNERS = {
    "contracts": Column("contract", kinds.NAME, "Whose limit it is. Give this or an employee."),
    "employees": Column("employee", kinds.NAME, "Whose limit it is, in place of their contract's."),
}
_WEEKDAY = Column("weekday", kinds.Kind("a weekday", _read_weekday, kinds.DAY.write), "Default: all days.")
_SHIFT = Column("shift", kinds.NAME, "Default: all shifts. Give a weekday, a shift, or both.")
_SIDES = (
    Column("min", kinds.WHOLE, "The fewest such shifts to work in the roster.", aliases=("minimum",)),
    Column("max", kinds.WHOLE, "The most such shifts to work. -1 means no limit.", aliases=("maximum",)),
)
_COUNTS = ("weekdays", "shifts", "weekday_shifts")


class _Limits(Part):
    """One sheet for the six dictionaries of each contract and employee."""

    def read(self, sheet: Sheet, draft: Draft) -> None:
        for first, cells in draft.rows(sheet, self.columns):
            owner = _owner(first, cells, draft)
            weekday, shift = draft.value(_WEEKDAY, cells), draft.value(_SHIFT, cells)
            if not (weekday or shift):
                draft.faults.add(first, "this row has neither a weekday nor a shift; give one, or both")
            key = [first, *cells(_SHIFT if shift else _WEEKDAY)][-1]
            for side in _SIDES:
                bare = weekday and not shift and says_none(side, cells)  # a weekday with no shifts under it
                limit = {} if bare else draft.value(side, cells)
                count = "shifts" if not weekday else "weekday_shifts" if shift or bare else "weekdays"
                keys = [each for each in (weekday, shift) if each]
                if owner and keys and FAULTY not in keys and limit is not None:
                    draft.enter((*owner, f"{side.header}_{count}", *keys), limit, cells(side)[0], key)

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        for table in _OWNERS:
            for owner in getattr(instance, table):
                names = [owner.id if each == table else None for each in _OWNERS]
                least, most = dict(_limits(owner, "min")), dict(_limits(owner, "max"))
                yield from ([*names, *key[:2], least.get(key), most.get(key)] for key in least | most)


def _owner(first: Cell, cells: Cells, draft: Draft) -> tuple[str, int] | None:
    named = [table for table, column in _OWNERS.items() if not all(cell.blank for cell in cells(column))]
    if len(named) != 1:
        fault = f"has the contract {quote(first.text)} and an employee" if named else "is for nobody"
        draft.faults.add(first, f"this row {fault}; name either a contract or an employee")
        return None
    index = draft.owner(named[0], _OWNERS[named[0]], cells)
    return None if index is None else (named[0], index)


def _limits(owner: Contract, side: str) -> Iterator[tuple[tuple[str | None, ...], Any]]:
    """By weekday and shift."""
    weekdays, shifts, both = (getattr(owner, f"{side}_{count}") for count in _COUNTS)
    yield from (((weekday, None), limit) for weekday, limit in weekdays.items())
    yield from (((None, shift), limit) for shift, limit in shifts.items())
    for weekday, limits in both.items():
        yield from (((weekday, shift), limit) for shift, limit in limits.items())
        if not limits:
            yield (weekday, None, NONE), Verbatim(NONE)


_RULES = {
    "shifts_a_week": "Exactly so many in each Monday-to-Sunday week. A list repeats: 4; 5 alternates.",
    "min_minutes": "The least work in the whole roster. For 150 hours, write 9000 or 150:00.",
    "max_minutes": "The most work in the whole roster. Here and in the other limits, -1 means no limit.",
    "max_minutes_a_week": "The most work in each Monday-to-Sunday week.",
    "max_work_run": "The most working days in a row.",
    "max_rest_run": "The most rest days in a row.",
    "max_weekends": "The most weekends to work. One is worked if its Saturday or its Sunday is.",
}

LAYOUT = Layout(
    Instance,
    leading={"employees": ("contract", "skills", "days off")},
    most_rows={"demand": MAX_DEMAND_ROWS},
    kinds=[
        (MinutesLimit, kinds.DURATION),
        (RuleLimit, kinds.Kind("a number, or hours as in 37:30", _read_limit)),
        (RuleWeight, kinds.Kind('a number, or "hard"', _read_weight)),
    ],
    names={"leave.first": "from", "leave.last": "to"},
    added_later=("rules", "leave", "history", "balances"),
    special=[
        _Limits(
            "limits",
            "How often a contract or an employee may work a weekday, a shift, or a shift on a weekday.",
            [*_OWNERS.values(), _WEEKDAY, _SHIFT, *_SIDES],
            [f"{table}.{side.header}_{count}" for table in _OWNERS for side in _SIDES for count in _COUNTS],
        )
    ],
    meanings={
        **{f"{table}.{rule}": meaning for table in _OWNERS for rule, meaning in _RULES.items()},
        "days": "How many days to plan.",
        "weights.under_cover": "For each person too few, times the skill's priority.",
        "weights.over_cover": "For each person too many, times the skill's priority.",
        "shifts.start": "Give a start and an end, or minutes, or all three.",
        "employees": "A row for each person. Any rule given here takes the place of the contract's.",
        "employees.contract": 'An id from the sheet "contracts".',
        "employees.days_off": "Days that they cannot work, as in 2027-01-11 to 2027-01-15, Sat.",
        "demand": "How many people each shift wants.",
        "demand.shift": 'An id from the sheet "shifts".',
        "demand.skill": 'An id from the sheet "skills". Needed if that sheet has any.',
        "demand.people": "How many are wanted.",
        "demand.under": 'The cost of each person too few, in place of the setting "weights under cover".',
        "demand.over": 'The cost of each person too many, in place of the setting "weights over cover".',
        "rules": "A row for each rule. Its people match each of employees, contracts and skills given.",
        "rules.rule": "Its kind. The name of a limit, such as max_work_run, makes that limit soft.",
        "rules.employees": 'Ids from the sheet "employees". By default, everybody.',
        "rules.contracts": "Those who have one of these contracts.",
        "rules.min": "The least: of a run or a gap in days, of cover in people, and otherwise in the unit.",
        "rules.max": "The most. For fair: how far anybody may be from their share, by default one shift.",
        "rules.pattern": "Unwanted days in a row, as in: night, off, early. Also work, leave, any, not, or.",
        "leave": "A row for each stretch of leave or sickness. It counts towards hours and weekly shifts.",
        "leave.employee": 'An id from the sheet "employees".',
        "leave.first": "Its first day.",
        "history": "A row for each shift worked before the roster. Or give an earlier roster to --history.",
        "history.employee": 'An id from the sheet "employees".',
        "balances": "How far people are ahead of their fair share. --history works it out instead.",
        "balances.employee": 'An id from the sheet "employees".',
        "requests.employee": 'An id from the sheet "employees".',
        "requests.day": "A weekday stands for all such days.",
        "requests.wants": "Whether they want to work then (on), or not to (off).",
    },
)
