"""Puts an insertion to the checker's rules and costs for whole days. It may add a break that it makes due."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.explanation.insertion_filter import Criterion
from shiftroute.problems.homecare import day_rules
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Break, Plan, Route, Stop
from shiftroute.problems.homecare.rounds import ROUNDING, Names, Round, rounds_of
from shiftroute.problems.homecare.week.insertion_filter import WeekFilter, week_criteria
from shiftroute.problems.homecare.week.unrolling import Unrolled, week_of
from shiftroute.problems.homecare.weights import tiers

Placed = tuple[str, int, Stop]
"""A worker, a position among their stops, and the stop to put there."""


class Judgement(NamedTuple):
    broken: list[str]
    cost: float
    breaks: dict[str, Break]
    """Those that it adds, by worker."""


def day_criteria(instance: Instance) -> list[Criterion]:
    workers = instance.workers
    messages = {
        "shift": any(each.shift for each in workers) and "with the travel, it would overrun a shift",
        "day_length": any(each.max_day is not None for each in workers) and "it would make a day too long",
        "break_time": instance.breaks and "it would leave a worker without their break in time",
    }
    criteria = [
        Criterion(rule, "busy", f"wherever it fits, {words}") for rule, words in messages.items() if words
    ]
    return criteria + (week_criteria() if isinstance(instance, Unrolled) else [])


class DayFilter:
    def __init__(self, instance: Instance, plan: Plan, now: float) -> None:
        self._names, self._now = Names(instance), max(0.0, now)
        self._routes = {route.worker: route for route in plan.routes}
        self._number = {worker.id: number for number, worker in enumerate(instance.workers)}
        scales = tiers(instance)
        self._per_distance, self.weights = scales.operating, day_rules.term_weights(instance, scales)
        self.rounds = day_rules.everybodys(instance, rounds_of(instance, plan))
        self._idle, self._loads = np.array([(each.idle, each.load) for each in self.rounds]).T
        self._shares = np.array(instance.fair_shares())
        self._served = {call.place for each in self.rounds for call in each.calls}
        self.week = WeekFilter(week_of(instance), self.rounds) if isinstance(instance, Unrolled) else None

    @cached_property
    def refunds(self) -> Floats:
        """By worker: the most that more work can take off the costs of whole days."""
        own = np.array(
            [self._own_cost(each) + (self.week.refund(each) if self.week else 0) for each in self.rounds]
        )
        worst = self.weights.get("worst_idle", 0.0) * self._idle * (self._idle == self._idle.max())
        return np.asarray(own + worst + self._joint_cost(0 * self._idle, self._loads))

    def judge(self, stops: Sequence[Placed], may_add_breaks: bool) -> Judgement:
        """The stops are put in one by one."""
        added = defaultdict[str, list[tuple[int, Stop]]](list)
        for worker, position, stop in stops:
            added[worker].append((position, stop))
        idle, loads = self._idle.copy(), self._loads.copy()
        broken, cost, breaks = list[str](), -self._joint_cost(idle, loads), dict[str, Break]()
        longer = []
        for worker, own in added.items():
            number = self._number[worker]
            ways = islice(self._ways(worker, own), None if may_add_breaks else 1)
            faults, more, round_, rest = min(ways, key=lambda way: (bool(way[0]), way[1]))
            broken, cost = broken + faults, cost + more - self._own_cost(self.rounds[number])
            idle[number], loads[number] = round_.idle, round_.load
            breaks |= {worker: rest} if rest else {}
            longer.append(round_)
        if self.week:
            faults, more = self.week.judge(stops[0][2].visit, longer)
            broken, cost = broken + faults, cost + more
        return Judgement(broken, cost + self._joint_cost(idle, loads), breaks)

    def _ways(
        self, worker: str, added: list[tuple[int, Stop]]
    ) -> Iterator[tuple[list[str], float, Round, Break | None]]:
        """The longer round as it is, and with each break that mends it: its faults, and its own cost."""
        route = self._routes.get(worker) or Route(worker=worker)
        stops = list(route.stops)
        for position, stop in added:
            stops.insert(position, stop)
        route = route.model_copy(update={"stops": stops})
        plain = self._names.round_of(route)
        yield self._faults(plain), self._own_cost(plain), plain, None
        if day_rules.misses_break(plain) and not day_rules.misses_break(self.rounds[self._number[worker]]):
            for rest in _breaks_beside_calls(plain, self._now):
                rested = self._names.round_of(route.model_copy(update={"breaks": (rest,)}))
                in_time = all(halt.start >= halt.ready - ROUNDING for halt in rested.halts)
                if in_time and not (rested.missing_legs or self._faults(rested)):
                    detour = self._per_distance * (rested.distance - plain.distance)
                    yield [], self._own_cost(rested) + detour, rested, rest

    def _faults(self, round_: Round) -> list[str]:
        return [rule for rule, _ in day_rules.faults(round_, self._served)]

    def _own_cost(self, round_: Round) -> float:
        return sum(self.weights.get(name, 0.0) * each for name, each in day_rules.own_amounts(round_).items())

    def _joint_cost(self, idle: Floats, loads: Floats) -> float:
        imbalance = np.ceil(abs(loads - self._shares * loads.sum()) - day_rules.WHOLE).sum()
        return float(
            self.weights.get("worst_idle", 0) * idle.max() + self.weights.get("imbalance", 0) * imbalance
        )


def _breaks_beside_calls(round_: Round, now: float) -> Iterator[Break]:
    """Just before each call, and just after it, or as near to that as the break's window is."""
    rule = round_.break_rule
    assert rule
    opens, closes = rule.window or (0.0, np.inf)
    for call in round_.calls:
        before = call.start - rule.duration
        for start in dict.fromkeys((before, min(before, closes), call.end, max(call.end, opens))):
            if start >= now:
                yield Break.model_construct(start=start, place=call.place)
