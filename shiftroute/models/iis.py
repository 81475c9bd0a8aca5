"""A small set of rules that conflict: Chinneck's elastic filter, and then his deletion filter.

It runs in the solver's process. A problem supplies a `IisModel`, which models any subset of its rules.
"""

import math
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Protocol

import pyomo.environ as pyo

from shiftroute.models.job import Formulation, Job, Outcome
from shiftroute.models.linear import add_rows, linear
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.problems.explanation.reasons import Conflict
from shiftroute.problems.verdict import Violation

# The checker's name for a rule, and then whose rule it is.
Rule = tuple[Any, ...]
# Lower limit, sum, and upper limit.
Row = tuple[float | None, Any, float | None]

_STRETCHED = 1e-6
# Any solution of an elastic model shows rules to enforce, so its optimum is not worth proving.
_ELASTIC_NODES = 20
_SHARE_A_SOLVE = 0.3


class ModelBuilder(NamedTuple):
    """A model without an objective, and the rules that bear on it."""

    model: Any
    rows: dict[Rule, list[Row]]
    """Not yet in the model."""
    built_in: Collection[Rule] = ()
    """Those that it keeps by lacking variables, or by their bounds."""


class IisModel(Protocol):
    rules: dict[Rule, str]
    """In words, and in the order in which to try doing without them."""
    is_exact: bool
    """False if its models allow more than the rules do. They then prove conflicts, but none minimal."""

    def builder(self, kept: Collection[Rule]) -> ModelBuilder: ...


def report_conflicts(
    build: Callable[[], IisModel],
    solver: str,
    nodes: int | None,
    deadline: float,
    report: Callable[[Conflict], None],
    should_stop: Callable[[], bool],
) -> None:
    """A task. It reports each conflict that it proves, so that the smallest outlives the process."""
    iis_model = build()

    def prove(rules: Sequence[Rule], minimal: bool) -> None:
        report(Conflict([Violation(rule[0], iis_model.rules[rule]) for rule in rules], minimal))

    Filters(iis_model, prove, solver, nodes, deadline, should_stop).run()


@dataclass
class Filters:
    iis_model: IisModel
    prove: Callable[[Sequence[Rule], bool], None]
    """Gets each conflict, and whether it is shown to be minimal."""
    solver: str = "highs"
    nodes: int | None = None
    """For each solve, in place of a share of the time."""
    deadline: float = math.inf
    should_stop: Callable[[], bool] = lambda: False

    def __post_init__(self) -> None:
        self._conflict: list[Rule] = []

    def run(self) -> None:
        if self._try(self.iis_model.rules).answer is None:
            self._stretch()
            if self._conflict and self._delete() and self.iis_model.is_exact:
                self.prove(self._conflict, True)

    def _stretch(self) -> None:
        """Enforces the rules that a solution has to stretch, until there is no solution."""
        rules, elastic = self._conflict or self.iis_model.rules, set(self._conflict or self.iis_model.rules)
        while not self._is_over():
            outcome = self._try(rules, elastic, _ELASTIC_NODES)
            if outcome.status == "stopped" and outcome.answer is None:
                outcome = self._try(rules, elastic)
            if not outcome.answer:
                return
            elastic -= set(outcome.answer)

    def _delete(self) -> bool:
        """Drops whole kinds of rule, and then ever more at a time. True if all that are left are needed."""
        for name in reversed(dict.fromkeys(rule[0] for rule in self._conflict)):
            others = [rule for rule in self._conflict if rule[0] != name]
            if len(others) + 1 < len(self._conflict) and not self._is_over():
                self._try(others)
        tried, step, is_minimal = set[Rule](), 1, True
        while untried := [rule for rule in self._conflict if rule not in tried][:step]:
            if self._is_over():
                return False
            outcome = self._try(set(self._conflict).difference(untried))
            if outcome.status != "infeasible" and len(untried) == 1:
                tried.update(untried)
                is_minimal &= outcome.answer is not None
            step = 2 * len(untried) if outcome.status == "infeasible" else max(1, len(untried) // 2)
        return is_minimal

    def _try(
        self, kept: Collection[Rule], elastic: Collection[Rule] = (), nodes: int | None = None
    ) -> Outcome[list[Rule]]:
        """The answer is the rules that a solution stretches. Without any solution, the firm ones conflict."""
        builder = self.iis_model.builder(kept)
        seconds = math.inf if self.nodes else _SHARE_A_SOLVE * (self.deadline - time.monotonic())
        build = partial(_formulate, builder, elastic)
        job = Job(build, self.solver, nodes or self.nodes, seconds=seconds, deadline=self.deadline)
        outcome = run_job(job, lambda _: None, self.should_stop)
        if outcome.status == "infeasible":
            firm = {
                *builder.built_in,
                *(rule for rule, rows in builder.rows.items() if rows and rule not in elastic),
            }
            self._conflict = [rule for rule in self.iis_model.rules if rule in firm]
            self.prove(self._conflict, False)
        return outcome

    def _is_over(self) -> bool:
        return self.should_stop() or time.monotonic() >= self.deadline


def _formulate(builder: ModelBuilder, elastic: Collection[Rule]) -> Formulation[list[Rule]]:
    """Each elastic rule has one variable, by which all its rows may be missed."""
    model, loose = builder.model, [rule for rule, rows in builder.rows.items() if rows and rule in elastic]
    model.stretch = pyo.Var(range(len(loose) + 1), bounds=(0, None))
    rows: list[Any] = [row for rule, own in builder.rows.items() if rule not in elastic for row in own]
    for number, rule in enumerate(loose):
        for lower, body, upper in builder.rows[rule]:
            rows += [(lower, body + model.stretch[number], None)] if lower is not None else []
            rows += [(None, body - model.stretch[number], upper)] if upper is not None else []
    # The last variable and its row are for solvers that refuse an empty model.
    add_rows(model, "labelled", [*rows, model.stretch[len(loose)] <= 0])
    model.total_stretch = pyo.Objective(expr=linear((1, each) for each in model.stretch.values()))
    return Formulation(
        model, lambda: [rule for n, rule in enumerate(loose) if (model.stretch[n].value or 0) > _STRETCHED]
    )
