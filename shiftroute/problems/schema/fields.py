"""The validated building blocks of every instance, plan and set of parameters."""

import math
import re
import unicodedata
from collections import ChainMap
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, time
from typing import Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from shiftroute.errors import quote, some, unknown
from shiftroute.problems.schema.clock import format_clock, parse_clock
from shiftroute.problems.schema.spelling import appearance, is_placeholder, spelt_out

Location = tuple[str | int, ...]
# Holds if any of these parameters has one of its values. `counted` stands for a budget in iterations.
Condition = dict[str, tuple[Any, ...]]

MAX_MINUTES = 1_000_000
MAX_AMOUNT = 1_000_000_000
LEAST_COST = 1e-4
_MOST_GATHERED = 1_000
_MOST_COMPARISONS = 100_000
_DATED = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d|\d[-/.]\d\d?[-/.]\d{4}|\d{8}T\d")
# What a number from each size up may be, if it stands for a time.
_STAMPS = (
    (5e11, "a Unix timestamp in milliseconds"),
    (5e8, "a Unix timestamp in seconds"),
    (3.6e6, "milliseconds, or a timestamp"),
)


class Key(str):
    """The last step of a location, if the fault is in a dictionary's key. The reason quotes it already."""


class FieldError(ValueError):
    """A fault found by looking at a whole record, with the path to the field that should change."""

    def __init__(self, location: Location, reason: str) -> None:
        super().__init__(f"{'.'.join(map(str, location))}: {reason}")
        self.location = location
        self.reason = reason


class FieldErrors(ValueError):
    def __init__(self, errors: Sequence[FieldError]) -> None:
        super().__init__("\n".join(map(str, errors)))
        self.errors = errors


_gathered: ContextVar[list[FieldError] | None] = ContextVar("gathered", default=None)


@contextmanager
def gathering() -> Iterator[None]:
    """Inside it, checks go on after a fault that they `report`. All are raised together at the end."""
    errors: list[FieldError] = []
    token = _gathered.set(errors)
    try:
        yield
    except FieldError as error:
        errors.append(error)
    finally:
        _gathered.reset(token)
    if errors:
        raise FieldErrors(errors)


def report(location: Location, reason: str) -> None:
    """Raises the fault, unless faults are being gathered."""
    errors = _gathered.get()
    if errors is None or len(errors) >= _MOST_GATHERED:
        raise FieldError(location, reason)
    errors.append(FieldError(location, reason))


def passes(check: Callable[..., object], *arguments: Any) -> bool:
    """Runs a check that raises its fault, and reports that instead."""
    try:
        check(*arguments)
    except FieldError as error:
        report(error.location, error.reason)
        return False
    return True


class Record(BaseModel):
    """An immutable record that answers an unknown key with the nearest known one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )
    key_noun: ClassVar[str] = "key"

    @model_validator(mode="before")
    @classmethod
    def _screen_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.__pydantic_fields__:
                    cls.on_unknown_key(str(key))
            cls.check_size(data)
        return data

    @classmethod
    def check_size(cls, data: Mapping[str, Any]) -> None:
        """Raises FieldError if the data, which is not yet validated, passes a limit of size."""

    @classmethod
    def on_unknown_key(cls, key: str) -> None:
        raise ValueError(unknown(cls.key_noun, key, cls.model_fields))


class Parameters(Record):
    """The settings of a method."""

    key_noun: ClassVar[str] = "parameter"
    conditions: ClassVar[dict[str, Condition]] = {}
    """For tuning: the parameters that matter only under a condition."""

    @classmethod
    def condition_of(cls, name: str) -> Condition | None:
        """A class adds to the conditions of its bases."""
        return ChainMap(*(vars(each).get("conditions", {}) for each in cls.__mro__)).get(name)


def _tidy_name(value: Any) -> Any:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    # Editors disagree on whether "é" is one character or two.
    return unicodedata.normalize("NFC", value.strip()) if isinstance(value, str) else value


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{quote(value)} is not a number; write one")
    return value


def _minutes(value: Any) -> Any:
    if isinstance(value, time):
        return 60 * value.hour + value.minute + value.second / 60
    if isinstance(value, date | str) and (fault := dated_time(str(value))):
        raise ValueError(fault)
    return parse_clock(value) if isinstance(value, str) else _no_boolean(value)


def dated_time(text: str) -> str | None:
    """The fault of a time of day that has a date, if it has one."""
    if not _DATED.search(text):
        return None
    clock = match[0] if (match := re.search(r"\d\d?:\d\d", text)) else "08:30"
    remedy = f'write "{clock}", or "{clock}+1" on the next day'
    return f"{quote(text)} has a date, but times are minutes from midnight of the first day; {remedy}"


def _minutes_in_range(value: Any) -> Any:
    minutes = _minutes(value)
    if isinstance(minutes, int | float) and MAX_MINUTES < minutes < math.inf:
        looks = next((f", and looks like {what}" for least, what in _STAMPS if minutes >= least), "")
        raise ValueError(
            f"{quote(int(minutes))} is too large{looks}; times are minutes from midnight, as in 510 or "
            f'"08:30", and lengths are minutes: use {MAX_MINUTES:,} or less'
        )
    return minutes


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"{quote(value)} is not a pair; write [from, to]")
    return value


def _in_order(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError(f"[{pair[0]:g}, {pair[1]:g}] is reversed; put the smaller value first")
    return pair


def _times_in_order(pair: tuple[float, float]) -> tuple[float, float]:
    first, last = pair
    if first > last:
        raise ValueError(
            f"[{first:g}, {last:g}] ({format_clock(first)} to {format_clock(last)}) ends before it starts; "
            f'if it runs past midnight, write "{format_clock(last)}+1", and otherwise swap the two'
        )
    return pair


def _not_too_faint(cost: float) -> float:
    if 0 < cost < LEAST_COST:
        raise ValueError(
            f"{cost:g} is lost in a solver's tolerances; use 0, or scale costs to {LEAST_COST:g} or more"
        )
    return cost


def _zero_for_null_diagonal(matrix: list[list[float | None]]) -> list[list[float | None]]:
    for index, row in enumerate(matrix):
        if index < len(row) and row[index] is None:
            row[index] = 0.0
    return matrix


def _fold(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


AnyCase = BeforeValidator(_fold)
Name = Annotated[
    str,
    Field(min_length=1, max_length=200),
    BeforeValidator(_tidy_name),
    WithJsonSchema({"type": ["string", "integer"], "minLength": 1, "maxLength": 200}),
]
MAX_REMARK = 2_000
Remark = Annotated[
    Annotated[str, Field(max_length=MAX_REMARK)] | None,
    BeforeValidator(lambda text: None if text == "" else text),
    BeforeValidator(_tidy_name),
]
"""Text for people. No method reads it, and it is no part of an instance's hash."""
Number = Annotated[float, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT), BeforeValidator(_no_boolean)]
Whole = Annotated[int, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT), BeforeValidator(_no_boolean)]
Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT), BeforeValidator(_no_boolean)]
Cost = Annotated[Amount, AfterValidator(_not_too_faint)]
Weight = Annotated[float, Field(ge=0, le=1e12), BeforeValidator(_no_boolean)]
Score = Annotated[float, Field(ge=0, le=1), BeforeValidator(_no_boolean)]
Minutes = Annotated[
    float,
    Field(ge=0, le=MAX_MINUTES),
    BeforeValidator(_minutes_in_range),
    WithJsonSchema({"type": ["number", "string"], "minimum": 0, "examples": [510, "08:30"]}),
]
# Unlike an instance, a plan may hold any time: the checker says which rule a wild one breaks.
Time = Annotated[float, Field(ge=-1e15, le=1e15), BeforeValidator(_minutes)]
Interval = Annotated[tuple[Minutes, Minutes], BeforeValidator(_pair), AfterValidator(_times_in_order)]
_Offset = Annotated[float, Field(ge=-MAX_MINUTES, le=MAX_MINUTES), BeforeValidator(_no_boolean)]
Lag = Annotated[tuple[_Offset, _Offset], BeforeValidator(_pair), AfterValidator(_in_order)]
# No Python validator runs for each cell: a matrix may have millions.
_Cell = Annotated[float, Field(ge=0, le=MAX_AMOUNT, strict=True)]
Matrix = Annotated[
    list[Annotated[list[_Cell | None], Field(fail_fast=True)]],
    Field(fail_fast=True),
    AfterValidator(_zero_for_null_diagonal),
]
"""Travel by origin and destination. None is a leg with no route, and is never on the diagonal."""


