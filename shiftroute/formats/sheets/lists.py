"""Several names in one cell."""

import re
from collections.abc import Iterable

from shiftroute.errors import quote

NONE = "(none)"
"""An empty list, where an empty cell would mean something else."""

_ITEM = re.compile(r'[^\S\n]*+(?:"((?:[^"]|"")*+)"[^\S\n]*+|(?!")([^,;\n]*+))(?:[,;\n]|\Z)')


def split_list(text: str) -> list[str]:
    """At commas, semicolons and line breaks. An item that holds one of them is in double quotes."""
    if text.lower() == NONE:
        return []
    items, at = [], 0
    while at < len(text):
        if not (match := _ITEM.match(text, at)):
            raise ValueError(f'{quote(text)} has quotes that do not pair up; write it as in: a, "b, c", d')
        items.append(match[2] if match[1] is None else match[1].replace('""', '"'))
        at = match.end()
    return [item.strip() for item in items if item.strip()]


def list_item(name: str) -> str:
    return in_quotes(name) if re.search(r'[,;\n]|^"', name) or name.lower() == NONE else name


def list_text(names: Iterable[str]) -> str:
    return ", ".join(map(list_item, names))


def in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
