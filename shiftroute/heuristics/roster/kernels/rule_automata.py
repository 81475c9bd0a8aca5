"""The general rules as automata, which are found by exploring the states that lines can reach.

People with one rule share its table. They differ in their first state, which comes from their history, and in
their kinds of day, which come from their leave.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from shiftroute.errors import InputError, quote
from shiftroute.heuristics.roster.kernels.data import MOVE, Automaton
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.day_kinds import Day, Off
from shiftroute.problems.roster.resolved_rules import LineRule, Resolved
from shiftroute.problems.roster.sequences import subsequences_of
from shiftroute.problems.roster.windows import amounts_of, windows_of

MAX_STATES = 50_000
_MOST_BREACHES = 1_000


class _Walk(NamedTuple):
    """One person's way through the days."""

    start: Hashable
    kinds: Sequence[Hashable]


# From a state, a kind of day and a symbol, to the next state and the amount by which the rule is missed.
_Step = Callable[[Any, Any, Any], tuple[Hashable, float]]


def rule_automata(arrays: InstanceArrays) -> dict[LineRule, Automaton]:
    by_rule = defaultdict[Resolved, list[LineRule]](list)
    for placement in arrays.placements:
        for own in placement.automata:
            by_rule[own.rule].append(own)
    found: dict[LineRule, Automaton] = {}
    for rule, owners in by_rule.items():
        machine = (_Count if rule.kind == "count" else _Sequences)(owners[0])
        walks = list(map(machine.walk, owners))
        automata = _explored(rule, walks, machine.symbols, machine.step, machine.scale)
        found |= {own: automata[walk] for own, walk in zip(owners, walks, strict=True)}
    return found


def _explored(
    rule: Resolved, walks: Sequence[_Walk], symbols: Sequence[Hashable], step: _Step, scale: float
) -> dict[_Walk, Automaton]:
    """`symbols` are by shift. So much of an amount counts as one breach as `scale` says."""
    distinct, states, kinds = list(dict.fromkeys(symbols)), _Numbers(), _Numbers()
    rows: dict[tuple[int, int], list[tuple[int, float]]] = {}
    layers: dict[tuple[int, frozenset[int]], frozenset[int]] = {}

    def row(kind: int, state: int) -> list[tuple[int, float]]:
        if (kind, state) not in rows:
            moves = (step(states.keys_in_order[state], kinds.keys_in_order[kind], each) for each in distinct)
            rows[kind, state] = [(states[after], missed) for after, missed in moves]
        if len(states) > MAX_STATES or len(rows) > 10 * MAX_STATES:
            raise InputError(f"the rule {quote(rule.name)} needs over {MAX_STATES:,} states; simplify it")
        return rows[kind, state]

    for walk in dict.fromkeys(walks):
        layer = frozenset([states[walk.start]])
        for kind in map(kinds.__getitem__, walk.kinds):
            if (kind, layer) not in layers:
                layers[kind, layer] = frozenset(
                    after for state in sorted(layer) for after, _ in row(kind, state)
                )
            layer = layers[kind, layer]
    table, reached = np.zeros((len(kinds), len(states), len(distinct)), MOVE), tuple(np.array(list(rows)).T)
    table["after"][reached], missed = np.moveaxis(np.array(list(rows.values())), -1, 0)
    if rule.is_hard:
        table["breach"][reached] = np.minimum(np.ceil(missed / scale), _MOST_BREACHES)
    else:
        table["cost"][reached] = missed * rule.weight
    symbol_of_shift = np.array(list(map(distinct.index, symbols)))
    return {
        walk: Automaton(
            rule.name,
            np.array([kinds[each] for each in walk.kinds]),
            symbol_of_shift,
            table,
            states[walk.start],
        )
        for walk in dict.fromkeys(walks)
    }


