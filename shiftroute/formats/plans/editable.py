"""The one sheet of a plan workbook that is read back, as it is written."""

from collections.abc import Sequence
from dataclasses import dataclass

from shiftroute.formats.sheets.settings import PLAN_SHEET
from shiftroute.formats.sheets.tables import Clock, Plain
from shiftroute.problems.schema.clock import nearest_minute

PLAN_FORMAT, PLAN_VERSION = "shiftroute-plan", 1
SUMMARY_SHEET = "Summary"
WARNINGS_SHEET = "Warnings"
NOT_READ = f'To change it, edit the sheet "{PLAN_SHEET}".'
EXACT = "Exact time"
"""A hidden column. It counts only while it rounds to the time beside it, so an edit of that one wins."""


@dataclass(frozen=True)
class Editable:
    """It holds decisions only, since whatever follows from them could contradict an edit."""

    header: Sequence[str]
    rows: Sequence[Sequence[Plain]]
    advice: str
    """How to edit it, in a line."""
    shifts: Sequence[str] = ()
    """If it is itself the grid by person and day: the shifts that its cells name."""


def timed(minutes: float | None) -> tuple[Clock | None, Clock | None]:
    """The cells of a time's own column, and of EXACT."""
    if minutes is None:
        return None, None
    return Clock(nearest_minute(minutes)), Clock(minutes) if minutes % 1 else None
