"""Formats that shiftroute does not read, but that its users are likely to try."""

import re
from itertools import dropwhile, islice, takewhile

from shiftroute.formats.document import Document
from shiftroute.formats.number_rows import lines_of

_CHARACTERS_SEARCHED = 10_000
_MARKS = {
    "Solomon's VRPTW": r"^\W*CUST\W*NO\b|^NUMBER\s+CAPACITY",
    "TSPLIB or CVRPLIB": r"^\s*(DIMENSION\s*:|NODE_COORD_SECTION|EDGE_WEIGHT_SECTION)",
    "Sartori and Buriol's PDPTW": r"^ROUTE-TIME\s*:",
    "Chao's team orienteering": r"^tmax\W+\d",
    "INRC-I": r"^SCHEDULING_PERIOD;|<SchedulingPeriod\b[^>]*competition",
    "INRC-II": r"^(SCENARIO *=|WEEK_DATA\s|NURSE_HISTORY\s)",
    "a study or a scenario file": r"^\[\[(instances|methods|scenario)\]\]",
    "XML": r"(?i)\A\s*(<\?xml[^>]*>\s*|<!--(?s:.*?)-->\s*)*+<(?!(\w+:)?roster\b|html\b)[a-z]",
}


def neighbour_of(document: Document) -> str | None:
    """What the file looks like, if that can be said."""
    if document.fields:
        return None
    head = document.text[:_CHARACTERS_SEARCHED]
    if has_days_or_depots(head):
        return "Cordeau's multi-depot or periodic VRP"
    return next((name for name, mark in _MARKS.items() if re.search(mark, head, re.MULTILINE)), None)


def has_days_or_depots(text: str) -> bool:
    """Cordeau's VRP files start with `type m n t`, and a line `D Q` for each of the t days or depots.

    TOPTW files were made from them, and keep one such line whatever t is.
    """
    lines = dropwhile(lambda line: not line.is_data, lines_of(text[:_CHARACTERS_SEARCHED]))
    if not (header := next(lines, None)) or len(header.cells) not in (4, 5):
        return False
    limits = takewhile(lambda line: len(line.cells) == line.numbers == 2, lines)
    return header.value(3) > 1 and len(list(islice(limits, 2))) == 2
