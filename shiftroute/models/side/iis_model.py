"""Side rows under their own names, beside what the instance asks, so that those in conflict can be named."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.general.formulation import add_columns
from shiftroute.models.iis import ModelBuilder, Row, Rule
from shiftroute.models.linear import linear
from shiftroute.problems.mip.program import Program
from shiftroute.problems.side.decisions import BasicRule

_INSTANCE: Rule = ("instance",)


class IisModel:
    is_exact = True

    def __init__(
        self,
        program: Program,
        names: Sequence[tuple[str, str] | None],
        basic_rules: Sequence[BasicRule],
        whole: Callable[[], Any] | None,
    ) -> None:
        """`names` has each row's name and words, or None if it only defines a variable.

        `whole` builds a model of all the instance's hard rules, with the decisions as `side`.
        """
        self._program, self._basic_rules, self._whole = program, basic_rules, whole
        self._rule_of = [each and each[:1] for each in names]
        self.rules: dict[Rule, str] = {_INSTANCE: "the instance's own hard rules hold"} if whole else {}
        self.rules |= {(each.name, at): each.words for at, each in enumerate(basic_rules)}
        self.rules |= {(each[0],): each[1] for each in names if each}

    def builder(self, kept: Collection[Rule]) -> ModelBuilder:
        kept, program = set(kept), self._program
        model = self._whole().model if self._whole and _INSTANCE in kept else pyo.ConcreteModel("side")
        for objective in list(model.component_objects(pyo.Objective)):
            model.del_component(objective)
        model.column, model.always = pyo.Var(range(len(program.cost))), pyo.ConstraintList()
        model.zero, variables = pyo.Var(bounds=(0, 0)), add_columns(model.column, program, None)
        for at, decision in getattr(model, "side", {}).items():
            model.always.add(variables[at] == decision)
        rows: dict[Rule, list[Row]] = {rule: [] for rule in self.rules if rule in kept}
        for at, each in enumerate(self._basic_rules):
            if (each.name, at) in kept:
                total = linear((1, variables[column]) for column in each.columns.tolist())
                rows[each.name, at].append(_row(each.least, total, each.most))
        data, columns, starts = (each.tolist() for each in program.rows)
        for at, rule in enumerate(self._rule_of):
            if rule is None or rule in kept:
                terms = [(data[k], variables[columns[k]]) for k in range(starts[at], starts[at + 1])]
                row = _row(program.least[at], linear(terms or [(1, model.zero)]), program.most[at])
                (rows[rule].append if rule else model.always.add)(row)
        return ModelBuilder(model, rows, kept & {_INSTANCE})


def _row(least: float, total: Any, most: float) -> Row:
    return None if least == -math.inf else float(least), total, None if most == math.inf else float(most)
