"""CSV that a spreadsheet opens without running any of it."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

ERROR_CODE = re.compile(
    r"#(N/A|NV|DIV/0!|(REF|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG)!|NAME\?|#{2,})|Err:\d{3}"
)
_NOT_PLAIN_TEXT = re.compile(rf"'*+(?: *+[-=+@\t\r\n]|(?:{ERROR_CODE.pattern})\Z)")


def defuse(text: str) -> str:
    """Puts an apostrophe before what a spreadsheet would take for a formula or an error."""
    return "'" + text if _NOT_PLAIN_TEXT.match(text) else text


def restore(text: str) -> str:
    """Undoes `defuse`."""
    return text.removeprefix("'") if _NOT_PLAIN_TEXT.match(text) else text


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """It has a column for each key of any row."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return defuse(value.replace("\r", " ").encode(errors="backslashreplace").decode())
    return float(f"{value:.12g}") + 0.0 if isinstance(value, float) else value
