"""Rows for a user's model, which tie each helper variable to the roster from both sides.

Our own solves do without them, as the objective pushes each variable the right way.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.linear import add_rows, linear
from shiftroute.models.penalties import is_positive, make_exact
from shiftroute.models.roster.subproblem import Subproblem


def make_helpers_exact(model: Any, subproblem: Subproblem) -> None:
    for rule in (weekend, cover, rest_pair, uneven):
        add_rows(model, f"exact_{rule.__name__}", list(rule(model, subproblem)))
    if subproblem.weights.shift_spread:
        make_exact(model, model.bunched_shifts, model.shift_spread)
    if subproblem.weights.weekday_spread:
        make_exact(model, model.bunched_weekdays, model.weekday_spread)
    if len(model.missed):
        make_exact(model, model.missed, model.general_rules)
    for variable in model.component_objects(pyo.Var):
        if variable.index_set() is pyo.Any:
            # An unknown index would make a new variable that is tied to nothing. Pyomo cannot close a set.
            variable._index_set = pyo.SetOf(list(variable))


def weekend(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """For everybody, with a cap on weekends or without."""
    for person, (index, days) in product(subproblem.people, enumerate(subproblem.horizon.weekends)):
        is_capped = (person.number, index) in model.weekend
        worked, works = model.weekend[person.number, index], [model.works[person.number, day] for day in days]
        _declare_whole(worked, is_positive(sum(works)))
        yield worked <= sum(works)
        yield from () if is_capped else (worked >= each for each in works)


def cover(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """For every day, shift and skill. No cell is both short and spare."""
    able = defaultdict(list)
    for index, chosen in model.assign.items():
        able[index[1:]].append((1, chosen))
    model.is_short = pyo.Var(list(model.short), within=pyo.Binary)
    days, shifts, skills = subproblem.wanted.shape
    for cell in product(range(days), range(1, shifts), range(skills)):
        short, spare, wanted = model.short[cell], model.spare[cell], float(subproblem.wanted[cell])
        lacking = pyo.value(wanted - linear(able[cell]), exception=False)
        for variable, sign in ((short, 1), (spare, -1)):
            _declare_whole(variable, None if lacking is None else max(0, round(sign * lacking)))
        if cell in model.is_short:
            is_short = model.is_short[cell]
            is_short.value = is_positive(short)
            yield from (is_short <= short, short <= short.ub * is_short, spare <= spare.ub * (1 - is_short))
        else:
            short.setub(wanted)
            spare.setub(max(0, len(able[cell]) - wanted))
            yield linear([(1, short), (-1, spare), *able[cell]]) == wanted


def rest_pair(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """The rule only picks one pair of rest days a week. That variable takes another name."""
    model.del_component(picked := model.rest_pair)
    model.picked_pair, model.rest_pair = picked, pyo.Var(list(picked), bounds=(0, 1))
    for (employee, day), pair in model.rest_pair.items():
        works = model.works[employee, day], model.works[employee, day + 1]
        yield from (pair + each <= 1 for each in works)
        yield pair + sum(works) >= 1
    for (employee, week), missed in model.no_rest_pair.items():
        yield from (
            missed + model.rest_pair[employee, day] <= 1 for day in subproblem.horizon.weeks[week][:-1]
        )


def uneven(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """An uneven day is crowded, or else sparse. As in the rule, all is multiplied by the number of weeks."""
    model.is_crowded = pyo.Var(list(model.uneven), within=pyo.Binary)
    for day, heads in model.heads.items():
        heads.value = pyo.value(
            sum(model.works[person.number, day] for person in subproblem.people), exception=False
        )
    for day, crowded in model.is_crowded.items():
        days = range(day % 7, subproblem.horizon.days, 7)
        beyond, reach = int(len(days) * subproblem.tolerance) + 1, (len(days) - 1) * len(subproblem.people)
        excess = len(days) * model.heads[day] - sum(model.heads[other] for other in days)
        crowded.value = is_positive(excess - beyond + 1)
        yield crowded <= model.uneven[day]
        yield excess >= beyond - (reach + beyond) * (1 - crowded)
        yield excess <= -beyond + (reach + beyond) * (1 - model.uneven[day] + crowded)


def _declare_whole(variable: Any, start: int | None) -> None:
    """It is whole anyway, but with the exact rows HiGHS is several times slower unless it is told."""
    variable.domain = pyo.Integers
    variable.set_value(start, skip_validation=True)
