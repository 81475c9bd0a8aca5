"""JSON, read strictly and written for people."""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from shiftroute.errors import InputError, quote
from shiftroute.problems.schema.bulk import without_collecting

MAX_DEPTH = 32

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|[][{}]')
_ONE_KIND_OF_BRACKET = bytes.maketrans(b"{}", b"[]")
_NO_QUOTE_OR_BRACKET = bytes(set(range(256)) - set(b'"[]{}'))
_LINE_WIDTH = 110

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def parse_json(text: str) -> Any:
    """NaN passes here, so that validation can name the field that holds it."""
    _check_depth(text)
    try:
        with without_collecting():
            return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_explain(error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number of thousands of digits; shorten it") from None


def _check_depth(text: str) -> None:
    if _greatest_depth(text) <= MAX_DEPTH:
        return
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        character = text[token.start()]
        depth += (character in "[{") - (character in "]}")
        if depth > MAX_DEPTH:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"line {line}: nested over {MAX_DEPTH} levels deep; check the brackets")


def _greatest_depth(text: str) -> int:
    """Quickly, and exactly as far as the text is JSON."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(_ONE_KIND_OF_BRACKET, _NO_QUOTE_OR_BRACKET).replace(b'""', b"")
    opens = np.frombuffer(re.sub(b'"[^"]*+"?', b"", marks), dtype=np.uint8) == ord("[")
    return int(np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) == len(pairs):
        return content
    content = {}
    for key, value in pairs:
        if key in content:
            break
        content[key] = value
    owner = f"the object with id {quote(content['id'])}" if "id" in content else "one object"
    raise InputError(f"the key {quote(key)} appears twice in {owner}; keep one")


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
    has_parts = isinstance(value, dict) or (isinstance(value, list | tuple) and _is_nested(value))
    if not (has_parts and _is_long(value)):
        flat = _encode(value)
        if not has_parts or len(indent) + len(flat) <= _LINE_WIDTH:
            return flat
    inner = indent + "  "
    if isinstance(value, dict):
        items = [f"{inner}{_encode(key)}: {dump_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    return "[\n" + ",\n".join([inner + dump_json(item, inner) for item in value]) + f"\n{indent}]"


def _is_nested(items: Sequence[Any]) -> bool:
    return bool(items) and isinstance(items[0], dict | list | tuple)


def _is_long(value: Any) -> bool:
    """Whether it cannot fit on a line, as far as that shows without writing it."""
    if isinstance(value, dict):
        return any(map(_is_long, [item for item in value.values() if type(item) in (dict, list, tuple)]))
    return len(value) > _LINE_WIDTH
