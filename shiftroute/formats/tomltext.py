"""TOML, for the files that people write themselves: studies and parameters."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from shiftroute.errors import InputError, quote
from shiftroute.formats.jsontext import MAX_DEPTH
from shiftroute.formats.text import read_text

MAX_CHARACTERS = 2**20

_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.S)
# The parser takes quadratic time over the parts of one dotted key.
_DEEP_KEY = re.compile(
    rf"""^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){{{MAX_DEPTH}}}""", re.M
)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"is over the limit of {MAX_CHARACTERS >> 20} MB; use globs and grids in place of lists"
        )
    try:
        if _DEEP_KEY.search(text) or _depth(content := tomllib.loads(text)) > MAX_DEPTH:
            raise RecursionError
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None
    except RecursionError:
        raise InputError(f"is nested over {MAX_DEPTH} levels deep; check the brackets") from None
    except ValueError:
        raise InputError("holds a number of thousands of digits; shorten it") from None
    return content


def check_header(content: dict[str, Any], name: str, newest: int) -> dict[str, Any]:
    """The rest of the content. The header is optional, and without it the version is 1."""
    if str(content.get("format", name)).strip().lower() != name:
        raise InputError(f"format: {quote(content['format'])} is not known here; give a {name} file")
    if type(version := content.get("version", 1)) is not int or version < 1:
        raise InputError(f"version: {quote(version)} is not a version; write {newest}, without quotes")
    if version > newest:
        raise InputError(
            f"version: {name} version {version} is newer than this program reads; upgrade shiftroute"
        )
    return {key: value for key, value in content.items() if key not in ("format", "version")}


def toml_value(value: str | float | bool) -> str:
    """JSON spells these as TOML does, but for the delete character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _depth(value: Any) -> int:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + max(map(_depth, inner), default=0)


def _explain(message: str, text: str) -> str:
    place = _PLACE.fullmatch(message)
    if not place or not place[2]:
        return "the file ends too early; it was cut off, or a closing bracket or quote is missing"
    line = text.split("\n")[int(place[2]) - 1].strip()
    return f"line {place[2]}: {quote(line)} is not valid TOML ({place[1].lower()}); {_remedy(place[1], line)}"


def _remedy(reason: str, line: str) -> str:
    if any(mark in line for mark in "\u201c\u201d\u2018\u2019"):
        return "use straight quotes"
    if "\u00a0" in line:
        return "type its no-break spaces again as plain ones"
    if "\\" in line:
        return "write a path with / or in 'single quotes'"
    if "twice" in reason or "overwrite" in reason:
        return "give each key once, and start each entry of a list with [[double brackets]]"
    if re.search(r"= *-?\d+,\d+$", line):
        return "use a point for decimals, and [brackets] for a list"
    return 'write key = value, with text in "quotes", lists in [brackets] and true or false in lower case'
