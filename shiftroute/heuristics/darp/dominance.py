"""When one stretch of a route makes another needless: whole fragments, and the beginnings of fragments."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.compiling import Records, helper, record, routine
from shiftroute.heuristics.darp.data import NOBODY, Day, Line
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.fragments import FACTS

# Given the time t of the last stop so far, a rider can be delivered until min(`due`, t + `left`).
RIDER = record(ints="pickup", floats="due left")
_MOST_RIDERS = 6
_WAYS = 4
_BITS = 63


class Memory(NamedTuple):
    """Beginnings that the walk has gone on from. It may forget any, which only costs time.

    Entry 0 is the beginning in hand. Each key has `_WAYS` entries, and a newcomer takes them in turn.
    """

    facts: Records
    riders: Records
    requests: Ints
    """Those that were picked up, as bits."""


def new_memory(requests: int, keys: int) -> Memory:
    size = 1 + _WAYS * keys
    bits = np.zeros((size, 1 + requests // _BITS), np.int64)
    return Memory(np.zeros(size, FACTS), np.zeros((size, _MOST_RIDERS), RIDER), bits)


@helper
def key_of(line: Line, count: int) -> int:
    """The same for stretches with the same stops, and the same two at their ends."""
    key = 1_000_003 * line.slots[0].node + 7_919 * line.slots[count - 1].node
    for index in range(count):
        node = line.slots[index].node
        key += (node + 1) * (node + 31) * (node + 977) * 2_654_435_761 % 2_147_483_647
    return int(key)


@helper
def alike(one: Records, other: Records) -> bool:
    return bool(one.size == other.size and one.first == other.first and one.last == other.last)


@helper
def as_good(day: Day, one: Records, other: Records) -> bool:
    """Whether `one` could take the place of `other` in any route, at no higher cost."""
    return bool(
        one.cost <= other.cost
        and one.start_by >= other.start_by
        and one.done_at <= other.done_at
        and (one.busy <= other.busy or other.start_by + one.busy <= other.done_at)
        and (one.driving <= other.driving or day.setting.driving == math.inf)
    )


@routine
def is_outdone(day: Day, line: Line, count: int, memory: Memory, turn: int) -> bool:
    """Whether an earlier beginning was as good as the one whose facts are in entry 0. If not, it is noted."""
    riders = _note_requests(day, line, count, memory)
    if riders > _MOST_RIDERS:
        return False
    first = 1 + _WAYS * (key_of(line, count) % (len(memory.facts) // _WAYS))
    vacancy = first + turn % _WAYS
    for entry in range(first, first + _WAYS):
        if memory.facts[entry].first != memory.facts[0].first:
            vacancy = entry
        elif _same_state(memory, entry, riders):
            if _leaves_as_much_room(day, memory, entry, 0, riders):
                return True
            if _leaves_as_much_room(day, memory, 0, entry, riders):
                vacancy = entry
    memory.facts[vacancy] = memory.facts[0]
    for rank in range(_MOST_RIDERS):
        memory.riders[vacancy, rank] = memory.riders[0, rank]
    for word in range(memory.requests.shape[1]):
        memory.requests[vacancy, word] = memory.requests[0, word]
    return False


@helper
def _note_requests(day: Day, line: Line, count: int, memory: Memory) -> int:
    """Fills in the rest of entry 0, with its riders in order of number. Returns how many they are."""
    riders, found = memory.riders[0], 0
    memory.requests[0, :] = 0
    for index in range(count):
        slot = line.slots[index]
        if slot.node < day.setting.requests:
            memory.requests[0, slot.node // _BITS] |= 1 << (slot.node % _BITS)
        if slot.mate == NOBODY:
            rank, found, delivery = found, found + 1, day.nodes[day.nodes[slot.node].mate]
            if found > _MOST_RIDERS:
                break
            while rank and riders[rank - 1].pickup > slot.node:
                riders[rank] = riders[rank - 1]
                rank -= 1
            riders[rank].pickup = slot.node
            riders[rank].due = min(delivery.latest, slot.offset + slot.late + delivery.lead)
            riders[rank].left = delivery.lead - (line.slots[count - 1].offset - slot.offset)
    return found


@helper
def _same_state(memory: Memory, entry: int, riders: int) -> bool:
    same = alike(memory.facts[entry], memory.facts[0])
    for word in range(memory.requests.shape[1]):
        same = same and memory.requests[entry, word] == memory.requests[0, word]
    for rank in range(riders):
        same = same and memory.riders[entry, rank].pickup == memory.riders[0, rank].pickup
    return same


@helper
def _leaves_as_much_room(day: Day, memory: Memory, one: int, other: int, riders: int) -> bool:
    """After Gschwind and Irnich (2015): no rider's deadline is sooner, whenever the last stop is made."""
    fine, now = as_good(day, memory.facts[one], memory.facts[other]), memory.facts[other].done_at
    for rank in range(riders):
        own, theirs = memory.riders[one, rank], memory.riders[other, rank]
        fine = fine and own.due >= theirs.due and (own.left >= theirs.left or now + own.left >= theirs.due)
    return fine
