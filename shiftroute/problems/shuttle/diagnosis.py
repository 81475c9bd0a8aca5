"""Why a shift stays uncovered whatever the plan, in the user's words."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.explanation.insertion_filter import Obstacle
from shiftroute.problems.explanation.reach import no_route
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.shuttle.diaries import at


def hopeless_shifts(arrays: InstanceArrays) -> Iterator[tuple[str, str]]:
    """The id of each shift that must be short, with the reason."""
    for index in np.flatnonzero(_lack_staff(arrays)).tolist():
        if found := _obstacle(arrays, index):
            yield arrays.instance.shifts[index].id, found.message


def _lack_staff(arrays: InstanceArrays) -> Flags:
    """By shift: whether all who could come are too few for its minimums."""
    shifts, free = arrays.shifts, np.zeros(arrays.open.shape, dtype=np.float32)
    skilled, in_reach = arrays.skilled.T.copy(), arrays.in_reach.T.copy()
    for day in range(arrays.days):
        own = shifts.day == day
        able = skilled[shifts.skill[own]] & in_reach[shifts.place[own]]
        free[own] = able.astype(np.float32) @ arrays.workable[:, day].astype(np.float32)
    staffed = np.minimum(free, shifts.max_persons[:, None]) * arrays.open
    needed = np.array([shift.needed for shift in arrays.instance.shifts])
    thin = ((free < shifts.min_persons[:, None]) & arrays.open).any(axis=1)
    return thin | (np.minimum(staffed.sum(axis=1), shifts.max_hours) < needed)


def obstacle(arrays: InstanceArrays, index: int) -> Obstacle | None:
    """Only if nobody can work any hour of the shift. One that must be short may still have room for more."""
    return None if arrays.eligible[:, index].any() else _obstacle(arrays, index)


def tour_minutes(arrays: InstanceArrays, origin: Ints | int, destination: Ints | int) -> Floats:
    """Of a vehicle that makes only this ride. Infinite if a leg has no route."""
    minutes, depot = arrays.minutes, arrays.depot
    return np.asarray(minutes[depot, origin] + minutes[origin, destination] + minutes[destination, depot])


def has_routes(arrays: InstanceArrays, index: int, workers: Ints) -> Flags:
    """Whether every leg exists of the tours that take each of them to the shift, and home."""
    homes, place = arrays.workers.home[workers], arrays.shifts.place[index]
    return np.isfinite(tour_minutes(arrays, homes, place) + tour_minutes(arrays, place, homes))


def out_of_reach(arrays: InstanceArrays, index: int, workers: Ints, nobody: str) -> Obstacle:
    """Why none of these workers can reach a shift. `nobody` is the subject of the sentence."""
    place, routed = arrays.shifts.place[index], has_routes(arrays, index, workers)
    fact, homes = f"{nobody} can reach {quote(arrays.places[place])}", arrays.workers.home[workers]
    if len(workers) and not routed.any():
        stops = arrays.depot, homes[0], place, arrays.depot, place, homes[0], arrays.depot
        leg = next(leg for leg in pairwise(stops) if np.isinf(arrays.minutes[leg]))
        why = no_route(*([arrays.places[end]] for end in leg)) + ", for one" * (len(set(homes)) > 1)
        if (arrays.skilled[:, arrays.shifts.skill[index]] & arrays.in_reach[:, place]).any():
            return Obstacle("availability", f"{fact}, as {why}")
        return Obstacle("unreachable", f"it is unreachable: {fact}, as {why}")
    ways = np.maximum(arrays.minutes[homes, place], arrays.minutes[place, homes])[routed]
    if len(ways) and ways.min() > HOUR:
        nearest = "the nearest" if routed.all() else "the nearest with a route"
        return Obstacle(
            "availability", f"{fact} within the hour: {nearest} lives {ways.min():.1f} minutes away"
        )
    return Obstacle("availability", f"{fact} on a tour within the fleet's limits")


def _obstacle(arrays: InstanceArrays, index: int) -> Obstacle | None:
    skill, skilled = quote(arrays.instance.shifts[index].skill), arrays.skilled[:, arrays.shifts.skill[index]]
    near = skilled & arrays.in_reach[:, arrays.shifts.place[index]]
    if not skilled.any():
        return Obstacle("skill", f"nobody has the skill {skill}")
    if not near.any():
        return out_of_reach(arrays, index, np.flatnonzero(skilled), f"nobody with the skill {skill}")
    reason = _too_few_hours(arrays, index, near)
    return Obstacle("availability", reason) if reason else None


def _too_few_hours(arrays: InstanceArrays, index: int, near: Flags) -> str | None:
    shift, shifts = arrays.instance.shifts[index], arrays.shifts
    free = arrays.workable[near, shifts.day[index], shifts.start[index] : shifts.end[index]].sum(axis=0)
    if arrays.open[index, [0, -1]].any() and (shift.min_persons or len(shift.hours) == 1):
        turn = at(arrays.instance.hours.start)
        return f"nobody can work next to {turn}, where the day turns; set day_starts to another time"
    those = f"with the skill {quote(shift.skill)} and within reach"
    if not free.any():
        return f"nobody {those} is available then, with an hour to travel before and after"
    if thin := [at(hour) for hour, count in zip(shift.hours, free, strict=True) if count < shift.min_persons]:
        return f"too few {those} are available at {some(thin, 4)}, with an hour to travel before and after"
    most = min(np.minimum(free, shifts.max_persons[index]).sum(), shifts.max_hours[index])
    if most < shift.needed:
        capped = ", within its maximums" * bool(most < free.sum())
        return f"those {those} can give it {most} of the {shift.needed} hours that it needs{capped}"
    return None
