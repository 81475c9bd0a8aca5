"""Shifts, breaks and the costs of a whole day in Pyomo. A break is an option on a leg that is travelled.

`leaves`, `back` and `begun` only bound the true times, from the side on which every rule and cost presses.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.homecare.moves import Moves, is_set
from shiftroute.models.homecare.network import HOME, Network, SubproblemSolution
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.problems.homecare.day_rules import WHOLE
from shiftroute.problems.homecare.schedule import Breaks, Rest, Routes

_RULES = ("shift", "day_length", "break_place", "break_time", "day_costs")


def add_day_rules(model: Any, network: Network, moves: Moves) -> list[Term]:
    """Returns their part of the cost."""
    _add_variables(model, network)
    days = {worker: _Day(model, network, worker) for worker in network.days}
    for move in moves.all:
        days[move.worker].legs[move.tail, move.head].append(move.chosen)
    for key, chosen in model.rest.items():
        days[key[0]].rests[key[1:]] = chosen
    for rule in _RULES:
        add_rows(model, rule, (row for day in days.values() for row in getattr(day, rule)()))
    add_rows(model, "fair_shares", fair_shares(model, network))
    return list(_costs(model, network))


def _add_variables(model: Any, network: Network) -> None:
    days, last, weight = network.days, network.last_return, network.weight
    resting = [worker for worker, day in days.items() if day.break_minutes]
    for name in ("leaves", "back", "begun"):
        setattr(
            model, name, pyo.Var(list(days), bounds=lambda _, worker: (days[worker].begins, last[worker]))
        )
    for name in ("overtime", "waiting", "idle", "workload"):
        setattr(model, name, pyo.Var(list(days), within=pyo.NonNegativeReals))
    model.rest = pyo.Var(list(network.rests), within=pyo.Binary)
    model.rest_start = pyo.Var(resting, bounds=lambda _, worker: (0, last[worker]))
    for name in ("missed", "rests_in_window", "back_early", "leaves_late"):
        setattr(model, name, pyo.Var(resting, within=pyo.Binary))
    model.worst_idle = pyo.Var(bounds=(network.idle_elsewhere, None))
    model.total_workload = pyo.Var(within=pyo.NonNegativeReals)
    model.imbalance = pyo.Var(
        range(len(network.shares) * bool(weight.imbalance)), within=pyo.NonNegativeIntegers
    )
    for worker, day in days.items():
        if day.fixed_start:
            model.leaves[worker].setub(day.begins)
        if day.break_minutes and day.break_penalty == math.inf:
            model.missed[worker].setub(0)


def _costs(model: Any, network: Network) -> Iterator[Term]:
    weight = network.weight
    for name in ("overtime", "waiting", "idle", "imbalance"):
        yield from ((getattr(weight, name), each) for each in getattr(model, name).values())
    yield weight.worst_idle, model.worst_idle
    yield from ((weight.operating * network.rests[key].distance, each) for key, each in model.rest.items())
    for worker, missed in model.missed.items():
        yield network.days[worker].break_penalty if missed.ub else 0.0, missed


def fair_shares(model: Any, network: Network) -> Iterator[Any]:
    elsewhere = network.loads_elsewhere
    yield model.total_workload == linear((1, each) for each in model.workload.values()) + sum(
        elsewhere.values()
    )
    for worker, imbalance in model.imbalance.items():
        load = model.workload[worker] if worker in network.days else elsewhere[worker]
        excess = load - network.shares[worker] * model.total_workload
        yield imbalance >= excess - WHOLE
        yield imbalance >= -excess - WHOLE


class _Day:
    """One worker's rows, by the checker's rule."""

    def __init__(self, model: Any, network: Network, worker: int) -> None:
        self._model, self._network, self._worker, self._day = model, network, worker, network.days[worker]
        self._leaves, self._back, self._last = (
            model.leaves[worker],
            model.back[worker],
            network.last_return[worker],
        )
        self.legs: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self.rests: dict[tuple[int, int, int], Any] = {}

    def shift(self) -> Iterator[Any]:
        """The shift's start is on the legs from home, and the last return is a bound."""
        model, calls = self._model, self._network.calls
        yield self._back - self._leaves >= self._busy()
        for (tail, head), chosen in self.legs.items():
            leg, unused = self._network.legs[self._worker, tail, head], 1 - sum(chosen)
            if head == HOME and tail != HOME:
                big_m = max(0.0, calls[tail].latest + leg.gap - self._day.begins)
                yield self._back >= model.start[tail] + leg.gap - big_m * unused
            if tail == HOME and head != HOME and not self._day.fixed_start:
                big_m = max(0.0, self._last - calls[head].earliest + leg.drive)
                yield self._leaves <= model.start[head] - leg.drive + big_m * unused
                yield model.begun[self._worker] <= model.start[head] + big_m * unused

    def day_length(self) -> Iterator[Any]:
        if self._day.longest < math.inf:
            yield self._back - self._leaves <= self._day.longest

    def break_place(self) -> Iterator[Any]:
        on_leg, afar = defaultdict(list), defaultdict(list)
        for (tail, head, anchor), chosen in self.rests.items():
            on_leg[tail, head].append(chosen)
            if anchor not in (tail, head) and anchor in self._network.calls:
                afar[self._network.calls[anchor].visit].append(chosen)
        for leg, chosen in on_leg.items():
            yield sum(chosen) <= sum(self.legs.get(leg, ()))
        if self.legs.get((HOME, HOME)):
            yield sum(self.legs[HOME, HOME]) <= sum(on_leg[HOME, HOME])
        for visit, chosen in afar.items():
            yield sum(chosen) + self._model.left_out[visit] <= 1

    def break_time(self) -> Iterator[Any]:
        if not self._day.break_minutes:
            return
        day, taken = self._day, linear((1, each) for each in self.rests.values())
        start, missed = self._model.rest_start[self._worker], self._model.missed[self._worker]
        yield taken + missed == 1 if day.always_due else taken + missed <= 1
        yield start >= day.break_from * taken
        yield from self._at_most(start, day.break_by, 1 - taken)
        yield from self._at_most(start - self._leaves, day.stretch, 1 - taken)
        yield from self._at_most(self._back - start, day.stretch + day.break_minutes, 1 - taken)
        yield from self._at_most(self._back - self._leaves, day.stretch, taken + missed)
        yield from self._around_the_break(start)
        if day.break_closes < math.inf:
            yield from self._break_window(start, taken, missed)

    def _at_most(self, minutes: Any, limit: float, waived: Any) -> Iterator[Any]:
        if limit < self._last:
            yield minutes <= limit + (self._last - limit) * waived

    def _break_window(self, start: Any, taken: Any, missed: Any) -> Iterator[Any]:
        model, day, worker = self._model, self._day, self._worker
        inside, early, late = (
            model.rests_in_window[worker],
            model.back_early[worker],
            model.leaves_late[worker],
        )
        yield inside <= taken if day.stretch < math.inf else inside == taken
        yield inside + early + late + missed >= 1
        yield start >= day.break_opens * inside
        yield self._leaves >= day.break_opens * late
        yield from self._at_most(start, day.break_closes, 1 - inside)
        yield from self._at_most(self._back, day.break_closes, 1 - early)

    def _around_the_break(self, start: Any) -> Iterator[Any]:
        model, calls, last = self._model, self._network.calls, self._last
        after, before = defaultdict[int, list[Term]](list), defaultdict[int, list[Term]](list)
        for (tail, head, anchor), chosen in self.rests.items():
            detour = self._network.rests[self._worker, tail, head, anchor]
            after[tail].append((detour.there + (0 if tail == HOME else calls[tail].duration), chosen))
            before[head].append((self._day.break_minutes + detour.onward, chosen))
        for tail, gaps in after.items():
            time, big_m = (self._leaves, last) if tail == HOME else (model.start[tail], calls[tail].latest)
            yield start >= time + linear((gap + big_m, chosen) for gap, chosen in gaps) - big_m
        for head, gaps in before.items():
            time = self._back if head == HOME else model.start[head]
            yield time >= start + linear((gap + last, chosen) for gap, chosen in gaps) - last

    def day_costs(self) -> Iterator[Any]:
        model, day, worker, busy = self._model, self._day, self._worker, self._busy()
        yield model.workload[worker] == self._busy(with_break=False)
        if day.has_shift:
            yield model.overtime[worker] >= self._back - day.ends
            yield model.idle[worker] == day.length + model.overtime[worker] - busy
            yield model.worst_idle >= model.idle[worker]
        if day.fixed_start or not self.rests:
            yield model.waiting[worker] >= self._back - self._leaves - busy
        else:
            yield model.waiting[worker] >= self._back - model.begun[worker] - busy + self._busy(
                only_from=HOME
            )

    def _busy(self, with_break: bool = True, only_from: int | None = None) -> Any:
        """Minutes of care, travel and the break: on all legs, or on those from one tail."""
        network, terms = self._network, list[Term]()
        for (tail, head), chosen in self.legs.items():
            minutes = network.legs[self._worker, tail, head].drive + (
                0 if tail == HOME else network.calls[tail].duration
            )
            terms += [(minutes, each) for each in chosen if only_from in (None, tail)]
        for (tail, head, anchor), each in self.rests.items():
            detour, leg = (
                network.rests[self._worker, tail, head, anchor],
                network.legs[self._worker, tail, head],
            )
            minutes = detour.there + detour.onward - leg.drive + with_break * self._day.break_minutes
            terms += [(minutes, each)] * (only_from in (None, tail))
        return linear(terms)


def set_breaks(model: Any, answer: SubproblemSolution) -> None:
    taken = set()
    for worker, rest in answer.breaks.items():
        stops = (HOME, *answer.routes.get(worker, ()), HOME)
        taken.add((worker, *stops[rest.position : rest.position + 2], rest.anchor))
    for key, chosen in model.rest.items():
        chosen.value = int(key in taken)


def read_breaks(model: Any, network: Network, routes: Routes) -> Breaks:
    breaks = {}
    for worker, tail, _, anchor in (key for key in network.rests if is_set(model.rest[key])):
        day, start = network.days[worker], model.rest_start[worker].value
        if day.break_closes < math.inf and is_set(model.rests_in_window[worker]):
            start = min(max(start, day.break_opens), day.break_closes)
        breaks[worker] = Rest(0 if tail == HOME else routes[worker].index(tail) + 1, anchor, start)
    return breaks
