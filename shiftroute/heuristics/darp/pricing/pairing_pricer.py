"""Prices routes with partial pairing, for a given memory and length of slot."""

import math
from functools import cached_property

import numpy as np

from shiftroute.heuristics.darp.pricing.partial_pairing import LEG, Tables, sweep, trace_routes
from shiftroute.heuristics.darp.pricing.riders import SHAPE, Riders, registers_of
from shiftroute.heuristics.darp.pricing.time_network import Found, TimeNetwork
from shiftroute.heuristics.jit.lanes import ROUNDING, WIDTH
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.search.budget import Budget

_MOST_RIDERS_COUNTED = 7
# Of states times legs, for a call that lets Python watch the clock. A state costs as much as so many legs.
_WORK_A_CALL, _LEGS_A_STATE = 500_000_000, 12


class PairingPricer:
    """Its tables are made on first use, so that their size can be asked for beforehand."""

    rows_a_request = 2

    def __init__(
        self, arrays: InstanceArrays, arcs: Flags, may_ride: Flags, memory: int, step: float
    ) -> None:
        self.network, self._may_ride = TimeNetwork.of(arrays, arcs, step), may_ride
        registers = int(registers_of(self.network).max()) + 1
        loads = np.sort(arrays.boarding[: arrays.requests]).cumsum()
        riders = max(1, min(registers, int((loads <= arrays.limits.seats).sum())))
        memory, counted = min(memory, riders), min(riders, max(_MOST_RIDERS_COUNTED, memory + 1))
        counts = 1 + counted - memory
        sets = sum(math.comb(registers, size) for size in range(memory + 1))
        width = WIDTH * (2 + sets * counts // WIDTH)
        self._shape = np.array([(memory, counts, counted < riders, min(width, 2**31 - 1))], SHAPE)[0]
        open_stops, self._rounds = np.diff(self.network.first_open), _rounds(self.network)
        self.states = width * int(open_stops.sum())
        self.work = width * float((1 + self._rounds) * open_stops @ (open_stops + _LEGS_A_STATE))
        longest = min(arrays.start, int((1 + self._rounds).sum()))
        self.error = 4 * ROUNDING * longest
        """As a share of the numbers that are added up along a route."""

    def price(self, prizes: Floats, found: Found, budget: Budget) -> float | None:
        """The least cost of a route, less its prizes. None if the time runs out."""
        slots = int(self.network.setting["slots"])
        stride = max(1, int(slots * _WORK_A_CALL / max(self.work, _WORK_A_CALL)))
        for end in range(slots, 0, -stride):
            if budget.out_of_time():
                return None
            sweep(self.network, self._riders, self._tables, prizes, max(0, end - stride), end)
        return trace_routes(self.network, self._riders, self._tables, found)

    @cached_property
    def _riders(self) -> Riders:
        return Riders.of(self.network, self._may_ride, self._shape)

    @cached_property
    def _tables(self) -> Tables:
        width, stops = int(self._shape["width"]), len(self.network.stops)
        return Tables(
            arriving=np.zeros(self.states + 2 * WIDTH, np.float32),
            leaving=np.zeros(stops * width + 2 * WIDTH, np.float32),
            deadlines=np.zeros(width, np.float32),
            by_register=np.zeros(self._riders.holder.shape[1] + 1, np.float32),
            legs=np.zeros(stops, LEG),
            rounds=self._rounds,
        )


def _rounds(network: TimeNetwork) -> Ints:
    """A row of legs within one slot has no more stops than their component has open then."""
    from scipy.sparse import coo_array, csgraph

    stops, rounds = network.stops, np.zeros(network.setting["slots"], np.int64)
    tails = np.repeat(np.arange(len(stops)), stops["end_arc"] - stops["first_arc"])
    if (short := network.arcs["shift"] == 0).any():
        legs = coo_array(
            (np.ones(short.sum()), (tails[short], network.arcs["head"][short])), (len(stops),) * 2
        )
        component = csgraph.connected_components(legs, directed=False)[1]
        for slot, nodes in enumerate(np.split(network.open_stops, network.first_open[1:-1])):
            rounds[slot] = np.bincount(component[nodes]).max(initial=1) - 1
    return rounds
