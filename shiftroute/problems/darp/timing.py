"""The exact scheduling test: whether any times fit an order of stops, and the cheapest that do.

Starting everything as early as the windows allow is not such a test. A pickup may have to be put off, so
that its passenger does not sit in a vehicle that is waiting for a later window.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from shiftroute.errors import InternalError
from shiftroute.problems.darp.breaks import BreakRule

NOISE = 1e-6
# What a minute from a target costs, as a share of the least price.
_PULL = 1e-3


class Slot(NamedTuple):
    window: tuple[float, float] | None
    price: float = 0.0
    """The cost of starting a minute later."""
    target: float | None = None
    """Of the cheapest times, those nearest to the targets are taken."""

    @property
    def limits(self) -> tuple[float, float]:
        return self.window or (0.0, math.inf)

    def within(self, opens: float, closes: float) -> "Slot":
        return self._replace(window=(max(self.limits[0], opens), min(self.limits[1], closes)))


class Lead(NamedTuple):
    """The slot `last` starts at most `minutes` after the slot `first`."""

    first: int
    last: int
    minutes: float


def cheapest_times(slots: list[Slot], gaps: list[float], leads: list[Lead]) -> tuple[list[float], bool]:
    """The times, and whether they fit. `gaps` are the least minutes from each slot to the next.

    If no times fit, those returned break a window or a lead that no choice of times could have kept.
    """
    times, fit = _earliest_if_any(slots, gaps, leads)
    if fit and any(slot.price < 0 or slot.target is not None for slot in slots):
        return _by_linear_program(slots, gaps, leads, times), True
    return times, fit


def cheapest_times_with_breaks(
    slots: list[Slot],
    gaps: list[float],
    leads: list[Lead],
    rules: Sequence[BreakRule],
    empty: dict[int, float],
) -> tuple[list[float], bool]:
    """The cheapest over every choice of a leg for each break. If none fits, the times ignore the breaks.

    `empty` has each slot that the vehicle leaves empty, with the minutes of its service.
    """

    def cost(times: list[float]) -> float:
        timed = list(zip(slots, times, strict=True))
        moved = sum(abs(time - slot.target) for slot, time in timed if slot.target is not None)
        return sum(slot.price * time for slot, time in timed) + _pull(slots) * moved

    unbroken, fit = cheapest_times(slots, gaps, leads)
    if not (fit and rules):
        return unbroken, fit
    best = None
    for placed in _placements(slots, gaps, leads, rules, {-1: 0.0} | empty):
        times = cheapest_times(*placed, leads)[0]
        best = min(best or times, times, key=cost)
        if cost(best) <= cost(unbroken) + NOISE:
            break
    return best or unbroken, best is not None


def _pull(slots: list[Slot]) -> float:
    return _PULL * min((abs(slot.price) for slot in slots if slot.price), default=1.0)


def _placements(
    slots: list[Slot],
    gaps: list[float],
    leads: list[Lead],
    rules: Sequence[BreakRule],
    empty: dict[int, float],
) -> Iterator[tuple[list[Slot], list[float]]]:
    """A break after a slot is a deadline for that one, a release time for the next, and a longer gap."""
    if not rules:
        yield slots, gaps
        return
    opens, closes, duration = rules[0]
    for leg, service in empty.items():
        narrower, longer = slots.copy(), gaps.copy()
        if leg >= 0:
            narrower[leg] = slots[leg].within(0.0, closes - service)
        if leg + 1 < len(slots):
            narrower[leg + 1] = slots[leg + 1].within(opens + duration, math.inf)
        if 0 <= leg < len(gaps):
            longer[leg] += duration
        if _earliest_if_any(narrower, longer, leads)[1]:
            later = {other: minutes for other, minutes in empty.items() if other >= leg}
            yield from _placements(narrower, longer, leads, rules[1:], later)


def _earliest_if_any(slots: list[Slot], gaps: list[float], leads: list[Lead]) -> tuple[list[float], bool]:
    non_stop = list(accumulate(gaps, initial=0.0))
    possible = [lead for lead in leads if non_stop[lead.last] - non_stop[lead.first] <= lead.minutes + NOISE]
    times = _earliest(slots, gaps, possible)
    fit = len(possible) == len(leads) and all(
        time <= slot.limits[1] + NOISE for slot, time in zip(slots, times, strict=True)
    )
    return times, fit


def _earliest(slots: list[Slot], gaps: list[float], leads: list[Lead]) -> list[float]:
    """Puts off only what must be. A lead reaches back, so the one that ends last goes first."""
    times = [slot.limits[0] for slot in slots]

    def pass_on(first: int, last: int) -> None:
        for index in range(first, last):
            times[index + 1] = max(times[index + 1], times[index] + gaps[index])

    pass_on(0, len(gaps))
    for first, last, minutes in sorted(leads, key=lambda lead: -lead.last):
        if times[first] < times[last] - minutes:
            times[first] = times[last] - minutes
            pass_on(first, last)
    return times


def _by_linear_program(
    slots: list[Slot], gaps: list[float], leads: list[Lead], earliest: list[float]
) -> list[float]:
    """Each limit gives way to the earliest times, which may pass it by a rounding error."""
    from scipy.optimize import linprog  # a third of a second that a plan with times never needs
    from scipy.sparse import block_array, eye_array

    rules = [*(Lead(index + 1, index, -gap) for index, gap in enumerate(gaps)), *leads]
    unit = eye_array(len(slots), format="csr")
    rows = unit[[rule.last for rule in rules]] - unit[[rule.first for rule in rules]]
    costs = [slot.price for slot in slots]
    limits = [max(minutes, earliest[last] - earliest[first]) for first, last, minutes in rules]
    bounds = [(time, max(time, slot.limits[1])) for slot, time in zip(slots, earliest, strict=True)]
    if targets := {index: slot.target for index, slot in enumerate(slots) if slot.target is not None}:
        own, apart, pull = unit[list(targets)], -eye_array(len(targets)), _pull(slots)
        rows = block_array([[rows, None], [own, apart], [-own, apart]])
        costs = [cost / pull for cost in costs] + [1.0] * len(targets)
        limits += [*targets.values(), *(-time for time in targets.values())]
        bounds += [(0.0, math.inf)] * len(targets)
    solved = linprog(costs, A_ub=rows, b_ub=limits, bounds=bounds)
    if not solved.success:
        raise InternalError(f"a route that has times could not be timed: {solved.message}")
    return solved.x[: len(slots)].tolist()
