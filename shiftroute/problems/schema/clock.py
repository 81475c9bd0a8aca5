"""Times of day: minutes from the first midnight, to and from the way people write them."""

import math
import re

from shiftroute.errors import quote

HOUR = 60
HOURS_A_DAY = 24
DAY = HOURS_A_DAY * HOUR
# A time that a solver leaves just short of a half minute counts as that. No short decimal lies at this edge.
_NOISE = 2**-11

_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})(?:[:.h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:\+(?P<days>\d{1,2}))?",
    re.IGNORECASE,
)


def parse_clock(text: str) -> float:
    """Minutes for "08:30", "8.30", "8:30 PM", "25:30" or "01:30+1"; bare digits are minutes already."""
    text = text.strip()
    # Quoted "9" or "0830" may well mean a time of day.
    if text == "0" or (re.fullmatch(r"[1-9]\d*", text) and float(text) > 24):
        return float(text)
    match = _CLOCK.fullmatch(text)
    if not match or not (match["minutes"] or match["half"]):
        raise ValueError(
            f'{quote(text)} is not a time; write minutes as a number (510), or a clock time ("08:30")'
        )
    hours = int(match["hours"])
    if "." in text[:4] and hours > 24:
        raise ValueError(f"{quote(text)} could be minutes or hours; drop the quotes, or use a colon")
    if match["half"]:
        if not 1 <= hours <= 12:
            raise ValueError(f"{quote(text)} mixes the 24-hour clock with AM or PM; use one of them")
        hours = hours % 12 + (12 if match["half"].lower() == "p" else 0)
    seconds = int(match["seconds"] or 0)
    return int(match["days"] or 0) * DAY + hours * 60 + int(match["minutes"] or 0) + seconds / 60


def nearest_minute(minutes: float) -> int:
    """How every output rounds a time. Halves go up, so that a start and an end keep the minutes between them.

    `round` goes to the even minute, and would make 44 minutes of 527.5 to 572.5.
    """
    return math.floor(minutes + 0.5 + _NOISE)


def format_clock(minutes: float) -> str:
    """The nearest minute as "08:30", or "01:30+1" on a later day."""
    days, rest = divmod(nearest_minute(minutes), DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f"{days:+}" if days else "")


def moment(minutes: float) -> str:
    """For messages, in both spellings, since a file may use either."""
    return f"minute {minutes:.10g} ({format_clock(minutes)})"
