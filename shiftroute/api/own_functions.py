"""Calls the functions of a user's problem, and turns their usual mistakes into clear errors."""

import inspect
import math
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from shiftroute.api.catalog import BUILT_IN_PROBLEMS, PROBLEMS
from shiftroute.api.catalog.lazy import resolved
from shiftroute.api.user_code import Function, function_of, name_of
from shiftroute.errors import InputError
from shiftroute.formats.document import Document
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.verdict import Verdict, Violation


def call_checker(checker: Function, instance: BaseInstance, plan: BasePlan) -> Verdict:
    try:
        verdict = checker(instance, plan)
    except LookupError as error:
        raise InputError(f"{_failure(checker, error)}; the plan may name what the instance lacks") from None
    where = f"checker: {name_of(checker)}"
    if not isinstance(verdict, Verdict):
        raise InputError(f"{where} returned {verdict!r:.60}; return a shiftroute.Verdict")
    violations = tuple(verdict.violations)
    if not all(isinstance(each, Violation) for each in violations):
        raise InputError(
            f"{where} gave the violations {violations!r:.60}; list each as Violation(rule, message)"
        )
    terms, amounts = (
        _numbers(verdict.terms, f"{where}: terms"),
        _numbers(verdict.amounts, f"{where}: amounts"),
    )
    return replace(verdict, terms=terms, amounts=terms | amounts, violations=violations)


def _numbers(given: object, where: str) -> dict[str, float]:
    if not isinstance(given, Mapping) or not all(
        isinstance(x, Real) and math.isfinite(x) for x in given.values()
    ):
        raise InputError(f'{where} is {given!r:.60}; give finite numbers by name, as in {{"cost": 12.5}}')
    return {str(name): float(value) for name, value in given.items()}


def call_model(model: Function, instance: BaseInstance, start: BasePlan | None) -> Any:
    """A second argument is for the start if it has that name, or no default."""
    second = list(inspect.signature(model).parameters.values())[1:2]
    takes_a_start = any(
        each.kind == each.POSITIONAL_OR_KEYWORD and (each.name == "start" or each.default is each.empty)
        for each in second
    )
    formulation = model(instance, start) if takes_a_start else model(instance)
    if not (hasattr(formulation, "model") and hasattr(formulation, "read_plan")):
        raise InputError(f"model: {name_of(model)} must return shiftroute.Formulation(model, read_plan)")
    function_of(formulation.read_plan, "read_plan", "")
    return formulation


@dataclass(frozen=True)
class OwnFormat:
    instance: type[BaseInstance]
    reader: Callable[[str], Any]

    def recognises(self, document: Document) -> bool:
        """A file that the reader fails on counts as a damaged one of its own, unless it is a known one."""
        try:
            return self.reader(document.text) is not None
        except (ValueError, LookupError):
            known = (each for name in BUILT_IN_PROBLEMS for each in PROBLEMS[name].instance_formats.values())
            return not any(resolved(each).recognises(document) for each in known)

    def read(self, document: Document) -> BaseInstance:
        try:
            content = self.reader(document.text)
        except InputError:
            raise
        except (ValueError, LookupError) as error:
            raise InputError(f"{_failure(self.reader, error)}; correct the file") from None
        if content is None:
            raise InputError(f"{name_of(self.reader)} does not recognise it; leave out --format")
        return validate(self.instance, content)


def _failure(function: Function, error: Exception) -> str:
    *_, frame = traceback.extract_tb(error.__traceback__)[:2]
    cause = f"{type(error).__name__}: {error}"
    return f"the function {name_of(function)} failed at its line {frame.lineno}, with {cause}"
