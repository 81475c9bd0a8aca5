"""A bound for large days: the requests are partitioned into fragments, and the links between those are free.

A minute on the road pays its share of a vehicle's fixed cost. Each pickup is a block, as it begins at most
one fragment.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from shiftroute.heuristics.darp.kernels.data import new_data, new_line, quickest_minutes
from shiftroute.heuristics.darp.pricing.irreducible import BEST, LEVEL, SEARCH, Search, search_on
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows, evaluate
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import SLACK, InstanceArrays
from shiftroute.problems.darp.merged_fleet import merged_types
from shiftroute.problems.travel.roads import weighted
from shiftroute.search.budget import Budget

_FRAGMENTS_A_PICKUP, _WIDEST_COLUMN = 4, 10
_STEPS_A_CALL, _COUNTED_CALLS = 50_000, 40
# The most requests in a fragment while the duals are sought, and the share of the time left for each number.
_STAGES = ((2, 0.08), (3, 0.35), (4, 0.3))
# Lower prizes leave far fewer fragments to search.
_SHARES_OF_THE_PRIZES = (0.85, 1.0)
_CLOSE_ENOUGH = 0.01
# Pairs of a stop and a request that can be on board there. With more, no search would end.
_MOST_RIDERS = 3_000_000
# In units.
_FIRST_PRIZE, _BOX = 0.4, 3.0
# A search is given up once it has taken this much more of the time than it has done of the pickups.
_HEAD_START = 0.06


def prove_by_partition(
    arrays: InstanceArrays, may_ride: Flags, unit: float, budget: Budget, on_bound: Callable[[float], None]
) -> None:
    """Column generation over short fragments finds the duals. Only a search of all fragments proves a bound.

    `unit` is what serving a request costs on average.
    """
    if np.count_nonzero(may_ride) > _MOST_RIDERS:
        return
    pricing = FragmentPricing(arrays, may_ride)
    duals = np.where(arrays.servable, _FIRST_PRIZE * unit, pricing.rows.under)
    master = Master(pricing.rows, pricing.blocks, pricing.idle_columns())
    for requests, share in _STAGES:
        pricing.most_requests, pricing.budget = requests, budget.phase(share)
        duals = _generate(master, pricing, duals, unit)
    pricing.most_requests, pricing.budget = arrays.requests, budget
    for share in _SHARES_OF_THE_PRIZES:
        if not (found := evaluate(pricing, np.where(arrays.servable, share, 1) * duals)):
            return
        on_bound(found[0].bound)


def _generate(master: Master, pricing: "FragmentPricing", duals: Floats, unit: float) -> Floats:
    if not (found := evaluate(pricing, duals)):
        return duals
    master.add(found[1].take(found[1].amounts[:, 0] > 0))
    return generate_columns(
        master,
        pricing,
        found[0],
        pricing.budget,
        box=_BOX * unit,
        close_enough=lambda bound, value: value - bound < _CLOSE_ENOUGH * unit * pricing.blocks,
    )[1].values


class FragmentPricing:
    def __init__(self, arrays: InstanceArrays, may_ride: Flags) -> None:
        count, limits, search = arrays.requests, arrays.limits, np.zeros(1, SEARCH)[0]
        search["per_drive"] = limits.fixed_cost / (min(limits.driving, limits.duration) + SLACK)
        distance, minutes = arrays.roads.savings_by(arrays.place)
        shortcut = weighted(limits.per_distance, distance) + weighted(search["per_drive"], minutes)
        riders, stops = np.nonzero(may_ride.T)
        self._walk = Search(
            search,
            levels=np.zeros(arrays.start, LEVEL),
            status=np.zeros(count, np.int64),
            may_ride=may_ride,
            first_stop=np.searchsorted(riders, np.arange(count + 1)),
            stops=stops.copy(),
            shortcut=np.where(minutes <= arrays.service, shortcut, np.inf),
            quickest=quickest_minutes(arrays),
            prizes=np.zeros(count),
            best=np.zeros((count, _FRAGMENTS_A_PICKUP), BEST),
            requests=np.zeros((count, _FRAGMENTS_A_PICKUP, _WIDEST_COLUMN), np.int64),
        )
        one_type = merged_types(replace(arrays, reference=None))
        self._data = new_data(
            replace(one_type, types=(one_type.limits._replace(driving=math.inf),)), prune=False
        )
        once = np.ones(count)
        self.rows, self.blocks = Rows(once, once, arrays.penalty.clip(max=arrays.ceiling), 0 * once), count
        self.budget, self.most_requests = Budget(), count

    def price(self, duals: Floats) -> Priced | None:
        walk, line, search = self._walk, new_line(self._data), self._walk.search
        search["first"], search["depth"], search["riding"], search["most_requests"] = (
            0,
            0,
            0,
            self.most_requests,
        )
        walk.prizes[:], walk.status[:], walk.best[:] = duals, 0, 0
        effort = Budget(self.budget.seconds_left(), _COUNTED_CALLS if self.budget.counted else None)
        while not search_on(self._data, line, walk, _STEPS_A_CALL):
            effort.spent += 1
            if self.budget.out_of_time() or effort.progress() >= min(
                1, _HEAD_START + search["first"] / self.blocks
            ):
                return None
        return Priced(self._columns(), float(walk.best["reduced"].min(axis=1).sum()))

    def idle_columns(self) -> Columns:
        blocks, nothing = np.arange(self.blocks), np.zeros((self.blocks, 1), np.int64)
        return Columns(blocks, np.zeros(self.blocks), nothing, nothing.astype(float), blocks)

    def _columns(self) -> Columns:
        best = self._walk.best
        found = (best["size"] > 0) & (best["size"] <= _WIDEST_COLUMN)
        blocks, amounts = (
            np.nonzero(found)[0],
            1.0 * (np.arange(_WIDEST_COLUMN) < best["size"][found][:, None]),
        )
        columns = Columns(blocks, best["cost"][found], self._walk.requests[found], amounts, blocks)
        return columns.joined(self.idle_columns())
