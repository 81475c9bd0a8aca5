"""Our own JSON files, instances and results, for every problem."""

import json
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from shiftroute.errors import OWN_PROBLEM, InputError, quote, unknown
from shiftroute.formats.jsontext import dump_json
from shiftroute.problems.base import BaseInstance, plain
from shiftroute.problems.explanation.reasons import why_no_plan
from shiftroute.problems.schema.validation import validate
from shiftroute.search.result import RESULT_FORMAT, RESULT_VERSION, Result

INSTANCE_FORMAT = "shiftroute-instance"
INSTANCE_VERSION = 1

HEADER = ("$schema", "format", "version", "problem")
_LONGEST_SPACED_PLAN = 500_000
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


def problem_named(fields: dict[str, Any], problems: Collection[str]) -> str:
    """Checks an instance's header, and returns the problem that it names."""
    if fields.get("format") == RESULT_FORMAT:
        raise InputError("is a result, not an instance; give the instance file first")
    name = _problem_in_header(fields, INSTANCE_FORMAT, INSTANCE_VERSION)
    if name not in problems:
        raise InputError(f"problem: {unknown('problem', name, problems)}{OWN_PROBLEM}")
    return name


def read_instance(fields: dict[str, Any], model: type[BaseInstance]) -> BaseInstance:
    return validate(model, {key: value for key, value in fields.items() if key not in HEADER})


def instance_text(instance: BaseInstance) -> str:
    header = {"format": INSTANCE_FORMAT, "version": INSTANCE_VERSION, "problem": instance.problem}
    return dump_json(header | _whole_numbers(instance.model_dump(exclude_defaults=True))) + "\n"


def result_text(result: Result) -> str:
    """A large plan is written without spaces, which is far quicker."""
    plan = "null" if result.plan is None else result.plan.json_lines()
    if len(plan) <= _LONGEST_SPACED_PLAN:
        return dump_json(result.to_dict()) + "\n"
    return "".join([dump_json(_without_plan(result)).removesuffix("\n}"), ',\n  "plan": ', plan, "\n}\n"])


def result_line(result: Result) -> str:
    """On one line, and in ASCII, for any terminal or pipe."""
    plan = "null" if result.plan is None else result.plan.json_lines().replace("\n", "")
    plan = plan if plan.isascii() else _NOT_ASCII.sub(lambda text: json.dumps(text[0])[1:-1], plan)
    return f'{json.dumps(_without_plan(result), allow_nan=False)[:-1]}, "plan": {plan}}}'


def _without_plan(result: Result) -> dict[str, Any]:
    return {key: value for key, value in replace(result, plan=None).to_dict().items() if key != "plan"}


def instance_schema(model: type[BaseInstance]) -> dict[str, Any]:
    schema = model.model_json_schema()
    header = {"format": INSTANCE_FORMAT, "version": INSTANCE_VERSION, "problem": model.problem}
    constants = {key: {"const": value} for key, value in header.items()}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "properties": {"$schema": {"type": "string"}, **constants, **schema["properties"]},
        "required": [*header, *schema.get("required", ())],
    }


def plan_in_result(fields: dict[str, Any], problem: str) -> Any:
    if fields.get("format") == INSTANCE_FORMAT:
        raise InputError("is an instance, not a plan; give a result or a solution file")
    if _problem_in_header(fields, RESULT_FORMAT, RESULT_VERSION) != problem:
        raise InputError(
            f"problem: is {quote(fields['problem'])}, not {quote(problem)}; give the matching result"
        )
    if fields.get("plan") is None:
        raise InputError(f"plan: this result holds none; {why_no_plan(fields.get('status'))}")
    return fields["plan"]


def _problem_in_header(fields: dict[str, Any], name: str, newest: int) -> str:
    for key, example in (("format", name), ("version", newest)):
        if key not in fields:
            raise InputError(f"{key}: is missing; add it, as in {quote(key)}: {quote(example)}")
    if "problem" not in fields:
        raise InputError('problem: is missing; add it, with a name that "shiftroute methods" lists')
    if str(fields["format"]).strip().lower() != name:
        raise InputError(f"format: {quote(fields['format'])} is not known here; write {quote(name)}")
    version = fields["version"]
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1 or version % 1:
        raise InputError(f"version: {quote(version)} is not a version; write {newest}, without quotes")
    if version > newest:
        raise InputError(
            f"version: {name} version {version} is newer than this program reads; upgrade shiftroute"
        )
    return str(fields["problem"]).strip().lower()


def _whole_numbers(value: Any) -> Any:
    """510 reads better than 510.0."""
    if isinstance(value, dict):
        return {key: _whole_numbers(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_whole_numbers(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    return value if isinstance(value, str | int | None) else plain(value)
