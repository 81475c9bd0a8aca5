"""A week's hard rules in the IIS model. It lacks least hours, which visits outside a part could fill."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import quote
from shiftroute.models.iis import Row, Rule
from shiftroute.models.linear import Term, linear
from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.week_rows import WeekRows
from shiftroute.problems.planning.view import figure
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.side.rows import LIMIT

Takes = Mapping[int, Mapping[int, list[Term]]]
"""By role and worker: what adds up to 1 if they take it."""


class WeekRules:
    def __init__(self, arrays: InstanceArrays) -> None:
        assert arrays.week
        self._arrays, self._week = arrays, arrays.week
        at_work = np.array([arrays.staff.at_work(each) for each in arrays.instance.visits])[arrays.visit]
        builder = WeekRows(arrays, np.argwhere(at_work).tolist()).add_counts().add_days().add_carers()
        self._side, self._rule_of = builder.side_rows(), dict[int, Rule]()
        for row, (name, words) in enumerate(builder.rules):
            assert self._side
            is_hard = self._side.defines[row] == LIMIT and self._side.over[row] == math.inf
            if is_hard and (name == "unassigned" or self._side.program.most[row] < math.inf):
                self._rule_of[row] = name, words
        rests = {
            (
                "rest",
                each.worker.id,
            ): f"{quote(each.worker.id)} rests {figure(each.rest / HOUR)} hours between days"
            for each in self._week.people
            if each.rest
        }
        self.rules: dict[Rule, str] = {rule: rule[1] for rule in self._rule_of.values()} | rests

    def counts(
        self, model: Any, takes: Takes, kept: Collection[Rule]
    ) -> tuple[list[Any], dict[Rule, list[Row]]]:
        """The rows that define days worked and carers seen, and each kept rule's."""
        if (side := self._side) is None:
            return [], {}
        model.week = pyo.Var(range(len(side.level)), bounds=(0, 1))
        pairs = (divmod(each, self._arrays.workers) for each in side.decisions.tolist())
        always = [
            linear(takes.get(r, {}).get(w, ())) - model.week[at] == 0 for at, (r, w) in enumerate(pairs)
        ]
        (data, columns, starts), rows = side.program.rows, defaultdict[Rule, list[Row]](list)
        for row, limits in enumerate(
            zip(side.program.least.tolist(), side.program.most.tolist(), strict=True)
        ):
            own = slice(starts[row], starts[row + 1])
            total = linear(
                zip(data[own].tolist(), (model.week[at] for at in columns[own].tolist()), strict=True)
            )
            if side.defines[row] >= 0:
                always.append(total <= 0)
            elif (rule := self._rule_of.get(row, ())) in kept and own.stop > own.start:
                rows[rule].append((limits[0], total, None) if limits[0] > 0 else (None, total, limits[1]))
        return always, rows

    def rest(
        self, model: Any, takes: Takes, kept: Collection[Rule], there: Floats, home: Floats
    ) -> Iterator[Any]:
        """By role and worker, `there` has the minutes from home to it, and `home` those from its start."""
        days, roles = self._week.days, defaultdict[int, list[tuple[int, int]]](list)
        for role, own in takes.items():
            for worker in own:
                roles[worker // days].append((worker, role))
        for person, pairs in roles.items():
            terms = self._week.people[person]
            if ("rest", terms.worker.id) not in kept:
                continue
            for worker, role in pairs:
                start, ready = model.start[role], terms.rested_from + there[role, worker]
                if ready > start.lb:
                    yield start >= start.lb + float(ready - start.lb) * linear(takes[role][worker])
            for (one, first), (other, then) in combinations(sorted(pairs), 2):
                apart = float(home[first, one] + terms.rest + there[then, other])
                if (
                    one < other
                    and first != then
                    and (big_m := model.start[first].ub + apart - model.start[then].lb) > 0
                ):
                    both = linear([*takes[first][one], *takes[then][other]])
                    yield model.start[then] - model.start[first] >= apart - big_m * (2 - both)
