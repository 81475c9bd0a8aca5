"""Chooses among the bounds that price routes or fragments, by what the instance and the time allow."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from shiftroute.heuristics.darp.heuristic import DarpHeuristic, smallest_heuristic
from shiftroute.heuristics.darp.pricing.chain_pricer import ChainPricer
from shiftroute.heuristics.darp.pricing.pairing_pricer import PairingPricer
from shiftroute.heuristics.slots import round_down
from shiftroute.matheuristics.darp.layers import Layer, fragments_by_layer
from shiftroute.matheuristics.darp.partition_bound import FragmentPricing, prove_by_partition
from shiftroute.matheuristics.darp.route_master import Pricer, RoutePricing
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arcs import possible_riders
from shiftroute.problems.darp.fragments import FACTS, Fragments
from shiftroute.problems.darp.merged_fleet import merged_fleet
from shiftroute.search.budget import Budget

# The master has a row for each request or stop, and its columns are long.
_MOST_REQUESTS = 500
_MOST_SLOTS = 2_000
_MOST_CHAINED, _SLOTS_A_WINDOW, _MOST_FRAGMENT_SLOTS = 100_000, 30, 10_000_000
# Riders remembered, and slots in the time that a stop takes. Each is stronger and slower than the last.
_LADDER = ((1, 1), (1, 2), (2, 1), (2, 2), (3, 2), (3, 4), (4, 4))
_QUICK_RUNGS, _SHARE_TO_START = 2, 0.2
_MOST_STATES, _LEAST_PRICINGS = 50_000_000, 80
# A pricing's work in a second, and at most in a counted run, which has no clock.
_WORK_A_SECOND, _MOST_WORK_COUNTED = 8e9, 1e8
_SHARE_FOR_RIDERS, _SHARE_TO_PARTITION = 0.2, 0.15
# As shares of the LP's value.
_CLOSE_ENOUGH, _CLOSE_ENOUGH_TO_START = 0.003, 0.02


class RouteBounds:
    """All vehicle types count as one. The incumbent sets the scale: it must be feasible, with a route."""

    def __init__(self, heuristic: DarpHeuristic, prove: Callable[[float, str], None]) -> None:
        self._heuristic, self._arrays, self._prove = heuristic, heuristic.arrays, prove
        self._may_ride: Flags = np.zeros((0, 0), dtype=bool)

    def by_any(self, budget: Budget, may_enumerate: bool) -> None:
        if may_enumerate and self.by_chains(budget):
            return
        self._may_ride = possible_riders(self._arrays, budget.phase(_SHARE_FOR_RIDERS).out_of_time)
        can_pair = self._strongest(range(_QUICK_RUNGS), budget) is not None
        partitioning, prove = (
            budget.phase(_SHARE_TO_PARTITION if can_pair else 1),
            self._proving("fragment partition"),
        )
        prove_by_partition(self._arrays, self._may_ride, self._unit, partitioning, prove)
        if can_pair:
            self._by_partial_pairing(budget)

    def by_chains(self, budget: Budget) -> bool:
        """False if the fragments are too many, or too short for slots of time."""
        if self._arrays.requests > _MOST_REQUESTS:
            return False
        layer, stops = self._layer, slice(self._arrays.start)
        if not (found := fragments_by_layer([layer], _MOST_CHAINED, budget.phase(0.2))) or not len(
            found[0].facts
        ):
            return False
        facts, widths = found[0].facts, (layer.arrays.latest - layer.arrays.earliest)[stops].clip(0)
        step = min(max(np.median(widths) / _SLOTS_A_WINDOW, self._finest_step), facts["busy"].min())
        if step < self._finest_step or 2 * widths[facts["first"]].sum() > _MOST_FRAGMENT_SLOTS * step:
            return False
        pricer = ChainPricer(layer.arrays, layer.arcs, found[0], round_down(step))
        pricer.tabulate(layer.data, budget.phase(0.3))
        self._solve(pricer, None, _CLOSE_ENOUGH, budget, "route LP")
        return True

    def _by_partial_pairing(self, budget: Budget) -> None:
        """Each relaxation starts from the duals of a weaker one."""
        duals, rungs, stage = None, range(_QUICK_RUNGS), budget.phase(_SHARE_TO_START)
        while not budget.out_of_time() and (chosen := self._strongest(rungs, budget)):
            closeness = _CLOSE_ENOUGH_TO_START if duals is None else _CLOSE_ENOUGH
            duals = self._solve(chosen[1], duals, closeness, stage, "route LP with partial pairing")
            rungs, stage = range(chosen[0] + 1, len(_LADDER)), budget.phase()
            if chosen[0] < _QUICK_RUNGS and not self._strongest(rungs, budget):
                self._solve(chosen[1], duals, _CLOSE_ENOUGH, stage, "route LP with partial pairing")

    def _strongest(self, rungs: range, budget: Budget) -> tuple[int, PairingPricer] | None:
        """The last of these rungs of the ladder that leaves time for enough pricings."""
        work = (
            _MOST_WORK_COUNTED if budget.counted else _WORK_A_SECOND * budget.seconds_left() / _LEAST_PRICINGS
        )
        for rung in reversed(rungs) if self._arrays.requests <= _MOST_REQUESTS else ():
            memory, parts = _LADDER[rung]
            step = round_down(max(self._stop_minutes / parts, self._finest_step))
            pricer = PairingPricer(self._layer.arrays, self._layer.arcs, self._may_ride, memory, step)
            if pricer.work <= work and pricer.states <= _MOST_STATES:
                return rung, pricer
        return None

    def _solve(
        self, pricer: Pricer, duals: Floats | None, closeness: float, budget: Budget, source: str
    ) -> Floats | None:
        pricing = RoutePricing(self._layer.arrays, pricer, self._heuristic.best.cost, budget)
        best = pricing.solve(duals, self._unit / pricer.rows_a_request, closeness, self._proving(source))
        return best.values if best else duals

    @property
    def _unit(self) -> float:
        """What serving a request costs on average. Penalties for declining are on another scale."""
        best = self._heuristic.best
        return max(2 * best.routes_cost / max(1, sum(map(len, best.routes))), 1e-6)

    def _proving(self, source: str) -> Callable[[float], None]:
        return lambda bound: self._prove(bound, source) if math.isfinite(bound) else None

    @cached_property
    def _layer(self) -> Layer:
        is_alike = len(self._arrays.types) == 1
        return (
            Layer.of(self._arrays, self._heuristic.data) if is_alike else Layer.of(merged_fleet(self._arrays))
        )

    @cached_property
    def _finest_step(self) -> float:
        stops = np.flatnonzero(np.tile(self._arrays.servable, 2))
        return max(1.0, self._arrays.latest[stops].max() - self._arrays.earliest[stops].min()) / _MOST_SLOTS

    @cached_property
    def _stop_minutes(self) -> float:
        """From a stop to the next, at the least. A few may be quicker, as those cost only some more work."""
        stops = np.arange(self._arrays.start)
        gaps = np.where(
            self._layer.arcs[stops[:, None], stops], self._arrays.gap(stops[:, None], stops), np.inf
        )
        quick = np.quantile(gaps.min(axis=1).clip(max=self._finest_step * _MOST_SLOTS), 0.1)
        return round_down(max(float(quick), self._finest_step))


@cache
def precompile_route_pricing() -> None:
    heuristic = smallest_heuristic()
    arrays, data, facts = heuristic.arrays, heuristic.data, np.zeros(1, FACTS)
    facts["last"], facts["size"], facts["busy"] = 1, 2, 1.0
    chains = ChainPricer(arrays, data.arcs, Fragments(facts, np.arange(2, dtype=np.int32)), 1.0)
    chains.tabulate(data, Budget())
    for pricer in (chains, PairingPricer(arrays, data.arcs, possible_riders(arrays), 1, 1.0)):
        pricing = RoutePricing(arrays, pricer, 1.0, Budget())
        pricing.price(np.zeros(len(pricing.rows.least)))
    FragmentPricing(arrays, possible_riders(arrays)).price(np.zeros(1))
