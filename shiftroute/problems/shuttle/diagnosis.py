"""Why a shift stays uncovered whatever the plan, in the user's words."""

from collections.abc import Iterator

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.clock import HOUR
from shiftroute.problems.funnel import Obstacle
from shiftroute.problems.shuttle.diaries import at
from shiftroute.problems.shuttle.tables import Tables


def hopeless_shifts(tables: Tables) -> Iterator[tuple[str, str]]:
    """The id of each shift that must be short, with the reason."""
    for index, shift in enumerate(tables.instance.shifts):
        if shift.needed and (reason := _obstacle(tables, index)):
            yield shift.id, reason


def obstacle(tables: Tables, index: int) -> Obstacle | None:
    """Only if nobody can work any hour of the shift. One that must be short may still have room for more."""
    if tables.eligible[:, index].any() or not (reason := _obstacle(tables, index)):
        return None
    return Obstacle(
        "availability" if tables.skilled[:, tables.shifts.skill[index]].any() else "skill", reason
    )


def _at_the_turn(tables: Tables, index: int) -> bool:
    return bool(tables.open[index, [0, -1]].any())


def _obstacle(tables: Tables, index: int) -> str | None:
    shift, shifts = tables.instance.shifts[index], tables.shifts
    skill, skilled = quote(shift.skill), tables.skilled[:, shifts.skill[index]]
    near = skilled & tables.in_reach[:, shifts.place[index]]
    if not skilled.any():
        return f"nobody has the skill {skill}"
    if not near.any():
        return f"nobody with the skill {skill} can reach {quote(shift.place)}{_how_far(tables, index)}"
    free = tables.workable[near, shifts.day[index], shifts.start[index] : shifts.end[index]].sum(axis=0)
    if _at_the_turn(tables, index) and (shift.min_persons or len(shift.hours) == 1):
        turn = at(tables.instance.hours.start)
        return f"nobody can work next to {turn}, where the day turns; set day_starts to another time"
    those = f"with the skill {skill} and within reach"
    if not free.any():
        return f"nobody {those} is available then, with an hour to travel before and after"
    if thin := [at(hour) for hour, count in zip(shift.hours, free, strict=True) if count < shift.min_persons]:
        return f"too few {those} are available at {some(thin, 4)}, with an hour to travel before and after"
    most = min(np.minimum(free, shifts.max_persons[index]).sum(), shifts.max_hours[index])
    if most < shift.needed:
        return f"those {those} can give it {most} of the {shift.needed} hours that it needs"
    return None


def _how_far(tables: Tables, index: int) -> str:
    homes = tables.workers.home[tables.skilled[:, tables.shifts.skill[index]]]
    place = tables.shifts.place[index]
    nearest = np.maximum(tables.minutes[homes, place], tables.minutes[place, homes]).min()
    if nearest > HOUR:
        return f" within the hour: the nearest lives {nearest:.1f} minutes away"
    return " on a tour within the fleet's limits"
