"""When a task that may pause is worked on: whenever none of its crew has a break."""

from collections.abc import Iterable

from shiftroute.problems.planning.reference_plan import ROUNDING
from shiftroute.problems.tasks.timetable import Span


def spells_of(start: float, minutes: float, breaks: Iterable[Span]) -> list[Span]:
    """The spans in which so many minutes get done. The first or a middle one may have no length."""
    spells, time = [], start
    for begins, ends in sorted(breaks):
        if ends > time and time + minutes > begins + ROUNDING:
            spells.append((time, max(time, begins)))
            time, minutes = ends, minutes - max(0.0, begins - time)
    return [*spells, (time, time + minutes)]


def last_start_for(end: float, minutes: float, breaks: Iterable[Span]) -> float:
    """The latest from which so many minutes are done by this end."""
    return -spells_of(-end, minutes, ((-ends, -begins) for begins, ends in breaks))[-1][1]
