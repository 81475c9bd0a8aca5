"""Runs a user's plain function as a method."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from os import PathLike

from numpy.random import Generator

from shiftroute.api.catalog import problem_of, sense_of
from shiftroute.api.instances import AnyPlan, as_plan, check
from shiftroute.api.user_code import Function, name_of
from shiftroute.errors import FalseProof, InputError
from shiftroute.formats.text import naming
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.memo import forgetting
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.result import USERS_BOUND, Interrupted, Result, oriented
from shiftroute.search.run import Run


@dataclass(frozen=True)
class Checked:
    checked: BasePlan
    cost: float
    feasible: bool = True

    def plan(self) -> BasePlan:
        return self.checked

    def remarks(self) -> list[str]:
        return []


class Context:
    """What a method of your own is handed: its limits, its random numbers, and a place for its plans."""

    def __init__(self, instance: BaseInstance, run: Run[Checked], name: str) -> None:
        self._instance, self._run, self._name = instance, run, name
        self._sign = 1 if sense_of(instance) == "min" else -1
        self._refused, self._fingerprint = False, instance.fingerprint()
        self.rng: Generator = run.rng
        self.seed: int = run.rng.bit_generator.seed_seq.entropy  # type: ignore[attr-defined]
        self.threads: int = run.threads
        self.iterations: int | None = run.budget.iterations

    @property
    def best(self) -> BasePlan | None:
        """The best valid plan so far. At first that is the run's start, if it has one."""
        best = self._run.incumbent.solution
        return None if best is None else self._apart(best.plan())

    def seconds_left(self) -> float | None:
        """None without a time limit. It can be passed on to `solve` as it is."""
        left = self._run.budget.seconds_left()
        return None if left == float("inf") else max(left, 1e-3)

    def steps(self) -> Iterator[float]:
        """Yields the progress, from 0 to 1, once an iteration, until the run should stop."""
        while not self._run.budget.exhausted():
            yield self._run.budget.progress()
            self._run.budget.spent += 1

    def offer(self, plan: AnyPlan, operator: str | None = None) -> bool:
        """Checks a plan, and says whether it is valid and the best so far.

        Args:
            plan: A plan object, a dict, or a `Result`, which passes on its bound if that holds for this
                instance.
            operator: Its credit in the trace. By default, the method's name.
        """
        if isinstance(plan, Result):
            self._take_proof(plan)
            if plan.plan is None:
                return False
        if not isinstance(plan, BasePlan | Result | Mapping | str | PathLike):
            raise InputError(
                f"{self._name} gave {plan!r:.60}, which is no plan; give a Plan, a dict or a Result"
            )
        with naming(f"the plan of {self._name}"):
            verdict = check(self._instance, plan := as_plan(self._instance, plan))
        if verdict.feasible:
            incumbent, cost = self._run.incumbent, self._sign * verdict.objective
            return incumbent.would_improve(cost) and incumbent.offer(
                Checked(self._apart(plan), cost), operator or self._name
            )
        if not self._refused:
            self._refused = True
            self._run.incumbent.notes.append(
                f"a plan was refused: {verdict.violations[0].message} (offered by {self._name})"
            )
        return False

    def prove(self, bound: float) -> None:
        """Reports a bound of your own, which the result marks as yours: shiftroute cannot check it.

        Args:
            bound: No valid plan of this instance has a better objective.
        """
        if isinstance(bound, bool) or not isinstance(bound, Real) or not math.isfinite(bound):
            raise InputError(f"{self._name} gave the bound {bound!r:.60}; give a finite number")
        self._run.incumbent.prove(self._sign * float(bound), f"{USERS_BOUND}{self._name}")

    def _apart(self, plan: BasePlan) -> BasePlan:
        """A method may go on to change the lists of a user's plan. The built-in plans have only tuples."""
        return plan if problem_of(self._instance).planning else plan.model_copy(deep=True)

    def _take_proof(self, result: Result) -> None:
        if result.bound is not None and result.bounds_instance(self._fingerprint):
            self._run.incumbent.prove(self._sign * result.bound, str(result.bound_source))


@contextmanager
def leaving_unchanged(instance: BaseInstance, culprit: str) -> Iterator[None]:
    """An instance's lists and dicts can be changed in place, and the checker would then judge another."""
    before = instance.fingerprint()
    with forgetting():
        yield
    if instance.fingerprint() != before:
        raise InputError(f"{culprit} changed the instance; let it work on a copy")


def run_own_method(
    function: Function, instance: BaseInstance, parameters: Parameters, run: Run[Checked]
) -> None:
    try:
        _call(function, instance, parameters, run)
    except FalseProof as fault:
        if not str(run.incumbent.bound_source).startswith(USERS_BOUND):
            raise
        figures = (
            oriented(each, sense_of(instance)) for each in (run.incumbent.bound, run.incumbent.objective)
        )
        raise InputError(
            "{} gave the bound {:g}, but a valid plan has {:g}; correct it".format(
                name_of(function), *figures
            )
        ) from fault


def _call(function: Function, instance: BaseInstance, parameters: Parameters, run: Run[Checked]) -> None:
    context = Context(instance, run, name_of(function))
    if run.start is not None:
        context.offer(run.start, "start")
    try:
        with leaving_unchanged(instance, name_of(function)):
            found = function(instance, context, **dict(parameters))
    except Interrupted as stopped:  # in a solve of its own
        run.budget.halt.request("interrupted")
        found = stopped.result
        if not isinstance(found, Result) or found.instance_hash != instance.fingerprint():
            return
    if found is not None:
        context.offer(found)
