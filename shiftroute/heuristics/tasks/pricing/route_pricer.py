"""Prices every resource's best route, at a chosen resolution."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.jit.lanes import WIDTH
from shiftroute.heuristics.jit.random_state import new_random_state
from shiftroute.heuristics.slots import round_up
from shiftroute.heuristics.tasks.kernels.data import new_data
from shiftroute.heuristics.tasks.pricing import route_data
from shiftroute.heuristics.tasks.pricing.route_data import (
    COMPLETION,
    LEAVING,
    LEVELS,
    NONE,
    PAD,
    VISIT_ROWS,
    Prices,
    RouteWorkspace,
)
from shiftroute.heuristics.tasks.pricing.route_pricing import price_routes
from shiftroute.heuristics.tasks.pricing.timeline import tabulate_prices
from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.search.budget import Budget

_NEIGHBOURS, _RECENT, _SAMPLE = 250, 24, 10
# Pairs of a task and a slot of one shift, and of a role and a slot of the horizon.
_MOST_STATES, _MOST_STARTS = 2_000_000, 16_000_000
_KNOTS_A_SHIFT, _MOST_KNOTS = 50, 160_000
_FINEST_STEP = 0.005
_FEWEST_ARCS, _SHARE_OF_THE_REST = 20, 0.85
# Tasks near a home for each of its days, and near all homes together.
_NEAR_A_DAY, _MOST_NEAR = 500, 5_000_000


class Resolution(NamedTuple):
    slots: int
    """At most so many in the longest shift."""
    shortlist: int = 0
    """With one, routes are only good ones, and their gain is no bound."""
    arcs: int = 10**6
    """From each task."""


class RoutePricer:
    def __init__(self, arrays: InstanceArrays, possible: Flags, noise: float) -> None:
        """Up to `noise` is added to each task's promise, so that all get onto a shortlist now and then."""
        self._arrays = arrays = replace(arrays, roads=arrays.quick_roads)
        self._data = new_data(arrays, np.flatnonzero(~possible).tolist())
        self._kinds = np.array(list(arrays.kinds.items()))
        opens, closes = np.array([(own[0].opens, own[-1].closes) for own in arrays.working_windows]).T
        self._opens, self._span = opens.min(), max(1e-3, (closes - opens).max())
        self._horizon, roles = max(1e-3, closes.max() - opens.min()), len(arrays.skill)
        self.knots = 3 + min(int(_KNOTS_A_SHIFT * self._horizon / self._span), _MOST_KNOTS // roles)
        heads, minutes = arrays.nearest(arrays.place, _NEIGHBOURS + 2)
        minutes = np.c_[minutes[:, 1:], np.full(arrays.tasks, np.inf)][:, : _NEIGHBOURS + 1].copy()
        no_slots, search = np.zeros(0, np.float32), np.zeros(1, route_data.SEARCH)[0]
        search["noise"], near = noise, _near_each_home(arrays)
        self._workspace = RouteWorkspace(
            search=search,
            heads=heads[:, 1 : _NEIGHBOURS + 1].astype(np.int32),
            minutes=minutes,
            homes=arrays.home,
            slowness=arrays.slowness,
            earnings=np.zeros(arrays.resources),
            near=near,
            recent=np.full((arrays.resources, _RECENT), NONE),
            starts=no_slots,
            ends=no_slots,
            peaks=np.zeros(roles, route_data.PEAK),
            promise=np.zeros(near.shape[1]),
            visit_of=np.full(arrays.tasks, NONE),
            visits=np.zeros(arrays.tasks, route_data.VISIT),
            modes=np.zeros(roles * LEVELS + 1, route_data.MODE),
            arcs=np.zeros(minutes.size, route_data.ARC),
            due=np.zeros(0, np.int64),
            timeline=no_slots,
            routes=no_slots,
            random=new_random_state(np.random.default_rng(0)),
        )

    def resolve(self, resolution: Resolution) -> None:
        arrays, search = self._arrays, self._workspace.search
        finest = self._span / min(resolution.slots, _MOST_STATES // arrays.tasks)
        finest = max(finest, self._horizon * len(arrays.skill) / _MOST_STARTS, _FINEST_STEP)
        step = search["step"] = round_up(finest)
        search["shortlist"], search["most_arcs"] = resolution.shortlist, resolution.arcs
        search["origin"] = math.floor(self._opens / step) - 1
        horizon, row = int(self._horizon / step) + 4, int(self._span / step) + 4 + WIDTH + 2 * PAD
        search["spacing"] = horizon / (self.knots - 1)
        self._workspace = self._workspace._replace(
            starts=np.zeros((len(arrays.skill), horizon + 2 * PAD), np.float32),
            ends=np.zeros((arrays.tasks, horizon + 2 * PAD), np.float32),
            due=np.zeros(row, np.int64),
            timeline=np.zeros(route_data.TIMELINE_ROWS * row, np.float32),
            routes=np.zeros(route_data.VISIT_ROWS * row * arrays.tasks, np.float32),
        )

    def price(self, prices: Prices, budget: Budget) -> tuple[float, Prices] | None:
        """The routes' gain, and what they use. None if the time runs out."""
        tabulate_prices(self._data, prices, self._workspace)
        hurries = not (budget.counted or self._workspace.search["shortlist"])
        return self._price(prices, self._kinds, budget, hurries)

    def seconds_to_price(self, prices: Prices, budget: Budget) -> float:
        """Judged by a sample of the resources."""
        tabulate_prices(self._data, prices, self._workspace)
        sample, began = self._kinds[:: 1 + len(self._kinds) // _SAMPLE].copy(), budget.elapsed()
        found = self._price(prices, sample, budget)
        return (budget.elapsed() - began) * len(self._kinds) / len(sample) if found else math.inf

    def completions(self, prices: Prices) -> tuple[Records, Ints, float]:
        """By resource, task and slot: the most that it can gain after leaving there. The last task is home.

        Also each resource's first slot, and the minutes of a slot.
        """
        arrays, workspace, search = self._arrays, self._workspace, self._workspace.search
        table = np.zeros((arrays.resources, arrays.tasks + 1, len(workspace.due)), COMPLETION)
        table["best"], table["second"], table["next"] = -np.inf, -np.inf, NONE
        first_slots, search["keeps_all"] = np.zeros(arrays.resources, np.int64), True
        tabulate_prices(self._data, prices, workspace)
        for resource, own in enumerate(table):
            own["best"][-1] = (self._price(prices, np.array([[resource, 1]]), Budget()) or [np.inf])[0]
            slots, first_slots[resource] = search["slots"], search["first_slot"]
            rows = workspace.routes[: arrays.tasks * VISIT_ROWS * search["row"]].reshape(
                arrays.tasks, VISIT_ROWS, -1
            )
            best, second, own["next"][:-1, :slots] = rows[:, LEAVING:, PAD : PAD + slots].transpose(1, 0, 2)
            more = search["extra"] + self._refunds(resource, prices.by_minute[resource])
            own["best"][:-1, :slots], own["second"][:-1, :slots] = best + more, second + more
        search["keeps_all"] = False
        return table, first_slots, search["step"]

    def _refunds(self, resource: int, price: float) -> Floats:
        """By slot: what the multiplier refunds for the minutes that are left."""
        search = self._workspace.search
        times = (search["first_slot"] + np.arange(search["slots"])[:, None]) * search["step"]
        opens, closes, rates = np.array(self._arrays.working_windows[resource]).T
        return (closes - np.maximum(opens, times)).clip(0) @ (price - rates).clip(0)

    def _price(
        self, prices: Prices, kinds: Ints, budget: Budget, hurries: bool = False
    ) -> tuple[float, Prices] | None:
        use, gain = Prices(*map(np.zeros_like, prices)), 0.0
        while len(kinds):
            if budget.out_of_time():
                return None
            began = budget.elapsed()
            priced, more = price_routes(self._data, prices, self._workspace, kinds, use)
            kinds, gain = kinds[priced:], gain + more
            if hurries:
                self._keep_pace((budget.elapsed() - began) * len(kinds) / priced, budget)
        return gain, use

    def _keep_pace(self, seconds_needed: float, budget: Budget) -> None:
        """Part of a pricing proves nothing. Fewer arcs prove less, but end in time."""
        search = self._workspace.search
        factor = 0.85 if seconds_needed > _SHARE_OF_THE_REST * budget.seconds_left() else 1.15
        search["most_arcs"] = np.clip(
            factor * min(search["most_arcs"], _NEIGHBOURS), _FEWEST_ARCS, _NEIGHBOURS
        )


def _near_each_home(arrays: InstanceArrays) -> Ints:
    wanted = _NEAR_A_DAY * arrays.resources // len(arrays.first_shifts)
    count = min(arrays.tasks, wanted, _MOST_NEAR // arrays.resources)
    blocks = (
        arrays.roads.minutes(arrays.home[own], arrays.place)
        for own in row_blocks(arrays.resources, arrays.tasks)
    )
    return np.concatenate([np.sort(np.argpartition(each, count - 1, axis=1)[:, :count]) for each in blocks])
