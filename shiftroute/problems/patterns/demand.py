"""Rows of demand, spread out over the hours of the horizon."""

from collections.abc import Sequence
from itertools import cycle

from shiftroute.errors import quote
from shiftroute.problems.memo import remembered
from shiftroute.problems.patterns.parts import Demand
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY, format_clock
from shiftroute.problems.schema.fields import FieldError
from shiftroute.problems.time.horizon import Horizon, standing

# An hour, counted from the first midnight, and a skill.
Cell = tuple[int, str]


@remembered
def people_wanted(rows: Sequence[Demand], horizon: Horizon) -> dict[Cell, float]:
    """The cells that have demand. Raises FieldError if two rows of equal standing share one."""
    wanted: dict[Cell, float] = {}
    source: dict[Cell, int] = {}
    ranks = [standing(row.day) for row in rows]
    for index in sorted(range(len(rows)), key=ranks.__getitem__):
        row = rows[index]
        for day in horizon.resolve(row.day):
            for hour, people in zip(row.hours, cycle(row.people)):
                cell = (day * HOURS_A_DAY + hour, row.skill)
                if cell in source and ranks[source[cell]] == ranks[index]:
                    raise FieldError(("demand", index), _clash(cell, source[cell], horizon))
                wanted[cell], source[cell] = people, index
    hours = horizon.days * HOURS_A_DAY
    return {cell: people for cell, people in wanted.items() if people and cell[0] < hours}


def _clash(cell: Cell, other: int, horizon: Horizon) -> str:
    day, hour = divmod(cell[0], HOURS_A_DAY)
    when = f"{format_clock(hour * HOUR)} on {horizon.label(day)}"
    return f"gives {quote(cell[1])} at {when}, as item {other} does; keep one, with their sum if both count"
