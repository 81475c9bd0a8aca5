"""The study file."""

import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from shiftroute.errors import InputError, nearest, quote
from shiftroute.formats.tomltext import check_header
from shiftroute.problems.schema.fields import AnyCase, Name, Record, as_list, require_at_most
from shiftroute.problems.schema.validation import validate

FORMAT, VERSION = "shiftroute-study", 1
MAX_RUNS = 1_000_000

Item = TypeVar("Item")


def _first_seeds(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    if type(value) is not int or not 1 <= value <= MAX_RUNS:
        raise ValueError(
            f"{quote(value)} is not a count from 1 to {MAX_RUNS:,}; write one, or a list such as [0, 7]"
        )
    return range(value)


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    seen = set()
    for value in values:
        if (spelling := repr(value)) in seen:
            raise ValueError(f"{quote(value)} is listed twice; remove one")
        seen.add(spelling)
    return values


def _with_underscores(table: Any, case: Callable[[str], str] = str) -> Any:
    """Takes `time-limit` for `time_limit`, as the command line does."""
    if not isinstance(table, Mapping):
        return table
    tidy = {case(str(key)).replace("-", "_"): value for key, value in table.items()}
    if len(tidy) < len(table):
        raise ValueError("has one key in two spellings; keep one")
    return tidy


def _tidied(table: Any) -> Any:
    """For our own keys. A user's parameter keeps its capitals."""
    return _with_underscores(table, str.lower)


def _plain(value: Any) -> Any:
    if not isinstance(value, str | int | float):
        raise ValueError(f"{quote(value)} is not a value; write a number, text, true or false")
    return value


OneOrMore = Annotated[
    tuple[Item, ...], BeforeValidator(as_list), Field(min_length=1), AfterValidator(_distinct)
]
Count = Annotated[int, Field(ge=0, strict=True)]
Seeds = Annotated[
    tuple[Count, ...], BeforeValidator(_first_seeds), Field(min_length=1), AfterValidator(_distinct)
]
Positive = Annotated[float, Field(gt=0, le=1e9, strict=True)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Word = Annotated[Name, AnyCase]
Text = Annotated[str, Field(min_length=1)]
Value = Annotated[Any, AfterValidator(_plain)]
Grid = Annotated[dict[str, OneOrMore[Value]], BeforeValidator(lambda table: _with_underscores(table))]


class Table(Record):
    @model_validator(mode="before")
    @classmethod
    def _screen_keys(cls, data: Any) -> Any:
        for key in (data := _tidied(data)) if isinstance(data, Mapping) else ():
            if key not in cls.__pydantic_fields__:
                cls.on_unknown_key(key)
        return data


class Instances(Table):
    set: Word | None = None
    only: OneOrMore[Text] | None = None
    files: OneOrMore[Text] | None = None
    format: Word | None = None
    resources: Annotated[int, Field(ge=1)] | None = None
    decimals: Count | None = None
    model: Text | None = None
    generate: OneOrMore[Word] | None = None
    size: OneOrMore[Word] = ("small",)
    seeds: Seeds = (0,)
    options: Grid = Field(default_factory=dict)
    group: Name | None = None
    test: bool = False
    """For `tune`: these are held out."""

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, data: Any) -> Any:
        return {"files": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = {
            "set": {"only"},
            "files": {"format", "resources", "decimals"},
            "generate": {"size", "seeds", "options"},
            "model": {"options"},
        }
        given = [kind for kind in kinds if getattr(self, kind) is not None]
        if len(given) != 1:
            raise ValueError(
                "needs exactly one of set, files, generate and model; start an [[instances]] for each"
            )
        for kind, keys in kinds.items():
            if kind != given[0] and (stray := sorted((keys - kinds[given[0]]) & self.model_fields_set)):
                raise ValueError(
                    f"{stray[0]} goes with {kind}, not with {given[0]}; remove it, or move it to the top"
                )
        return self


class Methods(Table):
    method: OneOrMore[Text]
    label: Name | None = None
    problem: OneOrMore[Word] | None = None
    parameters: Grid = Field(default_factory=dict)
    parameter_file: Text | None = None
    destroy: OneOrMore[Text] | None = None
    repair: OneOrMore[Text] | None = None
    accept: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and isinstance(data.get("parameters"), str):
            return {**data, "parameters": {}, "parameter_file": data["parameters"]}
        return {"method": data} if isinstance(data, str) else data

    @classmethod
    def on_unknown_key(cls, key: str) -> None:
        if nearest(key, cls.model_fields, 0.8):
            super().on_unknown_key(key)
        raise ValueError(
            f"unknown key {quote(key)}; write a parameter as parameters.{key}, and a key of the whole study "
            "at the top"
        )

    @model_validator(mode="after")
    def _one_label_a_method(self) -> Self:
        if self.label and len(self.method) > 1:
            raise ValueError("a label names one method; start a [[methods]] for each")
        return self


class Range(Table):
    min: Annotated[float, Field(strict=True)] | None = None
    max: Annotated[float, Field(strict=True)] | None = None
    log: bool | None = None
    values: OneOrMore[Value] | None = None
    when: Grid | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is not None:
            require_at_most(self, "min", "max")
        return self


class Tuning(Table):
    runs: Annotated[int, Field(ge=20, le=MAX_RUNS)] = 500
    holdout: Annotated[float, Field(gt=0, lt=1)] = 0.3
    first_test: Annotated[int, Field(ge=2, le=100)] = 5
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    only: OneOrMore[Name] | None = None
    ranges: Annotated[dict[str, Range], BeforeValidator(lambda table: _with_underscores(table))] = Field(
        default_factory=dict
    )


def _entries(value: Any) -> Any:
    return [value] if isinstance(value, Mapping | str) else value


class Study(Table):
    name: Name | None = None
    description: str = ""
    seeds: Seeds = (0,)
    time_limit: OneOrMore[Positive] | None = None
    iterations: OneOrMore[Count] | None = None
    threads: Annotated[int, Field(ge=1, le=256, strict=True)] = 1
    gap: Share = 0.0
    solver: Word = "highs"
    memory_limit: Positive | None = None
    """In GB, for a run and its solvers together."""
    grace: Positive | None = None
    """Seconds past the time limit, after which a run is ended."""
    target: Share = 0.01
    problem_files: OneOrMore[Text] | None = None
    constraints: Text | None = None
    instances: Annotated[tuple[Instances, ...], BeforeValidator(_entries), Field(min_length=1)]
    methods: Annotated[tuple[Methods, ...], BeforeValidator(_entries), Field(min_length=1)] = Field(
        default=("auto",), validate_default=True
    )
    tune: Tuning = Field(default_factory=Tuning)


def study_of(content: Mapping[str, Any], quick: bool = False) -> Study:
    """The keys of `[quick]` replace the study's own. Both forms are checked, whichever is asked for."""
    full = check_header(dict(content), FORMAT, VERSION)
    overrides = full.pop("quick", None)
    study = _validated(full)
    if overrides is None:
        if quick:
            raise InputError("has no [quick] table; add one, or leave out --quick")
        return study
    try:
        shortened = _validated(_tidied(full) | _tidied(overrides))
    except (ValueError, TypeError) as error:
        fault = str(error) if isinstance(error, ValueError) else "is not a table; write [quick]"
        raise InputError("\n".join(f"quick: {line}" for line in fault.splitlines())) from None
    return shortened if quick else study


def _validated(content: Mapping[str, Any]) -> Study:
    try:
        return validate(Study, content)
    except InputError as error:  # its remedies are spelt in JSON
        raise InputError(
            re.sub(r'an object; write {"(\w+)": value}', r"a table; write { \1 = value }", str(error))
        ) from None
