"""A file's content, before its format is known."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from shiftroute.formats.jsontext import parse_json
from shiftroute.formats.text import read_text


@dataclass(frozen=True)
class Document:
    text: str
    fields: dict[str, Any]
    """The top-level JSON object; empty if the file is not one."""

    @classmethod
    def open(cls, path: Path) -> Self:
        text = read_text(path)
        content = parse_json(text) if text.lstrip().startswith(("{", "[", "//", "/*")) else None
        return cls(text, content if isinstance(content, dict) else {})
