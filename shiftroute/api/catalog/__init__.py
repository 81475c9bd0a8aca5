"""The one table of what each problem has. Nothing else branches on the problem."""

from typing import Any, Literal, TypeVar

from shiftroute.api.catalog.lazy import import_lazily
from shiftroute.api.catalog.problem import Constrainable, Method, Planning, Problem
from shiftroute.errors import OWN_PROBLEM, InputError, unknown

Part = TypeVar("Part")

SIZES = ("tiny", "small", "paper", "huge")
WORKFORCE_PROBLEMS = ("homecare", "roster", "darp", "shuttle", "tasks", "patterns")
BUILT_IN_PROBLEMS = (*WORKFORCE_PROBLEMS, "mip")
PROBLEMS: dict[str, Problem[Any, Any]] = {
    name: import_lazily(f"{__name__}.{name}").PROBLEM for name in BUILT_IN_PROBLEMS
}


def find_problem(name: str) -> Problem[Any, Any]:
    if name not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS) + OWN_PROBLEM)
    return PROBLEMS[name]


def problem_of(instance: object) -> Problem[Any, Any]:
    name = getattr(instance, "problem", None)
    if name not in PROBLEMS or not isinstance(instance, PROBLEMS[name].instance):
        raise InputError(
            f"a {type(instance).__name__} is not an instance; get one from shiftroute.read(path)"
        )
    return PROBLEMS[name]


def sense_of(instance: Any) -> Literal["min", "max"]:
    return problem_of(instance).sense or instance.sense


def planning_of(instance: Any) -> Planning[Any, Any]:
    features = "pins, what-if, reasons, page or workbooks"
    return required(
        problem_of(instance).planning, instance.problem, features, "use solve and check, with JSON files"
    )


def required(part: Part | None, problem: str, name: str, remedy: str) -> Part:
    """For what a user's problem may lack."""
    if part is None:
        raise InputError(f"the problem {problem} has no {name}; {remedy}")
    return part


def find_method(problem: Problem[Any, Any], name: str) -> Method[Any]:
    if name not in problem.methods:
        raise InputError(unknown("method", name, problem.methods))
    return problem.methods[name]


def constrainable(instance: Any) -> Constrainable[Any, Any]:
    if (kind := problem_of(instance).constrainable) is None:
        raise InputError(
            f"constraints: they are for homecare and roster, not {instance.problem}; "
            "add yours to the Pyomo model from shiftroute.build_model, and search it with solve_model"
        )
    return kind
