"""When one stretch of a route makes another needless: whole fragments, and the beginnings of fragments.

A beginning is needless if one with the same stops is as good. Where requests carry prizes, as the duals of an
LP, it is also needless if one with other stops is better by a margin once their prizes are deducted.
"""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData
from shiftroute.heuristics.jit.compiling import Records, helper, record, routine
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.arrays import SLACK
from shiftroute.problems.darp.fragments import FACTS

# Given the time t of the last stop so far, a rider can be delivered until min(`due`, t + `left`).
RIDER = record(ints="pickup", floats="due left")
_MOST_RIDERS = 6
_BITS = 63


class Memory(NamedTuple):
    """Beginnings that a walk has met. It may forget any, which only costs time.

    Entry 0 is the beginning in hand. Each key has `ways` entries, and newcomers take them in turn.
    """

    facts: Records
    riders: Records
    requests: Ints
    """As bits: those picked up or, under prizes, those of them that there would still be time for."""
    ways: int
    prizes: Floats
    """Empty to compare only beginnings with the same stops."""
    margin: float


def new_memory(requests: int, keys: int, ways: int, prizes: Floats, margin: float) -> Memory:
    size = 1 + ways * keys
    bits = np.zeros((size, 1 + requests // _BITS), np.int64)
    return Memory(np.zeros(size, FACTS), np.zeros((size, _MOST_RIDERS), RIDER), bits, ways, prizes, margin)


@helper
def key_of(line: Line, count: int, riders_only: bool) -> int:
    """The same for stretches with the same two ends, and the same stops or riders."""
    key = 1_000_003 * line.slots[0].node + 7_919 * line.slots[count - 1].node
    for index in range(count):
        node = line.slots[index].node
        if not riders_only or line.slots[index].mate == NOBODY:
            key += (node + 1) * (node + 31) * (node + 977) * 2_654_435_761 % 2_147_483_647
    return int(key)


@helper
def as_good(data: ProblemData, one: Records, other: Records) -> bool:
    """Whether `one` could take the place of `other` in any route, at no higher cost."""
    return bool(
        one.cost <= other.cost
        and one.start_by >= other.start_by
        and one.done_at <= other.done_at
        and (one.busy <= other.busy or other.start_by + one.busy <= other.done_at)
        and (one.driving <= other.driving or data.types[0].driving == math.inf)
    )


@routine
def is_outdone(data: ProblemData, line: Line, count: int, memory: Memory, turn: int) -> bool:
    """Whether the beginning whose facts are in entry 0 is needless. If not, it is remembered."""
    facts, riders = memory.facts, _note_riders(data, line, count, memory)
    if riders > _MOST_RIDERS:
        return False
    _note_requests(data, line, count, memory)
    first = 1 + memory.ways * (
        key_of(line, count, len(memory.prizes) > 0) % ((len(facts) - 1) // memory.ways)
    )
    vacancy, matched = first + turn % memory.ways, False
    for entry in range(first, first + memory.ways):
        if facts[entry].first != facts[0].first or not facts[entry].size:
            vacancy = entry
        elif facts[entry].last == facts[0].last:
            if _stands_in(data, memory, entry, 0, riders):
                if facts[entry].cost + memory.margin <= facts[0].cost:
                    return True
                matched = True
            elif _stands_in(data, memory, 0, entry, riders):
                facts[entry].size, vacancy = 0, entry
    if not matched:
        _remember(memory, vacancy)
    return False


@helper
def _note_riders(data: ProblemData, line: Line, count: int, memory: Memory) -> int:
    """Lists them in entry 0 in order of number, and returns how many they are."""
    riders, found = memory.riders[0], 0
    for index in range(count):
        slot = line.slots[index]
        if slot.mate == NOBODY:
            rank, found, delivery = found, found + 1, data.nodes[data.nodes[slot.node].mate]
            if found > _MOST_RIDERS:
                return found
            while rank and riders[rank - 1].pickup > slot.node:
                riders[rank] = riders[rank - 1]
                rank -= 1
            riders[rank].pickup = slot.node
            riders[rank].due = min(delivery.latest, slot.offset + slot.late + delivery.lead)
            riders[rank].left = delivery.lead - (line.slots[count - 1].offset - slot.offset)
    for rank in range(found, _MOST_RIDERS):
        riders[rank].pickup = NOBODY
    return found


@helper
def _note_requests(data: ProblemData, line: Line, count: int, memory: Memory) -> None:
    own, priced = memory.facts[0], len(memory.prizes) > 0
    for word in range(memory.requests.shape[1]):
        memory.requests[0, word] = 0
    for index in range(count):
        node = line.slots[index].node
        if node < data.setting.requests:
            own.cost -= memory.prizes[node] if priced else 0.0
            if not priced or data.nodes[node].latest + SLACK >= own.done_at:
                memory.requests[0, node // _BITS] |= 1 << (node % _BITS)


@helper
def _stands_in(data: ProblemData, memory: Memory, one: int, other: int, riders: int) -> bool:
    """Whether whatever completes `other` completes `one` too, at no higher cost.

    The test on riders is Gschwind and Irnich's (2015): no deadline is sooner, whenever the last stop is made.
    """
    if not as_good(data, memory.facts[one], memory.facts[other]):
        return False
    fine = len(memory.prizes) > 0 or memory.facts[one].size == memory.facts[other].size
    now = memory.facts[other].done_at
    for rank in range(min(riders + 1, _MOST_RIDERS)):
        fine = fine and memory.riders[one, rank].pickup == memory.riders[other, rank].pickup
    for rank in range(riders):
        own, theirs = memory.riders[one, rank], memory.riders[other, rank]
        fine = fine and own.due >= theirs.due and (own.left >= theirs.left or now + own.left >= theirs.due)
    for word in range(memory.requests.shape[1]):
        fine = fine and not memory.requests[one, word] & ~memory.requests[other, word]
    return fine


@helper
def _remember(memory: Memory, entry: int) -> None:
    memory.facts[entry] = memory.facts[0]
    for rank in range(_MOST_RIDERS):
        memory.riders[entry, rank] = memory.riders[0, rank]
    for word in range(memory.requests.shape[1]):
        memory.requests[entry, word] = memory.requests[0, word]
