"""Where to look for a conflict in a day of visits: at one that does not fit, with those that crowd it out."""

from collections.abc import Iterator

import numpy as np

from shiftroute.matheuristics.conflicts import MOST_SEEDS, widening
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.arrays import Tables
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.homecare.schedule import indexed_plan

_SIZES = (6, 15, 40, 100, 250)
# Visits squared, times workers: about the rows of a part's model, if every window is wide.
_MOST_PAIRINGS = 2_000_000


def suspects(instance: Instance, attempt: Plan | None) -> Iterator[Instance]:
    if instance.rules.unassigned == "soft" or not instance.visits:
        return
    tables = Tables(instance)
    crowd = _Crowd(tables, attempt or Plan(routes=()))
    impossible = impossible_visits(tables, crowd.left_out)
    seeds = sorted(crowd.left_out, key=lambda visit: visit not in impossible)[:MOST_SEEDS]
    sizes = [
        1,
        *(size for size in _SIZES if min(size, tables.visits) ** 2 * tables.workers <= _MOST_PAIRINGS),
    ]
    for visits in widening([*map(crowd.around, seeds), _peak(tables)], sizes):
        yield instance.model_copy(update={"visits": tuple(instance.visits[visit] for visit in visits)})


def _peak(tables: Tables) -> list[int]:
    """The visits that must be under way at the busiest moment, those that fewest workers can make first."""
    begins, ends = tables.latest, tables.earliest + tables.duration
    timed = begins < ends
    if not timed.any():
        return []
    moments = np.sort(begins[timed])
    under_way = np.arange(len(moments)) - np.searchsorted(np.sort(ends[timed]), moments, side="right")
    moment = moments[under_way.argmax()]
    roles = np.flatnonzero((begins <= moment) & (moment < ends))
    able = np.isfinite(tables.least_price[roles]).sum(axis=1)
    return list(dict.fromkeys(tables.visit[roles[np.argsort(able, kind="stable")]].tolist()))


class _Crowd:
    def __init__(self, tables: Tables, attempt: Plan) -> None:
        routes, starts = indexed_plan(tables, attempt)
        self._tables, self._worker, self._start = tables, np.full(tables.roles, -1), np.zeros(tables.roles)
        for worker, roles in routes.items():
            self._worker[roles], self._start[roles] = worker, [starts[role] for role in roles]
        worked = [tables.duration[routes.get(worker, [])].sum() for worker in range(tables.workers)]
        self._minutes_left = tables.staff.caps - np.array(worked)
        self.left_out: list[int] = np.flatnonzero(self._worker[tables.first_role] < 0).tolist()

    def around(self, seed: int) -> list[int]:
        """The seed, the visits in its way, those in theirs, and so on. Then the nearest in time."""
        order, seen = [seed], {seed}
        for visit in order:
            if len(order) >= _SIZES[-1]:
                break
            rivals = dict.fromkeys(
                each for role in self._tables.roles_of(visit) for each in self._in_the_way(role)
            )
            order += [each for each in rivals if each not in seen]
            seen.update(rivals)
        opens = self._tables.opens[self._tables.first_role]
        return order + [
            each for each in np.argsort(abs(opens - opens[seed]), kind="stable").tolist() if each not in seen
        ]

    def _in_the_way(self, role: int) -> list[int]:
        """The visits that keep its able workers busy then, or that use up their minutes."""
        tables, worker, start = self._tables, self._worker, self._start
        able = np.isfinite(tables.least_price[role])[worker] & (worker >= 0)
        here = tables.place[[role]]
        too_late = (
            start + tables.duration + tables.roads.leg_minutes(tables.place, here) > tables.earliest[role]
        )
        too_soon = start < tables.latest[role] + tables.duration[role] + tables.roads.leg_minutes(
            here, tables.place
        )
        is_full = self._minutes_left[worker] < tables.duration[role]
        return tables.visit[able & ((too_late & too_soon) | is_full)].tolist()
