"""The soft rules in Pyomo. Each yields its rows, and adds its penalties to the cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from shiftroute.models.linear import Term, linear
from shiftroute.models.roster.cells import Cells, at_most
from shiftroute.models.roster.subproblem import Subproblem


def cover(model: Any, subproblem: Subproblem, lines: Sequence[Cells], cost: list[Term]) -> Iterator[Any]:
    """SC1. Where nobody more is wanted, each person simply pays for over-cover."""
    able = defaultdict(list)
    for index, chosen in model.assign.items():
        able[index[1:]].append(chosen)
    unmet = (
        np.maximum(0, subproblem.wanted) * subproblem.under
        + np.maximum(0, -subproblem.wanted) * subproblem.over
    )
    for cell, people in able.items():
        wanted, under, over = (
            float(each[cell]) for each in (subproblem.wanted, subproblem.under, subproblem.over)
        )
        if wanted <= 0 or wanted >= len(people):
            cost += [(over if wanted <= 0 else -under, chosen) for chosen in people]
            continue
        short, spare, unmet[cell] = model.short[cell], model.spare[cell], 0
        short.setub(wanted)
        spare.setub(len(people) - wanted)
        cost += [(under, short), (over, spare)]
        yield linear([(1, short), (-1, spare), *((1, chosen) for chosen in people)]) == wanted
    cost.append((float(unmet.sum()), model.one))


def split_rest(model: Any, subproblem: Subproblem, lines: Sequence[Cells], cost: list[Term]) -> Iterator[Any]:
    """SC2. A week picks one pair of rest days, or pays."""
    for line in lines:
        for index, week in enumerate(subproblem.horizon.weeks):
            if len(week) == 7 and line.touches(week):
                pairs = {day: model.rest_pair[line.number, day] for day in week[:-1]}
                missed = model.no_rest_pair[line.number, index]
                cost.append((subproblem.weights.split_rest, missed))
                yield linear((1, each) for each in (missed, *pairs.values())) == 1
                for day in week:
                    resting = [(1, pairs[first]) for first in (day - 1, day) if first in pairs]
                    yield from at_most(model, [*resting, (1, line.works[day])], 1)


def shift_spread(
    model: Any, subproblem: Subproblem, lines: Sequence[Cells], cost: list[Term]
) -> Iterator[Any]:
    """SC3."""
    for line in lines:
        if line.person.spread_shift:
            shift, window = line.person.spread_shift
            for days in line.windows(window):
                excess = model.bunched_shifts[line.number, days[0]]
                cost.append((subproblem.weights.shift_spread, excess))
                yield from _bunching(model, line.on(days, [subproblem.shift_number[shift]]), excess, window)


def weekday_spread(
    model: Any, subproblem: Subproblem, lines: Sequence[Cells], cost: list[Term]
) -> Iterator[Any]:
    """SC4."""
    for line in lines:
        for weekday, window in line.person.spread_weekdays:
            every = subproblem.horizon.every(weekday)
            for days in filter(line.touches, (every[n : n + window] for n in range(len(every) - window + 1))):
                excess = model.bunched_weekdays[line.number, days[0]]
                cost.append((subproblem.weights.weekday_spread, excess))
                yield from _bunching(model, line.on(days), excess, window)


def _bunching(model: Any, marks: list[Term], excess: Any, window: int) -> Iterator[Any]:
    excess.setub(window - 1)
    return at_most(model, [*marks, (-1, excess)], 1)


def headcount(model: Any, subproblem: Subproblem, lines: Sequence[Cells], cost: list[Term]) -> Iterator[Any]:
    """SC5, multiplied by the number of weeks so that every coefficient is whole."""
    free: dict[int, list[Any]] = {day: [] for day in range(subproblem.horizon.days)}
    for (_, day), works in model.works.items():
        free[day].append(works)
    for days in map(subproblem.horizon.every, range(7)):
        for day in days:
            model.heads[day].bounds = (
                int(subproblem.fixed_heads[day]),
                int(subproblem.fixed_heads[day]) + len(free[day]),
            )
            yield linear([(1, model.heads[day]), *((-1, each) for each in free[day])]) == model.heads[day].lb
        allowed = int(len(days) * subproblem.tolerance)
        for day in days:
            cost.append((subproblem.weights.headcount, model.uneven[day]))
            for sign in (1, -1):
                terms = [(sign * (len(days) * (other == day) - 1), model.heads[other]) for other in days]
                furthest = sum(weight * (heads.ub if weight > 0 else heads.lb) for weight, heads in terms)
                if furthest > allowed:
                    yield linear([*terms, (allowed - furthest, model.uneven[day])]) <= allowed


WEIGHTED_RULES = (split_rest, shift_spread, weekday_spread, headcount)
