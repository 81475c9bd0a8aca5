"""Where to look for a conflict in a roster. Most lie in one line, and the others in cover or a team."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from shiftroute.matheuristics.conflicts import MOST_SEEDS
from shiftroute.models.job import Formulation, deferred
from shiftroute.models.roster.subproblem import Subproblem, lines_alone, variables_of, whole
from shiftroute.problems.arrays import Ints
from shiftroute.problems.roster import Demand, Instance, Plan
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.day_kinds import chosen_days
from shiftroute.problems.roster.diagnosis import contradictions_of, short_days
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.roster import Roster, blank_roster, grids_of
from shiftroute.problems.roster.rules import TeamKind
from shiftroute.problems.roster.terms import Needs
from shiftroute.problems.side.derivation import touching
from shiftroute.problems.side.restriction import whole_block
from shiftroute.problems.side.rows import SideRows

MOST_VARIABLES = 50_000


def iis_candidates(instance: Instance, attempt: Plan | None) -> Iterator[Instance]:
    """First those whose limits do not add up, and then all whom the attempt has no valid line for."""
    arrays, rules = InstanceArrays(instance), HardRules(instance)
    lines = lines_of(instance, attempt or Plan(assignments=()))
    doubtful = [n for n, terms in enumerate(arrays.terms) if any(rules.broken_by(lines[n], terms))]
    for number in sorted(doubtful, key=lambda number: not contradictions_of(arrays, number)):
        employee = instance.employees[number]
        own = [each for each in instance.rules if each.rule not in get_args(TeamKind)]
        alone = {"employees": (employee,), "demand": (), "requests": (), "rules": tuple(own)}
        yield instance.model_copy(update=alone)
    if (arrays.has_hard_cover or arrays.own_side) and variables_of(arrays) <= MOST_VARIABLES:
        yield from (_on_one_day(instance, day) for day in _days_missed(arrays, attempt)[:MOST_SEEDS])
        yield instance


def _days_missed(arrays: InstanceArrays, attempt: Plan | None) -> list[int]:
    """Those that too few can work come first, and then those on which the attempt breaks most."""
    roster = Roster(arrays, *grids_of(arrays, attempt or Plan(assignments=())), 0.0)
    missed = roster.cover_misses().sum(axis=(1, 2))
    if side := arrays.own_side:
        cells, shifts = np.divmod(side.decisions, arrays.choices)
        for row in side.appraise(side.values_with(1.0 * (roster.shifts.ravel()[cells] == shifts))).broken[
            :100
        ]:
            days = np.unique(cells[side.behind(np.array([row]))] % arrays.days)
            missed[days] += len(days) == 1
    short = [day for day, _ in short_days(arrays)]
    return list(
        dict.fromkeys(short + np.argsort(-missed, kind="stable")[: np.count_nonzero(missed)].tolist())
    )


def _on_one_day(instance: Instance, day: int) -> Instance:
    """With that day's hard cover and teams, and everybody's own rules."""
    needs = ((cell, need) for cell, need in Needs(instance).given.items() if cell[0] == day)
    demand = [
        Demand(day=day, shift=shift, skill=skill, people=need.people, min=need.least, max=most)
        for (_, shift, skill), need in needs
        for most in [None if need.most == math.inf else int(need.most)]
    ]
    rules = [
        each.model_copy(update={"days": (day,)}) if each.rule in get_args(TeamKind) else each
        for each in instance.rules
        if each.rule not in get_args(TeamKind)
        or (each.rule != "fair" and (not each.days or day in chosen_days(each.days, instance.horizon)))
    ]
    return instance.model_copy(update={"demand": tuple(demand), "requests": (), "rules": tuple(rules)})


def side_candidates(
    instance: Instance, side: SideRows, broken: Ints
) -> Iterator[tuple[SideRows, Callable[[], Formulation[Any]]]]:
    """First the few whom the `broken` rows name, and then all whom any row does."""
    arrays = InstanceArrays(instance)
    own, everybody = arrays.own_side and whole_block(arrays.own_side), whole(blank_roster(arrays))
    for rows, lines in parts_around(arrays, side, broken):
        lines = replace(lines, side=whole_block(side).without_rows(), linear_rules=own)
        yield rows, deferred("roster.formulation:formulate_line", lines)
    if (own or arrays.has_hard_cover) and variables_of(arrays) <= MOST_VARIABLES:
        lines = replace(everybody, side=whole_block(side).without_rows(), linear_rules=own)
        yield side, deferred("roster.formulation:formulate_line", lines)


def parts_around(
    arrays: InstanceArrays, side: SideRows, broken: Ints
) -> Iterator[tuple[SideRows, Subproblem]]:
    """Ever more employees, each time with the rows that name them. Every part is a relaxation."""
    employee_of = side.decisions // (arrays.days * arrays.choices)
    groups = [
        *(side.behind(broken[at : at + 1]) for at in range(min(len(broken), MOST_SEEDS))),
        side.behind(broken),
        np.arange(len(employee_of)),
    ]
    for group in sorted(
        {tuple(np.unique(employee_of[each]).tolist()) for each in groups}, key=lambda each: (len(each), each)
    ):
        named = np.zeros((arrays.staff, arrays.days), dtype=bool)
        named[list(group)] = True
        if 0 < named.mean() * variables_of(arrays) <= MOST_VARIABLES:
            yield (
                touching(side, np.flatnonzero(np.isin(employee_of, group))),
                lines_alone(blank_roster(arrays), named),
            )
