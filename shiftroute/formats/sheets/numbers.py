"""Numbers in text, with a point or a comma for decimals, and with or without marks between thousands."""

import re
from collections.abc import Sequence

_GROUP_MARKS = "'\u2019 \u00a0\u202f\u2009"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:\d+|[1-9]\d{{0,2}}(?:[{re.escape(other)}{_GROUP_MARKS}]\d{{3}})+|(?=[.,]\d))"
        rf"(?:{re.escape(mark)}\d*)?(?:[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {
    ".": str.maketrans("", "", "," + _GROUP_MARKS),
    ",": str.maketrans(",", ".", "." + _GROUP_MARKS),
}
_PLAIN_ROWS = {mark: re.compile(rf"(?:\d++(?:[{mark}]\d++)?+\n)++", re.ASCII) for mark in ".,"}
_CLEAR_DECIMALS = re.compile(r"[.,](?:\d{1,2}|\d{4,})\n|\b0[.,]")
_CURRENCIES = "$€£¥ \u00a0\u202f"


def number_readings(text: str) -> dict[str, float]:
    """Its value under each decimal mark that fits: "1,5" has one, and "1,234" has two."""
    bare = text.replace("\u2212", "-").strip(_CURRENCIES)
    exponent = "e-2" * bare.endswith("%")
    bare = bare.removesuffix("%").rstrip() + exponent
    return {
        mark: float(bare.translate(_TO_PLAIN[mark]))
        for mark, form in _FORMS.items()
        if len(bare) < 400 and form.fullmatch(bare)
    }


def plain_numbers(texts: Sequence[str], separator: str) -> dict[str, list[float]]:
    """As `number_readings`, for many at once. Empty if any of them needs a closer look."""
    row = "\n".join(texts) + "\n"
    marks = [mark for mark, form in _PLAIN_ROWS.items() if form.fullmatch(row)]
    clear = len(marks) == 2 or (marks == ["."] and separator == ",") or _CLEAR_DECIMALS.search(row)
    if not (marks and clear) or row.count("\n") != len(texts):
        return {}
    numbers = [*map(float, row.replace(",", ".").split())]
    return dict.fromkeys(marks, numbers)


def number_text(number: float) -> str:
    """Exact, and clear wherever it is read: 1.234 gets a zero more, or it could be a thousand and more."""
    text = repr(number).removesuffix(".0")
    return text + "0" * (len(set(number_readings(text).values())) > 1)
