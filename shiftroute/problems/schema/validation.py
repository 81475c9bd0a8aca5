"""Turns a failed validation into a message that names the place, the value and a remedy."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from shiftroute.errors import InputError, quote
from shiftroute.problems.schema.fields import FieldError, FieldErrors, Key, Location

Model = TypeVar("Model", bound=BaseModel)

_MOST_FAULTS_SHOWN = 10
_REMEDIES = {
    "finite_number": "is not a finite number; write one",
    "float_parsing": "is not a number; write one, with a point for decimals",
    "float_type": "is not a number; write one, without quotes",
    "int_parsing": "is not a whole number; write one",
    "int_from_float": "is not a whole number; write one",
    "bool_parsing": "is not a switch; write true or false",
    "string_type": "is not a name; write text in quotes",
    "string_too_short": "is empty; write a name",
    "string_too_long": "is too long; use at most {max_length} characters",
    "tuple_type": "is not a list; put it in [ ]",
    "list_type": "is not a list; put it in [ ]",
    "dict_type": 'is not an object; write {{"name": value}}',
    "model_type": 'is not an object; write {{"key": value}}',
    "int_type": "is not a whole number; write one",
    "bool_type": "is not a switch; write true or false",
    "greater_than": "is too small; use more than {gt:g}",
    "greater_than_equal": "is too small; use {ge:g} or more",
    "less_than_equal": "is too large; use {le:g} or less",
    "too_short": "is too short; give at least {min_length}",
    "too_long": "has too many items; the limit is {max_length:,}",
    "literal_error": "is not allowed; use {expected}",
}


class Fault(NamedTuple):
    location: Location
    reason: str
    kind: str
    """Pydantic's name for it, or "relation" for one that takes more than one value to see."""


def validate(model: type[Model], data: Any) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = list(faults_in(error))
        lines = [_line(fault, data) for fault in faults[:_MOST_FAULTS_SHOWN]]
        if len(faults) > _MOST_FAULTS_SHOWN:
            lines.append(f"and {len(faults) - _MOST_FAULTS_SHOWN} more faults")
        raise InputError("\n".join(lines)) from None


def faults_in(error: ValidationError) -> Iterator[Fault]:
    for fault in _root_causes(error.errors(include_url=False)):
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, FieldError | FieldErrors):
            causes = cause.errors if isinstance(cause, FieldErrors) else [cause]
            yield from (Fault(fault["loc"] + each.location, each.reason, "relation") for each in causes)
        else:
            yield Fault(fault["loc"], _reason(fault), fault["type"])


def _root_causes(faults: list[ErrorDetails]) -> list[ErrorDetails]:
    """Pydantic also calls a list too short when its items are faulty; that would mislead."""
    return [fault for fault in faults if fault["type"] != "too_short" or not fault["input"]] or faults


def _reason(fault: ErrorDetails) -> str:
    context = fault.get("ctx", {})
    if isinstance(context.get("error"), ValueError):
        return str(context["error"])
    if fault["type"] == "missing":
        return "is missing; add it"
    if fault["type"] in _REMEDIES:
        return f"{quote(fault['input'])} {_REMEDIES[fault['type']].format(**context)}{_likely_cause(fault)}"
    return f"{quote(fault['input'])} is not valid: {fault['msg'].lower()}"


def _likely_cause(fault: ErrorDetails) -> str:
    location, value = fault["loc"], fault["input"]
    if len(location) == 4 and location[0] == "travel":
        return '. Where there is no route, write null (in a sheet, "no route")'
    if fault["type"] == "int_from_float" and isinstance(value, float) and "minutes" in str(location[-1]):
        return f". Numbers are minutes: for {value:g} hours, write {round(60 * value)}"
    return ""


def _line(fault: Fault, data: Any) -> str:
    return f"{_path(fault.location, data)}: {fault.reason}" if fault.location else fault.reason


def _path(location: Location, data: Any) -> str:
    """As in `visits[3] ("Mrs Patel").window`: an id is easier to find than an index."""
    text = ""
    for step in (step for step in location if not isinstance(step, Key)):
        text += f"[{step}]" if isinstance(step, int) else f".{step}"
        try:
            data = data[step]
        except (KeyError, IndexError, TypeError):
            data = None
        if isinstance(step, int) and isinstance(data, dict) and "id" in data:
            text += f" ({quote(data['id'])})"
    return text.removeprefix(".")
