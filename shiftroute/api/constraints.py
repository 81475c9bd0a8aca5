"""A user's side constraints on one instance: the rows for the search, and the verdict on a plan."""

import time
from dataclasses import replace
from functools import cached_property
from typing import Any, final

import numpy as np

from shiftroute.api.catalog import constrainable
from shiftroute.api.constraint_function import ConstraintFunction
from shiftroute.api.user_code import Function
from shiftroute.matheuristics.conflicts import find_side_conflict
from shiftroute.matheuristics.engine.side_rows import completion
from shiftroute.models.side.block import EXTRA_COST
from shiftroute.notices import warn
from shiftroute.problems.arrays import Floats
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.explanation.reasons import Conflict
from shiftroute.problems.explanation.side_filter import SideFilter
from shiftroute.problems.schema.bulk import without_collecting
from shiftroute.problems.side.derivation import weighted
from shiftroute.problems.side.rows import Appraisal, SideRows
from shiftroute.problems.verdict import Verdict, Violation
from shiftroute.search.budget import Budget
from shiftroute.search.result import Result
from shiftroute.search.run import Run

# People round the times that they write.
_ROUNDING = 1e-3
# Pyomo's evaluation of a block, beside the time to build and read it.
_SHARE_TO_JUDGE = 0.5
# To find the best values of the free variables: for a plan from elsewhere, and for one that has good ones.
_SECONDS_TO_COMPLETE, _SECONDS_TO_CONFIRM, _USUAL_TO_CONFIRM = 60.0, 2.0, 0.2


@final
class Constraints:
    def __init__(
        self,
        given: str | Function,
        instance: BaseInstance,
        former: BaseInstance | None = None,
        solver: str = "highs",
    ) -> None:
        """Ids that only the `former` instance has may still be named."""
        kind, began = constrainable(instance), time.monotonic()
        self._instance, self._solver, self._decisions = instance, solver, kind.decisions(instance)
        function = ConstraintFunction(
            given, instance, self._decisions, None if former is None else kind.decisions(former)
        )
        self.name, self.read = function.name, function.read()
        self.seconds_to_judge = (
            _SHARE_TO_JUDGE * (time.monotonic() - began) + _USUAL_TO_CONFIRM * self.read.side.free.any()
        )
        self._exact = replace(self.read.side, rounding=_ROUNDING)

    @cached_property
    def rows(self) -> SideRows:
        return weighted(self.read.side)

    def rows_from(self, start: BasePlan | None) -> SideRows:
        """With the values that a valid starting plan needs of the free columns."""
        side = self.rows
        if start is not None:
            return replace(side, first_values=self.appraise(start).values)
        if len(side.decisions):
            return side
        no_starts, budget = np.zeros(0, dtype=bool), Budget(_SECONDS_TO_COMPLETE)  # any plan needs the same
        return replace(
            side, first_values=completion(side, side.default_values, no_starts, self._solver, budget).values
        )

    def appraise(self, plan: BasePlan, known: Floats | None = None) -> Appraisal:
        """`known` has values for the free columns, which the solver is to better if it can."""
        side, decided = self._exact, self._decisions.values(plan, self._exact.decisions)
        budget = Budget(_SECONDS_TO_COMPLETE if known is None else _SECONDS_TO_CONFIRM)
        open_starts = np.isnan(decided)[side.starts]
        best = completion(side, side.values_with(decided, known), open_starts, self._solver, budget)
        if known is None and budget.out_of_time():
            warn(f"The variables of {self.name} were not solved in time. Other values may do better.")
        return best

    def judge(self, verdict: Verdict, plan: BasePlan, known: Floats | None = None) -> Verdict:
        """The checker's verdict, with each broken constraint and the term `extra_cost`."""
        with without_collecting():
            cost, broken = self.read.judge(self.appraise(plan, known).values, self._exact.column_noise)
        term = {} if self.read.extra_cost is None else {EXTRA_COST: cost + 0.0}
        violations = (*verdict.violations, *broken)
        return replace(
            verdict, terms=verdict.terms | term, amounts=verdict.amounts | term, violations=violations
        )

    def refute_single_rows(self, run: Run[Any]) -> bool:
        """Whether some row is proven unable to hold, even alone."""
        if len(rows := self.rows.impossible_rows()):
            run.incumbent.prove_infeasible(
                f"no plan keeps {self.read.name_of(int(self.rows.origin[rows[0]]))}"
            )
        return bool(len(rows))

    def basic_conflict(self, budget: Budget) -> Conflict | None:
        """Among the constraints, and what the instance asks of single assignments."""
        side, kind = self.rows, constrainable(self._instance)
        if len(rows := side.impossible_rows()):
            origin = int(side.origin[rows[0]])
            return Conflict([Violation(self.read.name_of(origin), self.read.words_of(origin))], True)
        rules = list(kind.basic_rules(kind.arrays(self._instance), side.decisions))
        return find_side_conflict(side, self.read.words_of, rules, None, budget, self._solver)

    def conflict_with_hard_rules(self, attempt: Appraisal | None, budget: Budget) -> Conflict | None:
        broken = attempt.broken if attempt else np.zeros(0, dtype=np.int64)
        for side, build in constrainable(self._instance).iis_candidates(self._instance, self.rows, broken):
            found = find_side_conflict(side, self.read.words_of, (), build, budget, self._solver)
            if found or budget.out_of_time():
                return found
        return None

    def filter_for(self, plan: BasePlan) -> SideFilter:
        return SideFilter(self._exact, self.appraise(plan).values)

    def noted_in(self, result: Result) -> Result:
        source = result.bound_source and f"{result.bound_source}, with the constraints"
        return replace(result, bound_source=source, settings=result.settings | {"constraints": self.name})
