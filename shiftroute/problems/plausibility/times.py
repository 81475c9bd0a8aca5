"""Slips in times of day: hours, seconds or clock digits for minutes, and the wrong day or half of a day."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate

from shiftroute.problems.plausibility.findings import Given, number, warning
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY, format_clock

Span = tuple[float, float]
Window = Given[Span]

# Among an instance's settled values, it spares the warnings about mistyped clock times: the reader has
# given one, or the format has no clock.
CLOCK_TIMES = ("clock times",)

NOON, DAWN = 12 * HOUR, 6 * HOUR
_LONGEST_SHIFT = 16
# 04:00 in seconds, and day 10 in minutes.
_LEAST_SECONDS = 14_400
_NUMBERS_ARE_MINUTES = 'Numbers are minutes from midnight: for half past nine, write "09:30".'


def warnings_about_times(windows: Sequence[Window], settled: Collection[object]) -> Iterator[str]:
    """For all the windows and working hours of an instance."""
    unsure = [] if CLOCK_TIMES in settled else windows
    for suspects, doubt in (
        (_like_hours(unsure), "These times end by 00:24, and look like hours"),
        (_like_seconds(windows), "These times are 10 days or more ahead, and look like seconds or dates"),
        (_like_clock_digits(unsure), "These times look like clock times without a colon"),
    ):
        yield from warning(suspects, _in_numbers, doubt, _NUMBERS_ARE_MINUTES)


def _like_hours(windows: Sequence[Window]) -> Sequence[Window]:
    """Not a few among windows that close at any minute, as those of benchmarks do: 3 to 18 is one of them."""
    suspects = [each for each in windows if 0 < each.value[1] <= HOURS_A_DAY]
    off_the_clock = sum(each.value[1] % 5 > 0 for each in windows)
    return [] if 4 * off_the_clock > len(windows) > 10 * len(suspects) else suspects


def _like_seconds(windows: Sequence[Window]) -> Sequence[Window]:
    """Not in a plan of several days, which has something in between."""
    if any(2 * DAY <= each.value[0] < _LEAST_SECONDS for each in windows):
        return []
    return [each for each in windows if each.value[0] >= _LEAST_SECONDS]


def _like_clock_digits(windows: Sequence[Window]) -> Sequence[Window]:
    """All are quarters of an hour if 830 is 08:30, and several are not as minutes."""
    times = {time for each in windows for time in each.value if time} - {DAY}
    if all(500 <= time <= 2400 and time % 100 in (0, 15, 30, 45) for time in times):
        return windows if sum(time % 15 > 0 for time in times) > 1 else []
    return []


def warnings_about_nights(work: Iterable[Window], hours: Iterable[Span], whose: str) -> Iterator[str]:
    """For work that falls in none of the `hours`, but would on another day, or after noon."""
    anybody, doubt = Hours(hours), f"These times fall outside {whose}, but would not"
    next_day, afternoon, day_before = list[Window](), list[Window](), list[Window]()
    for window in work:
        if anybody.meet(span := window.value):
            continue
        if anybody.meet_the_next_night(span):
            next_day.append(window)
        elif HOUR <= span[0] % DAY < DAWN and anybody.meet(span, NOON):
            afternoon.append(window)
        elif DAY <= span[0] < DAY + DAWN and anybody.meet(span, -DAY):
            day_before.append(window)
    yield from missing_next_day(next_day, f"{doubt} a day later")
    if afternoon:
        remedy = f'Use the 24-hour clock, as in "{format_clock(afternoon[0].value[0] + NOON)}".'
        yield from warning(afternoon, _on_the_clock, f"{doubt} after noon", remedy)
    remedy = 'Hours that begin after midnight need their day too, as in "00:30+1".'
    yield from warning(day_before, _on_the_clock, f"{doubt} a day earlier", remedy)


def missing_next_day(windows: Sequence[Window], doubt: str) -> Iterator[str]:
    if windows:
        example = format_clock(windows[0].value[0] % DAY + DAY)
        remedy = f'A time after midnight belongs to the next day, as in "{example}".'
        yield from warning(windows, _on_the_clock, doubt, remedy)


def warnings_about_shifts(shifts: Iterable[Window]) -> Iterator[str]:
    """An end before the start is on the next day, so 08:00 to 5:00 lasts 21 hours."""
    return warning(
        [each for each in shifts if _LONGEST_SHIFT * HOUR < each.value[1] - each.value[0] < DAY],
        _on_the_clock,
        f"These last over {_LONGEST_SHIFT} hours",
        'Numbers are minutes from midnight, and five in the afternoon is "17:00".',
    )


class Hours:
    """A union of spans."""

    def __init__(self, spans: Iterable[Span]) -> None:
        in_order = sorted(set(spans))
        self._starts = [start for start, _ in in_order]
        self._latest_ends = list(accumulate((end for _, end in in_order), max))

    def meet(self, span: Span, later_by: float = 0) -> bool:
        begun = bisect_right(self._starts, span[1] + later_by)
        return begun > 0 and self._latest_ends[begun - 1] >= span[0] + later_by

    def meet_the_next_night(self, span: Span) -> bool:
        """Whether they meet it a day later, in the small hours or at the end of a night's work."""
        if (start := span[0] % DAY) < DAWN:
            return self.meet(span, DAY)
        begun = bisect_left(self._starts, span[0] - start + DAY)
        return start < NOON and begun > 0 and self._latest_ends[begun - 1] >= span[0] + DAY


def _in_numbers(window: Window) -> str:
    return f"{window.place} ({' to '.join(map(number, dict.fromkeys(window.value)))})"


def _on_the_clock(window: Window) -> str:
    return f"{window.place} ({' to '.join(map(format_clock, dict.fromkeys(window.value)))})"
