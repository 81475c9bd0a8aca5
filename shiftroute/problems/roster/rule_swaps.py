"""What follows under hard cover and the general rules if somebody's day becomes a given shift."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.explanation.side_filter import SideFilter
from shiftroute.problems.roster.line_rules import breaches_of
from shiftroute.problems.roster.swaps import Ledger, Swaps


class RuleSwaps:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._arrays = ledger, ledger.arrays
        self._shift_ids = [None, *ledger.arrays.shift_number]

    def judge(self, swaps: Swaps, possible: Flags) -> tuple[list[tuple[str, Flags]], Floats]:
        """For each rule that one of the `possible` swaps breaks, who keeps it; and what each swap costs."""
        arrays, count = self._arrays, len(swaps.who)
        kept, costs = defaultdict[str, Flags](lambda: np.ones(count, dtype=bool)), np.zeros(count)
        if arrays.has_hard_cover:
            left = swaps.day, swaps.old, self._ledger.skills[swaps.who, swaps.day]
            kept["min_cover"] = (swaps.old == 0) | (self._ledger.supply[left] > arrays.least[left])
        has_rules = bool(arrays.instance.rules or arrays.instance.history or arrays.instance.leave)
        for index in np.flatnonzero(possible & has_rules).tolist():
            broken, costs[index] = self._of_the_line(swaps, index)
            if not broken and self._filter:
                cell = (int(swaps.who[index]) * arrays.days + swaps.day) * arrays.choices
                added, rule = self._filter.judge({cell + int(swaps.old[index]): 0, cell + swaps.shift: 1})
                broken, costs[index] = [rule] if rule else [], costs[index] + added
            for name in broken:
                kept[name][index] = False
        return list(kept.items()), costs

    def _of_the_line(self, swaps: Swaps, index: int) -> tuple[list[str], float]:
        totals, automata, _ = self._arrays.placements[swaps.who[index]]
        before = [self._shift_ids[shift] for shift in self._ledger.shifts[swaps.who[index]]]
        after = [*before[: swaps.day], self._shift_ids[swaps.shift], *before[swaps.day + 1 :]]
        broken, cost = [], 0.0
        for own in totals + automata:
            missed = sum(each.amount for each in breaches_of(own, after))
            if own.rule.is_hard:
                broken += [own.rule.name] * bool(missed)
            else:
                cost += own.rule.weight * (missed - sum(each.amount for each in breaches_of(own, before)))
        return broken, cost

    @cached_property
    def _filter(self) -> SideFilter | None:
        if (side := self._arrays.own_side) is None:
            return None
        cells, shifts = np.divmod(side.decisions, self._arrays.choices)
        side = replace(side, name_of=lambda row: self._arrays.rule_rows.rules[row][0])
        return SideFilter(side, side.values_with(1.0 * (self._ledger.shifts.ravel()[cells] == shifts)))
