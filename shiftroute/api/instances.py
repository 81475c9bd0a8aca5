"""What can be done with an instance without searching: generate it, check a plan for it, model it."""

from collections.abc import Callable, Mapping
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from shiftroute.api.catalog import SIZES, constrainable, find_problem, problem_of, required
from shiftroute.api.catalog.problem import Generator
from shiftroute.api.dating import matched, plan_of_result, warn_if_undated
from shiftroute.api.plan_files import FilePath, fields_of, read_earlier_plan, read_plan
from shiftroute.errors import InputError, quote, unknown
from shiftroute.notices import warn
from shiftroute.problems.arrays import Floats
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.explanation.reasons import why_no_plan
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.verdict import Verdict
from shiftroute.search.result import Result
from shiftroute.search.tolerance import Tolerance

if TYPE_CHECKING:
    from shiftroute.api.constraints import Constraints
    from shiftroute.models.job import Formulation
    from shiftroute.problems.side.rows import SideRows

AnyPlan = BasePlan | Result | Mapping[str, Any] | FilePath
AnyConstraints: TypeAlias = "str | Callable[..., Any] | Constraints | None"


def generate(
    problem: str, size: str = "small", *, seed: int = 0, options: Mapping[str, Any] | None = None
) -> BaseInstance:
    """A seeded instance.

    Args:
        problem: `homecare`, `roster`, `darp`, `shuttle`, `tasks`, `patterns`, or one of your own.
        size: `tiny`, `small`, `paper` or `huge`.
        seed: The same seed gives the same instance.
        options: The generator's, which `shiftroute methods` lists.
    """
    generator = generator_of(problem)
    if size not in SIZES:
        raise InputError(unknown("size", size, SIZES))
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed: {quote(seed)} is not allowed; use a whole number from 0")
    return generator.function(size, seed, validate(generator.options, dict(options or {})))


def generator_of(problem: str) -> Generator[Any]:
    return required(find_problem(problem).generator, problem, "generator", "give instance files")


def check(instance: BaseInstance, plan: AnyPlan, *, constraints: AnyConstraints = None) -> Verdict:
    """The plan's cost rule by rule, and every rule that it breaks.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        plan: A plan object, a `Result`, a dict or a path.
        constraints: A function of `(instance, model)` that adds side constraints, or its `FILE.py:NAME`.
    """
    if constraints is None:
        warn_of_forgotten_constraints(plan)
    return verdict_on(instance, as_plan(instance, plan), constraints_on(instance, constraints))


def warn_of_forgotten_constraints(given: AnyPlan | None) -> None:
    """A result names its constraints, but does not hold them."""
    stored = fields_of(Path(given)) if isinstance(given, str | PathLike) else given
    settings = stored.get("settings") if isinstance(stored, Mapping) else getattr(stored, "settings", None)
    if isinstance(settings, Mapping) and (name := settings.get("constraints")):
        warn(f"The plan was made with the constraints {quote(name)}, and they are not given here.")


def verdict_on(
    instance: BaseInstance, plan: BasePlan, constraints: "Constraints | None", known: Floats | None = None
) -> Verdict:
    verdict = problem_of(instance).checker(instance, plan)
    return verdict if constraints is None else constraints.judge(verdict, plan, known)


def constraints_on(
    instance: BaseInstance, given: AnyConstraints, solver: str = "highs", former: BaseInstance | None = None
) -> "Constraints | None":
    if given is None:
        return None
    constrainable(instance)
    from shiftroute.api.constraints import Constraints  # Pyomo takes a second to import

    return given if isinstance(given, Constraints) else Constraints(given, instance, former, solver)


def tolerance_of(
    instance: BaseInstance, change_cost: float = 0.0, side: "SideRows | None" = None
) -> Tolerance:
    own = side.cost_units if side else ()
    return Tolerance.of(chain([change_cost], own, problem_of(instance).cost_units(instance)))


def build_model(
    instance: BaseInstance, start: AnyPlan | None = None, *, constraints: AnyConstraints = None
) -> "Formulation[BasePlan]":
    """The exact Pyomo model as `.model`. Once it is solved, `.read_plan()` gives its plan.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        start: A valid plan for its decision variables to hold. A solver works out the others.
        constraints: A function of `(instance, model)` that adds side constraints, or its `FILE.py:NAME`.
    """
    plan, own = None if start is None else as_plan(instance, start), constraints_on(instance, constraints)
    if plan is not None and (violations := verdict_on(instance, plan, own).violations):
        raise InputError(f"start: the plan breaks a rule: {violations[0].message}; give a valid one")
    if own is not None:
        formulation = constrainable(instance).model(instance, plan, own.rows_from(plan))
        own.read.attach_to(formulation.model)
        return formulation
    return required(problem_of(instance).model, instance.problem, "model", "define one")(instance, plan)


def as_plan(instance: BaseInstance, plan: AnyPlan, *, earlier: bool = False) -> BasePlan:
    """With the instance's day numbers. An `earlier` plan may name what the instance no longer has."""
    if isinstance(plan, str | PathLike):
        return (read_earlier_plan if earlier else read_plan)(plan, instance)
    return matched(instance, _plan_in(instance, plan), earlier=earlier)


def _plan_in(instance: BaseInstance, plan: BasePlan | Result | Mapping[str, Any]) -> BasePlan:
    if isinstance(plan, Result):
        if plan.plan is None:
            raise InputError(f"this result holds no plan; {why_no_plan(plan.status)}")
        if plan.problem != instance.problem:
            remedy = (
                "use read_plan() of its formulation" if plan.problem == "pyomo" else "give the matching one"
            )
            raise InputError(f"this is a {plan.problem} result, not a {instance.problem} one; {remedy}")
        if plan.dates is None:
            warn_if_undated(instance, plan.instance_hash)
        return plan.plan
    if isinstance(plan, Mapping) and "format" in plan:
        return plan_of_result(instance, plan)
    return validate(problem_of(instance).plan, plan)
