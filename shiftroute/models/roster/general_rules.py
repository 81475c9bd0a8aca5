"""The general rules of one line in Pyomo, and the hard limits on cover."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from shiftroute.models.linear import Term, linear
from shiftroute.models.roster.cells import Cells, at_most, within
from shiftroute.models.roster.subproblem import HardCover
from shiftroute.problems.roster.day_kinds import Day, Off
from shiftroute.problems.roster.resolved_rules import LineRule
from shiftroute.problems.roster.sequences import occurrences, subsequences_of
from shiftroute.problems.roster.windows import Slot, amounts_of, windows_of


def general_rules(model: Any, line: Cells, own: LineRule, cost: list[Term]) -> Iterator[Any]:
    """A soft rule's rows each get a variable `missed`, which is added to the cost."""
    ties: list[Any] = []
    rows = _counts(model, line, own, ties) if own.rule.kind == "count" else _subsequences(line, own)
    for terms, most, amount in rows:
        excess = sum(size * item if type(item) is int else max(0, size) for size, item in terms) - most
        if excess > 0 and not own.rule.is_hard:
            missed = model.missed[len(model.missed)]
            missed.setub(excess)
            cost.append((own.rule.weight * amount, missed))
            variables = [(size, item) for size, item in terms if type(item) is not int]
            fixed = sum(size * item for size, item in terms if type(item) is int)
            yield None, linear([*variables, (-1, missed)]), most - fixed
        elif excess > 0:
            yield from at_most(model, terms, most)
    yield from ties


# A sum, its upper limit, and the amount of each unit past that.
Rows = Iterator[tuple[list[Term], float, float]]


def _subsequences(line: Cells, own: LineRule) -> Rows:
    """Not all the days of an occurrence may match."""

    @cache
    def matches(day: int, step: frozenset[Day]) -> list[Term]:
        """1 if the day does."""
        chosen = {number for number, name in enumerate(own.setting.lengths, 1) if name in step}
        if Off.REST not in step:
            return line.on([day], None if len(chosen) == len(own.setting.lengths) else chosen)
        others = set(range(1, len(own.setting.lengths) + 1)) - chosen
        return [(1, 1), *((-1, item) for _, item in line.on([day], others if chosen else None))]

    free, is_whole = set(line.free_days), len(line.free_days) == len(line.works)
    for each in subsequences_of(own.rule, own.setting):
        for steps in occurrences(own, each):
            if is_whole or any(day in free for day, _ in steps):
                yield (
                    [term for day, step in steps for term in matches(day, step)],
                    len(steps) - 1,
                    each.amount,
                )


def _counts(model: Any, line: Cells, own: LineRule, ties: list[Any]) -> Rows:
    by_name = amounts_of(own.rule, own.setting)
    amounts = {number: by_name[name] for number, name in enumerate(own.setting.lengths, 1) if name in by_name}

    @cache
    def total(slot: Slot) -> list[Term]:
        days = [[(float(amounts[k]), item) for k, item in line.choices[day] if k in amounts] for day in slot]
        if len(slot) == 1:
            return days[0]
        if not line.touches(slot):
            return [(1, int(any(days)))]
        worked = model.slot_worked[len(model.slot_worked)]
        ties.extend(row for each in days for row in at_most(model, [*each, (-1, worked)], 0))
        ties.extend(within(model, 0, [*(term for each in days for term in each), (-1, worked)], math.inf))
        return [(1, worked)]

    for window in windows_of(own):
        if line.touches(day for slot in window.slots for day in slot):
            terms = [term for slot in window.slots for term in total(slot)]
            yield terms, window.most, 1
            yield [(-size, item) for size, item in terms], -window.least, 1


def hard_cover(model: Any, limits: HardCover, cost: list[Term]) -> Iterator[Any]:
    able = defaultdict[tuple[int, ...], list[Term]](list)
    for index, chosen in model.assign.items():
        able[index[1:]].append((1, chosen))
    for cell in map(tuple, np.argwhere((limits.least > 0) | np.isfinite(limits.most)).tolist()):
        least, most = float(limits.least[cell]), float(limits.most[cell])
        if limits.cost == math.inf:
            yield from within(model, least, able[cell], most)
        elif able[cell]:
            cost.append((limits.cost, missed := model.uncovered[cell]))
            missed.setub(max(0, least, len(able[cell]) - most))
            yield least, linear([*able[cell], (1, missed)]), None
            yield from [(None, linear([*able[cell], (-1, missed)]), most)] * (most < math.inf)
