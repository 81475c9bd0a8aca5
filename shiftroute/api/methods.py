"""From what a caller names, ours or their own, to a method that can run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from numpy.random import Generator

from shiftroute.api.catalog import (
    PROBLEMS,
    find_method,
)
from shiftroute.api.catalog.problem import Problem
from shiftroute.api.own_method import run_own_method
from shiftroute.api.user_code import Function, function_of, is_reference, name_of, parameters_of
from shiftroute.errors import InputError
from shiftroute.formats.parameter_file import Values, read_parameters
from shiftroute.formats.text import naming
from shiftroute.problems.schema.fields import Parameters
from shiftroute.problems.schema.validation import validate
from shiftroute.search.acceptance import Acceptance
from shiftroute.search.plugins import Plugins

AnyFunction = str | Function
AnyDestroy = AnyFunction | Sequence[AnyFunction]

BUILT_IN = "built-in"
_TAKE_PLUGINS = ("lns-mip", "vns-mip")


@dataclass(frozen=True)
class Runnable:
    name: str
    parameters: type[Parameters]
    load: Callable[[], Function]
    """Imports the function of (instance, parameters, run)."""


def runnable(problem: Problem[Any, Any], method: AnyFunction) -> Runnable:
    if not callable(method) and not is_reference(method):
        entry = find_method(problem, method)
        return Runnable(method, entry.parameters, lambda: entry.function)
    function = function_of(method, "method", "instance, run")
    return Runnable(name_of(function), parameters_of(function, 2), lambda: partial(run_own_method, function))


def plugins_for(
    instance: object, method: str, destroy: AnyDestroy, accept: AnyFunction | None, repair: AnyDestroy = ()
) -> Plugins:
    """What a repair operator returns is yet to be checked."""
    if (listed(destroy) or accept or listed(repair)) and method not in _TAKE_PLUGINS:
        raise InputError(
            f"{method} takes no destroy operator, repair operator or acceptance rule; use lns-mip or vns-mip"
        )
    destroyers, built_in = own_operators(destroy, "destroy", "instance, plan, size, rng")
    repairers, mip_repair = own_operators(repair, "repair", "instance, plan, parts, rng")
    return Plugins(
        destroy=[(name_of(each), partial(each, instance)) for each in destroyers],
        built_in=built_in,
        accept=acceptance_of(accept),
        repair=[(name_of(each), partial(each, instance)) for each in repairers],
        mip_repair=mip_repair,
    )


def own_operators(given: AnyDestroy, role: str, arguments: str) -> tuple[list[Function], bool]:
    """The user's functions, and whether the built-in operators take part too."""
    own = [function_of(each, role, arguments) for each in listed(given) if each != BUILT_IN]
    return own, not own or BUILT_IN in listed(given)


def listed(destroy: AnyDestroy) -> list[AnyFunction]:
    if isinstance(destroy, str) or not isinstance(destroy, Sequence):
        return [destroy] if destroy else []
    return list(destroy)


def acceptance_of(accept: AnyFunction | None) -> Acceptance | None:
    if accept is None:
        return None
    rule = function_of(accept, "accept", "candidate, current, progress, rng")

    def accepts(candidate: float, current: float, progress: float, rng: Generator) -> bool:
        if (answer := rule(candidate, current, progress, rng)) not in (True, False):
            raise InputError(f"{name_of(rule)} returned {answer!r:.60}; return True or False")
        return bool(answer)

    accepts.__name__ = name_of(rule)
    return accepts


def with_stored_parameters(problem: str, method: str | None, path: Path | None) -> tuple[str, Values]:
    """The method to run, which the file may choose, and the file's parameters for it."""
    if path is None:
        return method or "auto", {}
    name, values = read_parameters(path, problem, method and runnable(PROBLEMS[problem], method).name)
    with naming(path):
        if method is None and name not in PROBLEMS[problem].methods:
            raise InputError(f"is for a method of your own; add --method FILE.py:{name}")
        validate(runnable(PROBLEMS[problem], method or name).parameters, values)
    return method or name, values
