"""What the rules of a whole day make of a round's cost in pricing. Each is exact, or relaxed.

A break takes no time there. It only counts as busy, and so may the longest detour to it, at its cost.
"""

import numpy as np

from shiftroute.heuristics.homecare.pricing.data import SHIFT
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.travel.roads import Roads

_SHORTEST_PART, _MOST_PARTS = 30.0, 8


class DayPrices:
    """All its arrays go by team."""

    def __init__(self, arrays: InstanceArrays, leaders: Ints) -> None:
        self._weight, days = arrays.weight, [arrays.days[each] for each in leaders]
        roads = [arrays.roads_of[each] for each in leaders]
        self.has_shift = np.array([day.has_shift for day in days])
        self._unfilled = np.array([day.length - day.break_minutes for day in days])
        self._per_waiting = arrays.weight.waiting * np.array(
            [day.fixed_start and not day.break_minutes for day in days]
        )
        self._slowest = np.array([each.slowest for each in roads])
        self.per_minute = arrays.weight.operating * np.array([_distance_a_minute(each) for each in roads])
        detours = np.array([day.detour for day in days])
        stay = max(
            each.leg_minutes(arrays.place, arrays.place).max(initial=0) for each in arrays.roads_of.roads
        )
        self._detour = np.where(detours, 2 * self._slowest, [stay * bool(day.break_minutes) for day in days])
        self._saved = detours * arrays.most_saved_by_detours / max(1, sum(day.detour for day in arrays.days))
        self._back_by = [
            min(day.back_by, day.begins + day.longest if day.fixed_start else np.inf) for day in days
        ]
        self._parts = np.array([_parts_of_the_day(arrays, each) for each in leaders]).T

    def shifts(self, prices: Floats) -> Records:
        """`prices` are the duals on a minute of idle time."""
        shifts = np.zeros(len(prices), SHIFT)
        shifts["per_idle"] = self.has_shift * (self._weight.idle + prices)
        shifts["per_waiting"], shifts["back_by"] = self._per_waiting, self._back_by
        shifts["parts"], shifts["first_to_leave"], shifts["step"] = self._parts
        gain = shifts["per_idle"] + self._per_waiting
        shifts["least_a_leg"] = np.minimum(0.0, self.per_minute - gain) * self._slowest
        return shifts

    def of_idle_rounds(self, shifts: Records) -> tuple[Floats, Floats]:
        """The idle minutes, and the cost with their duals. A round with stops starts from these too."""
        detour = self._detour * (shifts["per_idle"] > self.per_minute)
        idle = self.has_shift * (self._unfilled - detour)
        return idle, shifts["per_idle"] * idle + self.per_minute * detour - self._saved


def _parts_of_the_day(arrays: InstanceArrays, worker: int) -> tuple[int, float, float]:
    """How many, from when, and how long. A cap on the day is then relaxed by no more than a part's length."""
    day = arrays.days[worker]
    if day.longest == np.inf or day.fixed_start or not (able := np.isfinite(arrays.price[:, worker])).any():
        return 1, 0.0, 0.0
    first = max(day.begins, arrays.earliest[able].min() - _SHORTEST_PART)
    last = min(day.back_by, (arrays.due + arrays.duration)[able].max() + _SHORTEST_PART) - day.longest
    parts = int(np.clip((last - first) // _SHORTEST_PART, 1, _MOST_PARTS))
    return parts, first, (last - first) / parts


def _distance_a_minute(roads: Roads) -> float:
    """0 if the two are not in proportion."""
    if roads.minutes_matrix is None:
        return 1 / roads.pace
    return float(roads.minutes_matrix is roads.distance_matrix)
