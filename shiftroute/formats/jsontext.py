"""JSON, read strictly and written for people."""

import json
import re
from typing import Any

from shiftroute.errors import InputError, quote

MAX_DEPTH = 32

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|[][{}]')
_LINE_WIDTH = 110

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def parse_json(text: str) -> Any:
    """NaN passes here, so that validation can name the field that holds it."""
    _check_depth(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_explain(error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number of thousands of digits; shorten it") from None


def _check_depth(text: str) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        character = text[token.start()]
        depth += (character in "[{") - (character in "]}")
        if depth > MAX_DEPTH:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"line {line}: nested over {MAX_DEPTH} levels deep; check the brackets")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            owner = f"the object with id {quote(content['id'])}" if "id" in content else "one object"
            raise InputError(f"the key {quote(key)} appears twice in {owner}; keep one")
        content[key] = value
    return content


def _explain(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after or (error.msg.startswith("Unterminated") and "\n" not in after):
        return "the file ends too early; it was cut off, or a closing bracket is missing"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments; remove this one"
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "JSON allows no comma before a closing bracket; remove it"
    if after[0] in "'\u201c\u201d\u2018\u2019":
        return f'JSON needs straight double quotes; replace {after[0]} with "'
    return (
        f"not valid JSON ({error.msg.removesuffix(' at').lower()}) at {quote(after[:20])}; correct it there"
    )


def dump_json(value: Any, indent: str = "") -> str:
    """Whatever fits on a line, and any list of plain values, stays on one."""
    flat = _encode(value)
    if len(indent) + len(flat) <= _LINE_WIDTH:
        return flat
    inner = indent + "  "
    if isinstance(value, dict):
        items = [
            f"{inner}{json.dumps(key, ensure_ascii=False)}: {dump_json(v, inner)}" for key, v in value.items()
        ]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and isinstance(value[0], dict | list | tuple):
        return "[\n" + ",\n".join(inner + dump_json(item, inner) for item in value) + f"\n{indent}]"
    return flat
