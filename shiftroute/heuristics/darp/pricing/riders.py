"""The states of partial pairing: the few riders that a route remembers, and a count of the others.

Requests that are never under way at the same time share a number, their register. So one list of sets of
registers serves for every slot of time.
"""

import heapq
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from shiftroute.heuristics.darp.pricing.time_network import NONE, TimeNetwork
from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.problems.arrays import Flags, Ints

# Up to `memory` riders are remembered. The others have so many `counts`, of which the last stands for any
# higher one too if it `saturates`. A state is a set times `counts`, plus a count. A row has `width` of them.
SHAPE = record("memory counts saturates width")


class Riders(NamedTuple):
    shape: Records
    register: Ints
    """By request."""
    holder: Ints
    """By slot and register: the request that has it, or NONE."""
    members: Ints
    """By set: its registers, and then the number of registers for each place that is free."""
    toggled: Ints
    """By register and set: the set with that register added or taken out. NONE if it is full."""
    may_ride: Flags
    """By stop and request."""

    @classmethod
    def of(cls, network: TimeNetwork, may_ride: Flags, shape: Records) -> Self:
        register, (first, last) = registers_of(network), _under_way(network)
        count, memory = int(register.max()) + 1, int(shape["memory"])
        holder = np.full((network.setting["slots"], count), NONE)
        for request, own in enumerate(register):
            holder[first[request] : last[request] + 1, own] = request
        sets = [each for size in range(memory + 1) for each in combinations(range(count), size)]
        number, toggled = {each: at for at, each in enumerate(sets)}, np.full((count, len(sets)), NONE)
        for at, each in enumerate(sets):
            for place, own in enumerate(each):
                fewer = number[each[:place] + each[place + 1 :]]
                toggled[own, at], toggled[own, fewer] = fewer, at
        members = np.array([each + (count,) * (memory - len(each)) for each in sets])
        return cls(shape, register, holder, members, toggled, may_ride)


def registers_of(network: TimeNetwork) -> Ints:
    """A greedy colouring of the intervals, which takes the fewest."""
    (first, last), held = _under_way(network), list[tuple[int, int]]()
    register, free = np.zeros(len(first), np.int64), list[int]()
    for request in np.argsort(first, kind="stable").tolist():
        while held and held[0][0] < first[request]:
            heapq.heappush(free, heapq.heappop(held)[1])
        register[request] = heapq.heappop(free) if free else len(held)
        heapq.heappush(held, (last[request], register[request]))
    return register


def _under_way(network: TimeNetwork) -> tuple[Ints, Ints]:
    """By request: its first and last slot."""
    pickups, deliveries = np.split(network.stops, 2)
    return pickups["first_slot"], np.maximum(deliveries["last_slot"], pickups["last_slot"])
