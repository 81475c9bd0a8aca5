"""A file's content, before its format is known."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from shiftroute.formats.jsontext import parse_json
from shiftroute.formats.text import read_text

# Comments pass here, so that the parser can name them. A word in brackets heads a section of TOML or INI.
_JSON_START = re.compile(r"(?:\s|//[^\n]*|/\*.*?\*/)*+(?:\{|\[(?!\[?[A-Za-z]))", re.DOTALL)


@dataclass(frozen=True)
class Document:
    text: str
    fields: dict[str, Any]
    """The top-level JSON object; empty if the file is not one."""

    @classmethod
    def open(cls, path: Path) -> Self:
        text = read_text(path)
        content = parse_json(text) if _JSON_START.match(text) else None
        return cls(text, content if isinstance(content, dict) else {})
