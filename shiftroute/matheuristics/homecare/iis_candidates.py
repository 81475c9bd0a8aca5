"""Where to look for a conflict in a day of visits: at one that does not fit, with those that crowd it out."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from shiftroute.matheuristics.conflicts import MOST_SEEDS, widening
from shiftroute.models.homecare.whole import legs_before_pruning, whole_network
from shiftroute.models.job import Formulation, deferred
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.homecare.rounds import rounds_of
from shiftroute.problems.homecare.schedule import indexed_plan, plan_for
from shiftroute.problems.homecare.week.arrays import WeekArrays
from shiftroute.problems.homecare.week.rules import WeekTally, continuity_faults, times_missed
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
    instance, crowd = arrays.instance, _Crowd(arrays, attempt or Plan(routes=()))
    impossible = impossible_visits(arrays, crowd.left_out)
    seeds = sorted(crowd.left_out, key=lambda visit: visit not in impossible)[:MOST_SEEDS]
    days = arrays.week.days if arrays.week else 1
    sizes = [
        1,
        *(
            size
            for size in _SIZES
            if min(size, arrays.visits) ** 2 * arrays.workers / days**2 <= _MOST_PAIRINGS
        ),
    ]
    orders = (
        [visit for visit in order if crowd.mandatory[visit]]
        for order in (*crowd.beyond_limits[:MOST_SEEDS], *map(crowd.around, seeds), _peak(arrays))
    )
    for visits in widening(list(orders), sizes):
        chosen = _with_all_their_days(arrays, visits)
        yield instance.model_copy(update={"visits": tuple(instance.visits[visit] for visit in chosen)})


def _with_all_their_days(arrays: InstanceArrays, visits: list[int]) -> list[int]:
    """Where the solver chooses a visit's days, a part that lacked some would ask too much."""
    if not (week := arrays.week):
        return visits
    series = week.series_of[arrays.first_role]
    return sorted({*visits, *np.flatnonzero(np.isin(series, series[visits]) & week.is_joint).tolist()})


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
        self.mandatory, wanted = arrays.mandatory.copy(), arrays.mandatory.copy()
        self.beyond_limits: list[list[int]] = []
        """For each client or worker for whom the attempt breaks a week's rule: their visits, and more."""
        if arrays.week:
            self._add_week(arrays.week, attempt, wanted)
        self.left_out: list[int] = np.flatnonzero((self._worker[arrays.first_role] < 0) & wanted).tolist()

    def _add_week(self, week: WeekArrays, attempt: Plan, wanted: Flags) -> None:
        arrays, terms = self._arrays, week.terms
        tally = WeekTally(terms, rounds_of(arrays.instance, plan_for(arrays, attempt)))
        for series in (each for each in week.series if each.terms.is_joint and each.terms.is_mandatory):
            visits = arrays.visit[[*series.first_roles.values()]]
            self.mandatory[visits] = True
            wanted[visits] = times_missed(series.terms, tally.days[series.terms.visit.id]) > 0
        clients = (at for at, each in enumerate(tally.carers.items()) if any(continuity_faults(terms, *each)))
        people = (at for at, diary in enumerate(tally.diaries.values()) if any(diary.faults()))
        for roles in (
            *(week.client_of == at for at in clients),
            *(self._worker // week.days == at for at in people),
        ):
            if len(self.beyond_limits) < MOST_SEEDS and (own := np.unique(arrays.visit[roles]).tolist()):
                self.beyond_limits.append(list(dict.fromkeys([*own, *self.around(own[0])])))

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