def as_list(value: Any) -> Any:
    """For a field that takes one item in place of a list."""
    return value if isinstance(value, list | tuple) else [value]


def require_unique(ids: Iterable[str | None], *location: str | int) -> None:
    first_seen: dict[str, int] = {}
    for index, name in enumerate(ids):
        if name is not None and first_seen.setdefault(name, index) != index:
            reason = f"the id {quote(name)} is repeated from item {first_seen[name]}; rename or remove one"
            report((*location, index), reason)


def require_known(kind: str, name: str | None, known: Collection[str], *location: str | int) -> None:
    if name is not None and name not in known:
        report(location, unknown_among(kind, name, known, len(_gathered.get() or ())))


def unknown_among(kind: str, name: str, known: Collection[str], earlier_faults: int) -> str:
    """After many faults among many names, it no longer looks for the nearest."""
    if earlier_faults * len(known) > _MOST_COMPARISONS:
        return f"unknown {kind} {quote(name)}; correct it, or define it"
    if is_placeholder(name):
        choices = f", or use: {some(names)}" if (names := [*filter(None, known)]) else ""
        cause = f"unknown {kind} {quote(name)}, which looks like a placeholder"
        return f"{cause}; leave the cell empty or the key out{choices}"
    spaced = name.split()
    if twin := next((each for each in known if each and each.split() == spaced), None):
        return f"unknown {kind} {quote(name)}, whose spaces differ from those of {quote(twin)}; copy that"
    look = appearance(name)
    if twin := next((each for each in known if each and appearance(each) == look), None):
        return f"unknown {kind} {spelt_out(name)}, which only looks like {spelt_out(twin)}; type both again"
    return unknown(kind, name, filter(None, known))


def require_at_most(record: Record, lower: str, upper: str) -> None:
    low, high = getattr(record, lower), getattr(record, upper)
    if high is not None and low > high:
        raise ValueError(f"{lower} ({low}) is above {upper} ({high}); lower it")


def require_square(matrix: Sequence[Sequence[object]], size: int, order: str, *location: str | int) -> None:
    if len(matrix) != size:
        raise FieldError(location, f"has {len(matrix)} rows but needs {size}: {order}")
    for index, row in enumerate(matrix):
        if len(row) != size:
            raise FieldError((*location, index), f"has {len(row)} values but needs {size}: {order}")


def _loosely(label: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", unicodedata.normalize("NFKC", label).casefold()).rstrip(".")


def require_one_spelling(kind: str, uses: Iterable[tuple[str | None, Location]]) -> None:
    """Free labels need no declaration, so "Nursing" beside "nursing" would silently match nobody."""
    spelling: dict[str, str] = {}
    for label, location in uses:
        if label is not None and (first := spelling.setdefault(_loosely(label), label)) != label:
            report(location, f"the {kind} {quote(label)} is also written {quote(first)}; use one spelling")
