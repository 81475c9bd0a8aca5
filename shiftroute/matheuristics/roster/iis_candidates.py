"""Where to look for a conflict in a roster. No hard rule links two employees, so each part has one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from shiftroute.matheuristics.conflicts import MOST_SEEDS
from shiftroute.models.job import Formulation, deferred
from shiftroute.models.roster.subproblem import Subproblem, lines_alone, variables_of
from shiftroute.problems.arrays import Ints
from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.diagnosis import contradictions_of
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.roster import blank_roster
from shiftroute.problems.side.derivation import touching
from shiftroute.problems.side.restriction import whole_block
from shiftroute.problems.side.rows import SideRows

_MOST_VARIABLES = 50_000


def iis_candidates(instance: Instance, attempt: Plan | None) -> Iterator[Instance]:
    """First those whose limits do not add up, and then all whom the attempt has no valid line for."""
    arrays, rules = InstanceArrays(instance), HardRules(instance)
    lines = lines_of(instance, attempt or Plan(assignments=()))
    doubtful = [n for n, terms in enumerate(arrays.terms) if any(rules.broken_by(lines[n], terms))]
    for number in sorted(doubtful, key=lambda number: not contradictions_of(arrays, number)):
        yield instance.model_copy(
            update={"employees": (instance.employees[number],), "demand": (), "requests": ()}
        )


def side_candidates(
    instance: Instance, side: SideRows, broken: Ints
) -> Iterator[tuple[SideRows, Callable[[], Formulation[Any]]]]:
    """First the few whom the `broken` rows name, and then all whom any row does."""
    arrays = InstanceArrays(instance)
    for rows, lines in parts_around(arrays, side, broken):
        yield (
            rows,
            deferred(
                "roster.formulation:formulate_line", replace(lines, side=whole_block(side).without_rows())
            ),
        )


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
        if 0 < named.mean() * variables_of(arrays) <= _MOST_VARIABLES:
            yield (
                touching(side, np.flatnonzero(np.isin(employee_of, group))),
                lines_alone(blank_roster(arrays), named),
            )
