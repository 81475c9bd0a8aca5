"""The space that tuning searches: a method's declared ranges and conditions, narrowed by the study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.text import naming
from shiftroute.problems.schema.fields import Condition
from shiftroute.problems.schema.validation import validate
from shiftroute.studies.design import Configuration
from shiftroute.studies.spec import Range, Tuning

# A range is searched on a logarithmic scale if its ends are this many times apart.
_WIDE = 50


@dataclass(frozen=True)
class Dimension:
    name: str
    default: Any
    values: tuple[Any, ...] = ()
    """Its choices. A number has none."""
    low: float = 0.0
    high: float = 0.0
    whole: bool = False
    log: bool = False
    when: Condition | None = None

    def is_active(self, others: Mapping[str, Any]) -> bool:
        return self.when is None or any(others.get(name) in values for name, values in self.when.items())

    def holds_default(self) -> bool:
        if self.values:
            return self.default in self.values
        return self.default is not None and self.low <= self.default <= self.high


def require_known_names(tuning: Tuning, configurations: Sequence[Configuration]) -> None:
    known = dict.fromkeys(name for each in configurations for name in each.runnable().parameters.model_fields)
    parents = [name for each in tuning.ranges.values() for name in each.when or ()]
    for name in (*(tuning.only or ()), *tuning.ranges, *parents):
        if name not in known:
            raise InputError(f"tune: {unknown('parameter', name, known)}")


def space_of(configuration: Configuration, tuning: Tuning, counted: bool) -> list[Dimension]:
    """Each comes after those that its condition names. A parameter that the study sets is not tuned."""
    model = configuration.runnable().parameters
    present = validate(model, configuration.parameters).model_dump() | {"counted": counted}
    found = {}
    for name, schema in model.model_json_schema()["properties"].items():
        given = tuning.ranges.get(name)
        with naming(f"tune.ranges.{name}"):
            if name in configuration.given:
                if given:
                    raise InputError(f"{configuration.label} sets it; remove one or the other")
            elif (given or name in (tuning.only or [name])) and (
                each := _dimension(name, schema, present[name], given)
            ):
                found[name] = replace(each, when=(given and given.when) or model.condition_of(name))
    if not (space := _settled(found, present)):
        raise InputError(
            f"tune: {configuration.label} has no parameter to tune; give one a range in [tune.ranges]"
        )
    return space


def _dimension(name: str, schema: Mapping[str, Any], default: Any, given: Range | None) -> Dimension | None:
    """None for one that has no range or no default, unless the study gives it a range."""
    kinds = schema.get("anyOf", [schema])
    declared, asked = kinds[0], given or Range()
    choices = (False, True) if declared.get("type") == "boolean" else tuple(declared.get("enum", ()))
    least, most = declared.get("minimum", -math.inf), declared.get("maximum", math.inf)
    for value in (*(asked.values or ()), asked.min, asked.max):
        if value is not None and not _is_allowed(value, choices, least, most):
            allowed = ", ".join(map(quote, choices)) or f"{least:g} to {most:g}"
            raise InputError(f"{quote(value)} is not allowed; use {allowed}")
    if asked.values or choices:
        return Dimension(name, default, asked.values or choices)
    low, high = least if asked.min is None else asked.min, most if asked.max is None else asked.max
    if not given and (default is None or math.isinf(high - low)):
        return None
    if math.isinf(high - low):
        raise InputError("has no declared range; give min and max, or values")
    # An unannotated number may be either, and then the range's ends decide.
    either = any(kind.get("type") == "number" for kind in kinds)
    whole = declared.get("type") == "integer" and not (either and (low % 1 or high % 1 or high - low <= 1))
    return _scaled(Dimension(name, default, (), low, high, whole), asked)


def _is_allowed(value: Any, choices: tuple[Any, ...], least: float, most: float) -> bool:
    if choices:
        return value in choices
    return math.isinf(most - least) if isinstance(value, str) else least <= value <= most


def _scaled(each: Dimension, asked: Range) -> Dimension:
    low, high = (math.ceil(each.low), math.floor(each.high)) if each.whole else (each.low, each.high)
    if low == 0 and asked.min is None and asked.log is not False and 0 < _WIDE * (each.default or 0) <= high:
        low = 1 if each.whole else each.default / 100  # as good as 0, on the scale that this range needs
    if low > high:
        raise InputError("holds no value; widen it")
    if asked.log and low <= 0:
        raise InputError(f"a logarithmic range cannot start at {low:g}; raise min above 0")
    log = asked.log if asked.log is not None else low > 0 and high >= _WIDE * low
    return replace(each, low=low, high=high, log=log)


def _settled(found: Mapping[str, Dimension], present: Mapping[str, Any]) -> list[Dimension]:
    """A condition on a parameter that is not tuned always holds, or never does."""
    try:
        order = list(
            TopologicalSorter({name: each.when or () for name, each in found.items()}).static_order()
        )
    except CycleError as error:
        raise InputError(
            f"tune.ranges: the conditions of {error.args[1][0]} go in a circle; remove one"
        ) from None
    space: dict[str, Dimension] = {}
    for each in (found[name] for name in order if name in found):
        fixed = {name: value for name, value in present.items() if name not in space}
        if each.is_active(fixed):
            space[each.name] = replace(each, when=None)
        elif still_open := {name: values for name, values in (each.when or {}).items() if name in space}:
            space[each.name] = replace(each, when=still_open)
    return list(space.values())
