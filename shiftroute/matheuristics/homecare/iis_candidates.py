"""Where to look for a conflict in a day of visits: at one that does not fit, with those that crowd it out."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from shiftroute.matheuristics.conflicts import MOST_SEEDS, widening
from shiftroute.models.homecare.whole import legs_before_pruning, whole_network
from shiftroute.models.job import Formulation, deferred
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.homecare.schedule import indexed_plan
from shiftroute.problems.side.derivation import bare
from shiftroute.problems.side.restriction import whole_block
from shiftroute.problems.side.rows import SideRows
from shiftroute.search.budget import Budget

_SIZES = (6, 15, 40, 100, 250)
# Visits squared, times workers: about the rows of a subproblem's model, if every window is wide.
_MOST_PAIRINGS = 2_000_000
_MOST_LEGS = 50_000


def iis_candidates(instance: Instance, attempt: Plan | None) -> Iterator[Instance]:
    if not any(map(instance.is_mandatory, instance.visits)):
        return
    arrays = InstanceArrays(instance)
    crowd = _Crowd(arrays, attempt or Plan(routes=()))
    impossible = impossible_visits(arrays, crowd.left_out)
    seeds = sorted(crowd.left_out, key=lambda visit: visit not in impossible)[:MOST_SEEDS]
    sizes = [
        1,
        *(size for size in _SIZES if min(size, arrays.visits) ** 2 * arrays.workers <= _MOST_PAIRINGS),
    ]
    orders = (
        [visit for visit in order if arrays.mandatory[visit]]
        for order in (*map(crowd.around, seeds), _peak(arrays))
    )
    for visits in widening(list(orders), sizes):
        yield instance.model_copy(update={"visits": tuple(instance.visits[visit] for visit in visits)})


def side_candidates(
    instance: Instance, side: SideRows, broken: Ints
) -> Iterator[tuple[SideRows, Callable[[], Formulation[Any]]]]:
    """The whole day. Its model takes from the rows only the ranges of the starts that they name."""
    arrays = InstanceArrays(instance, None, bare(side))
    if legs_before_pruning(arrays) <= _MOST_LEGS:
        network = whole_network(arrays, None, Budget(), whole_block(side).without_rows())
        yield side, deferred("homecare.formulation:formulate", network)


def _peak(arrays: InstanceArrays) -> list[int]:
    """The visits that must be under way at the busiest moment, those that fewest workers can make first."""
    begins, ends = arrays.latest, arrays.earliest + arrays.duration
    timed = (begins < ends) & arrays.mandatory[arrays.visit]
    if not timed.any():
        return []
    moments = np.sort(begins[timed])
    under_way = np.arange(len(moments)) - np.searchsorted(np.sort(ends[timed]), moments, side="right")
    moment = moments[under_way.argmax()]
    roles = np.flatnonzero((begins <= moment) & (moment < ends))
    able = np.isfinite(arrays.least_price[roles]).sum(axis=1)
    return list(dict.fromkeys(arrays.visit[roles[np.argsort(able, kind="stable")]].tolist()))


class _Crowd:
    def __init__(self, arrays: InstanceArrays, attempt: Plan) -> None:
        routes, starts = indexed_plan(arrays, attempt)
        self._arrays, self._worker, self._start = arrays, np.full(arrays.roles, -1), np.zeros(arrays.roles)
        for worker, roles in routes.items():
            self._worker[roles], self._start[roles] = worker, [starts[role] for role in roles]
        worked = [arrays.duration[routes.get(worker, [])].sum() for worker in range(arrays.workers)]
        self._minutes_left = arrays.staff.caps - np.array(worked)
        self._tied = defaultdict[int, list[int]](list)
        for one, other in arrays.visit[np.array([*arrays.gaps], dtype=np.int64).reshape(-1, 2)].tolist():
            self._tied[one].append(other)
        self.left_out: list[int] = np.flatnonzero(
            (self._worker[arrays.first_role] < 0) & arrays.mandatory
        ).tolist()

    def around(self, seed: int) -> list[int]:
        """The seed, the visits in its way, those in theirs, and so on. Then the nearest in time."""
        order, seen = [seed], {seed}
        for visit in order:
            if len(order) >= _SIZES[-1]:
                break
            crowd = (each for role in self._arrays.roles_of(visit) for each in self._in_the_way(role))
            rivals = dict.fromkeys([*self._tied[visit], *crowd])
            order += [each for each in rivals if each not in seen]
            seen.update(rivals)
        opens = self._arrays.opens[self._arrays.first_role]
        return order + [
            each for each in np.argsort(abs(opens - opens[seed]), kind="stable").tolist() if each not in seen
        ]

    def _in_the_way(self, role: int) -> list[int]:
        """The visits that keep its able workers busy then, or that use up their minutes."""
        arrays, worker, start = self._arrays, self._worker, self._start
        able = np.isfinite(arrays.least_price[role])[worker] & (worker >= 0)
        here, minutes = arrays.place[[role]], partial(arrays.roads_of.leg_minutes, worker)
        too_late = start + arrays.duration + minutes(arrays.place, here) > arrays.earliest[role]
        too_soon = start < arrays.latest[role] + arrays.duration[role] + minutes(here, arrays.place)
        is_full = self._minutes_left[worker] < arrays.duration[role]
        return arrays.visit[able & ((too_late & too_soon) | is_full)].tolist()
