"""Adds a user's problem to the catalog."""

import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

from pydantic import create_model

from shiftroute.api.catalog import BUILT_IN_PROBLEMS, PROBLEMS
from shiftroute.api.catalog.problem import Generator, Method, Problem
from shiftroute.api.own_functions import OwnFormat, call_checker, call_model
from shiftroute.api.own_method import run_own_method
from shiftroute.api.problem_files import SOURCES, source_of
from shiftroute.api.user_code import Function, function_of, name_of, parameters_of
from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.jsontext import dump_json
from shiftroute.formats.native import HEADER
from shiftroute.matheuristics.general.parameters import ModelParameters
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.schema.fields import Parameters
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.verdict import Verdict

_MOST_LINES_SHOWN = 100
_MIP_METHODS = {
    "auto": "`lns-mip`, after a short run of the problem's first method if it has one.",
    "exact": "The whole MIP: proves the optimum, or reports a gap.",
    "lns-mip": "Large neighbourhood search on the MIP, with the whole MIP beside it for the bound.",
    "vns-mip": "Variable neighbourhood search on the MIP, with the whole MIP beside it for the bound.",
}


def define_problem(
    instance: type[BaseInstance],
    plan: type[BasePlan],
    checker: Callable[[Any, Any], Verdict],
    *,
    sense: Literal["min", "max"] = "min",
    methods: Mapping[str, Function] | None = None,
    model: Function | None = None,
    neighbourhoods: Function | None = None,
    reader: Callable[[str], Any] | None = None,
    generator: Function | None = None,
    summary: Callable[[Any, Any], Iterable[str]] | None = None,
) -> None:
    """Adds a problem of your own, under the name in `instance.problem`. It needs a method or a model.

    Args:
        instance: A subclass of `BaseInstance`, whose fields are the keys of its JSON files.
        plan: A subclass of `BasePlan`.
        checker: `(instance, plan)` to a `Verdict`. It defines the cost and the hard rules.
        sense: Whether the verdict's objective is minimised or maximised.
        methods: Functions of `(instance, run)` by name, as `solve` takes them. `auto` starts with the first.
        model: `(instance)` or `(instance, start)` to a `Formulation` with a linear Pyomo model. It gives the
            methods `exact`, `lns-mip` and `vns-mip`, and their bounds. `start` is a valid plan, or None.
        neighbourhoods: `(instance, model)` to `groups` of variables, as `solve_model` takes them.
        reader: A file's text to an instance or a dict of its fields, or to None for any other format.
        generator: `(size, seed)` to an instance or a dict. Its further arguments are its options.
        summary: `(instance, plan)` to the lines that `solve` and `check` print. By default, the plan's JSON.
    """
    name = _name_of_problem(instance, plan)
    if sense not in ("min", "max"):
        raise InputError(f"sense: {unknown('sense', sense, ('min', 'max'))}")
    if not isinstance(methods or {}, Mapping):
        raise InputError('methods: give a dict by name, as in {"greedy": greedy}')
    if not methods and model is None:
        raise InputError(f"the problem {name} has no way to a plan; give methods, or a model")
    own = {key.strip().lower(): _method(each) for key, each in (methods or {}).items()}
    build = model and partial(call_model, model)
    PROBLEMS[name] = Problem(
        sense=sense,
        instance=instance,
        plan=plan,
        checker=partial(call_checker, function_of(checker, "checker", "instance, plan")),
        cost_units=lambda _: [1.0],
        summary=summary or _plan_as_json,
        methods=(_on_the_model(build, neighbourhoods, own) if build else {"auto": next(iter(own.values()))})
        | own,
        generator=generator and _generator(instance, generator),
        model=build,
        instance_formats={f"{name}-text": OwnFormat(instance, reader)} if reader else {},
    )
    SOURCES[name] = source_of(name, sys._getframe(1).f_globals)


def _name_of_problem(instance: Any, plan: Any) -> str:
    for given, base in ((instance, BaseInstance), (plan, BasePlan)):
        if not (isinstance(given, type) and issubclass(given, base)):
            raise InputError(f"{name_of(given)} must be a subclass of shiftroute.{base.__name__}")
    name = getattr(instance, "problem", None)
    if (
        not isinstance(name, str)
        or not name.replace("-", "").replace("_", "").isalnum()
        or name != name.lower()
    ):
        raise InputError(f'{instance.__name__} needs a name in small letters, as in: problem = "bin-packing"')
    if name in BUILT_IN_PROBLEMS:
        raise InputError(f"problem: {quote(name)} is built in; choose another name")
    if taken := instance.model_fields.keys() & HEADER:
        raise InputError(
            f"{instance.__name__}.{min(taken)}: the header of a file has this key; rename the field"
        )
    return name


def _method(given: Function) -> Method[Any]:
    function = function_of(given, "method", "instance, run")
    summary = (inspect.getdoc(function) or "A method of your own.").partition("\n")[0]
    return Method(summary, partial(run_own_method, function), parameters_of(function, 2))


def _on_the_model(
    build: Function, groups: Function | None, own: Mapping[str, Method[Any]]
) -> dict[str, Method[Any]]:
    """`auto` takes the first method's parameters too."""

    def search(name: str, instance: BaseInstance, parameters: ModelParameters, run: Any) -> None:
        from shiftroute.api.own_formulation import ModelMethod  # Pyomo takes a second to import

        ModelMethod(name, build, groups, first if name == "auto" else None)(instance, parameters, run)

    if taken := own.keys() & (_MIP_METHODS.keys() - {"auto"}):
        raise InputError(f"methods: the model gives the method {min(taken)}; choose another name")
    first = next(iter(own.values()), None)
    both = (
        create_model("Parameters", __base__=(ModelParameters, first.parameters)) if first else ModelParameters
    )
    return {
        name: Method(text, partial(search, name), both if name == "auto" else ModelParameters)
        for name, text in _MIP_METHODS.items()
    }


def _generator(instance: type[BaseInstance], given: Function) -> Generator[Any]:
    def generate(size: str, seed: int, options: Parameters) -> BaseInstance:
        return validate(instance, given(size, seed, **dict(options)))

    return Generator(generate, parameters_of(given, 2))


def _plan_as_json(_: BaseInstance, plan: BasePlan) -> list[str]:
    lines = dump_json(plan.model_dump(mode="json")).splitlines()
    return (
        lines[:_MOST_LINES_SHOWN] + ["and more, which --out writes"] * (len(lines) > _MOST_LINES_SHOWN) + [""]
    )
