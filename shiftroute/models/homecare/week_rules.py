"""The rules that tie days together, in Pyomo. Those that are linear in who does what come as side rows.

`first_start` and `last_end` bound a day's paid time from outside, as its cap presses on them.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.homecare.moves import Move, Moves, count
from shiftroute.models.homecare.network import HOME, Network
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.models.side.rows import add_side_rows


def add_week_rules(model: Any, network: Network, moves: Moves) -> list[Term]:
    """Returns their part of the cost."""
    week = _Week(model, network, moves)
    cost = add_side_rows(model, week.part.rows, "week") if week.part.rows else []
    for rule in (week.week_decisions, week.daily_rest, week.paid_time, week.hours):
        add_rows(model, rule.__name__, rule())
    return cost + list(week.costs())


def set_week_decisions(model: Any, network: Network, worker_of: dict[int, int]) -> None:
    for at, (role, worker) in enumerate(_decisions(network)):
        model.week[at].set_value(int(worker_of.get(role) == worker), skip_validation=True)


def _decisions(network: Network) -> list[tuple[int, int]]:
    rows = network.week and network.week.rows
    return [divmod(each, network.shape[1]) for each in rows.decisions.tolist()] if rows else []


class _Week:
    def __init__(self, model: Any, network: Network, moves: Moves) -> None:
        assert network.week
        self._model, self._network, self._moves, self.part = model, network, moves, network.week
        self._days, self._own = self.part.weeks[-1].stop, defaultdict[int, list[Move]](list)
        for move in moves.all:
            self._own[move.worker].append(move)
        self._paid = {person: each for person, each in self.part.people.items() if each.counts_paid}
        workers = [worker for worker in self._own if worker // self._days in self._paid]
        for name in ("first_start", "last_end"):
            times = pyo.Var(workers, bounds=lambda _, w: (network.days[w].begins, network.last_return[w]))
            model.add_component(name, times)
        model.busy, model.paid = (pyo.Var(workers, within=pyo.NonNegativeReals) for _ in range(2))
        weeks = [(person, at) for person in self._paid for at in range(len(self.part.weeks))]
        model.under_hours, model.over_hours = (pyo.Var(weeks, within=pyo.NonNegativeReals) for _ in range(2))

    def costs(self) -> Iterator[Term]:
        for (person, week), under in self._model.under_hours.items():
            terms, over = self._paid[person], self._model.over_hours[person, week]
            for rate, minutes in ((terms.per_minute_under, under), (terms.per_minute_over, over)):
                if (rate := min(rate, self.part.per_minute_missed)) < math.inf:
                    yield rate, minutes
                else:
                    minutes.setub(0)

    def week_decisions(self) -> Iterator[Any]:
        for at, pair in enumerate(_decisions(self._network)):
            yield count(self._moves.taking.get(pair, ())) - self._model.week[at] == 0

    def daily_rest(self) -> Iterator[Any]:
        """Between any two of a person's days, as those in between may be off."""
        model, network, elsewhere = self._model, self._network, self.part.elsewhere
        for person, terms in self.part.people.items():
            workers = range(person * self._days, (person + 1) * self._days)
            idle = {
                w: 1 - count(m for m in self._own[w] if m.tail == HOME) for w in workers if w in self._own
            }
            for worker, stays in idle.items():
                if (big_m := terms.rested_from - network.days[worker].begins) > 0:
                    yield model.leaves[worker] + big_m * stays >= terms.rested_from
            for one, other in combinations((w for w in workers if w in idle or w in elsewhere), 2):
                back: Any = model.back[one] if one in idle else elsewhere[one].back
                leaves: Any = model.leaves[other] if other in idle else elsewhere[other].leaves
                big_m = (
                    terms.rest + (back.ub if one in idle else back) - (leaves.lb if other in idle else leaves)
                )
                if big_m > 0 and (one in idle or other in idle):
                    yield leaves - back + big_m * (idle.get(one, 0) + idle.get(other, 0)) >= terms.rest

    def paid_time(self) -> Iterator[Any]:
        model, network, breaks = self._model, self._network, defaultdict[int, list[Any]](list)
        for key, chosen in model.rest.items():
            if HOME not in key[1:3]:
                detour = network.rests[key]
                breaks[key[0]].append((detour.there + detour.onward - network.legs[key[:3]].drive, chosen))
        for worker, paid in model.paid.items():
            first, last, busy = model.first_start[worker], model.last_end[worker], list(breaks[worker])
            for chosen, _, tail, head, _ in self._own[worker]:
                if tail == HOME:
                    yield first <= model.start[head] + max(0, first.ub - network.calls[head].earliest) * (
                        1 - chosen
                    )
                    continue
                call = network.calls[tail]
                busy.append((call.duration if head == HOME else network.legs[worker, tail, head].gap, chosen))
                if head == HOME:
                    big_m = max(0, call.latest + call.duration - last.lb)
                    yield last >= model.start[tail] + call.duration - big_m * (1 - chosen)
            resting = linear((network.days[worker].break_minutes, chosen) for _, chosen in breaks[worker])
            yield model.busy[worker] == linear(busy)
            yield paid >= model.busy[worker]
            yield paid >= last - first - resting

    def hours(self) -> Iterator[Any]:
        model = self._model
        for (person, week), under in model.under_hours.items():
            terms, workers = self._paid[person], [person * self._days + day for day in self.part.weeks[week]]
            fixed = [self.part.elsewhere[w].worked for w in workers if w in self.part.elsewhere]
            active, paid = (
                sum(each[w] for w in workers if w in self._own) for each in (model.busy, model.paid)
            )
            yield under + active + sum(each.paid - each.waiting for each in fixed) >= terms.least[week]
            if terms.most < math.inf:
                yield paid + sum(each.paid for each in fixed) - model.over_hours[person, week] <= terms.most