class _Numbers(dict[Hashable, int]):
    """Numbers each key on first use."""

    def __init__(self) -> None:
        self.keys_in_order: list[Hashable] = []

    def __missing__(self, key: Hashable) -> int:
        self.keys_in_order.append(key)
        return self.setdefault(key, len(self))


class _Sequences:
    """The subset construction. A state holds each subsequence that is under way, with its steps so far."""

    scale = 1.0

    def __init__(self, own: LineRule) -> None:
        self._all, self._days = subsequences_of(own.rule, own.setting), own.setting.horizon.days
        self._longest = max((len(each.steps) for each in self._all), default=0)
        self._starting = {
            day: tuple(number for number, each in enumerate(self._all) if day in each.starts)
            for day in range(-self._longest, self._days)
        }
        steps, alike = list({step for each in self._all for step in each.steps}), dict[Hashable, Day]()
        choices: list[Day] = [Off.REST, *own.setting.lengths]
        self.symbols = [alike.setdefault(tuple(each in step for step in steps), each) for each in choices]

    def walk(self, own: LineRule) -> _Walk:
        state: Hashable = frozenset()
        for day in range(max(own.first, -self._longest), 0):
            state = self._advance(state, self._starting[day], own.known.get(day))[0]
        kinds = [(self._starting[day], own.known.get(day), None) for day in range(self._days)]
        kinds[-1] = (*kinds[-1][:2], own.known.get(self._days))  # type: ignore[assignment]
        return _Walk(state, tuple(kinds))

    def step(self, state: Any, kind: Any, symbol: Day) -> tuple[Hashable, float]:
        starting, known, after_the_end = kind
        state, missed = self._advance(state, starting, known or symbol)
        return state, missed + self._advance(state, (), after_the_end)[1]

    def _advance(self, state: Any, starting: Sequence[int], day: Day | None) -> tuple[Hashable, float]:
        following, missed = [], 0.0
        for number, done in (*state, *((each, 0) for each in starting)):
            steps, amount, _ = self._all[number]
            if day in steps[done] and done + 1 == len(steps):
                missed += amount
            elif day in steps[done]:
                following.append((number, done + 1))
        return frozenset(following), missed


class _Count:
    """A state has what each open window still needs and still allows, and whether the slot has counted."""

    def __init__(self, own: LineRule) -> None:
        amounts = amounts_of(own.rule, own.setting)
        self.symbols = [0, *(amounts.get(name, 0) for name in own.setting.lengths)]
        self.scale = max(1, *self.symbols)

    def walk(self, own: LineRule) -> _Walk:
        return _Walk(((), False), tuple(self._kinds(own)))

    def _kinds(self, own: LineRule) -> Iterator[Hashable]:
        """The windows that open, the later slots of each that is open, and the slot's days left."""
        opening, left, slots = defaultdict[int, list[Any]](list), defaultdict[int, list[int]](list), {}
        for window in windows_of(own):
            opening[window.slots[0][0]].append((window.least, window.most))
            for later, slot in enumerate(reversed(window.slots)):
                for day in slot:
                    left[day].append(later)
                    slots[day] = day < slot[-1]
        for day in range(own.setting.horizon.days):
            yield tuple(opening[day]), tuple(left[day]), slots.get(day)

    def step(self, state: Any, kind: Any, amount: int) -> tuple[Hashable, float]:
        (windows, has_counted), (opening, left, goes_on) = state, kind
        if goes_on is None:
            return state, 0.0
        amount, has_counted = amount * (not has_counted), goes_on and (has_counted or amount > 0)
        following, missed = [], 0.0
        for (need, room), later in zip((*windows, *opening), left, strict=True):
            possible = max(self.symbols) * (later + (goes_on and not has_counted))
            need, room = max(0, need - amount), room - amount
            missed += max(0, need - possible) + max(0, -room)
            if later or goes_on:
                following.append((min(need, possible), math.floor(min(max(0, room), possible))))
        return (tuple(following), has_counted), missed
