"""What follows a search: the time to keep back for it, and whether its files could be read back."""

from collections.abc import Collection
from typing import Literal

from shiftroute.api.catalog import problem_of
from shiftroute.errors import InputError
from shiftroute.formats.sheets.limits import MAX_UNPACKED_BYTES
from shiftroute.formats.text import MAX_RESULT_BYTES
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.planning.workload import Items

Output = Literal["json", "summary", "page", "workbook", "export", "calendars"]

# A result's changes may take twice the room of its plan.
_GROWTH_WITH_CHANGES = 3


def seconds_to_finish(instance: BaseInstance, outputs: Collection[Output], replans: bool) -> float:
    """An output counts as often as it is listed."""
    steps = ["result", *outputs, *["changes"] * replans]
    return 1e-6 * sum(each.number * getattr(each.rates, step) for each in _items(instance) for step in steps)


def require_readable(instance: BaseInstance, output: Output, replans: bool) -> None:
    """Refuses a file that could come out too large to be read back."""
    size = sum(each.number * each.bytes_each for each in _items(instance))
    if output == "workbook":
        limit, remedy = MAX_UNPACKED_BYTES, "write a .json file, or shorten the ids"
    else:
        size *= _GROWTH_WITH_CHANGES if replans else 1
        limit, remedy = MAX_RESULT_BYTES, "shorten the ids, or split the instance"
    if size > limit:
        raise InputError(
            f"could take {size / 2**20:,.0f} MB, and only {limit >> 20:,} MB are read back; {remedy}"
        )


def _items(instance: BaseInstance) -> list[Items]:
    planning = problem_of(instance).planning
    return planning.workload(instance) if planning else []
