"""Slips in durations, caps and rests: hours or seconds, where minutes are meant."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from shiftroute.problems.plausibility.findings import Given, number, warning
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY

Length = Given[float]

# Minutes. Up to these, hours are likelier.
SHORT_DURATION = 4.99
SHORT_SHIFT = HOURS_A_DAY
SHORT_CAP = 48
_LONGEST_WORK_IN_HOURS = 8
_LEAST_WORK_IN_SECONDS = 600


def lengths(field: str, noun: str, owners: Iterable[object]) -> list[Length]:
    """The field of each owner, where it is above 0."""
    values = ((getattr(owner, field), getattr(owner, "id", "")) for owner in owners)
    return [Given(value, field, noun, name) for value, name in values if value and value > 0]


def up_to(most: float, given: Iterable[Length], settled: Collection[object]) -> list[Length]:
    """The short ones, except those that were written with their unit."""
    return [each for each in given if 0 < each.value <= most and each.value not in settled]


def short_durations(durations: Sequence[Length], settled: Collection[object]) -> list[Length]:
    """A few minutes are likely enough among durations of every length, such as 2, 5, 7, 8 and 13."""
    values = {each.value for each in durations if each.value}
    if max(values, default=0) <= _LONGEST_WORK_IN_HOURS and min(values, default=0) <= SHORT_DURATION:
        return up_to(_LONGEST_WORK_IN_HOURS, durations, settled)
    every_length = sum(SHORT_DURATION < value < 10 for value in values) >= 3
    return [] if every_length else up_to(SHORT_DURATION, durations, settled)


def long_durations(durations: Iterable[Length], longest_day: float) -> list[Length]:
    """Those that nobody has the time for."""
    return [each for each in durations if each.value > longest_day and each.value >= _LEAST_WORK_IN_SECONDS]


def long_caps(caps: Iterable[Length]) -> list[Length]:
    """Quarters of an hour in seconds. A number such as 9999 or 10000 stands for no cap, and does no harm."""
    return [each for each in caps if DAY < each.value <= DAY * HOUR and not each.value % (15 * HOUR)]


def like_hours(suspects: Sequence[Length]) -> Iterator[str]:
    if suspects:
        hours = suspects[0].value
        remedy = f"Numbers are minutes: for {number(hours)} hours, write {number(hours * HOUR)}."
        yield from warning(suspects, _worded, "These lengths look like hours", remedy)


def like_seconds(suspects: Sequence[Length]) -> Iterator[str]:
    return warning(suspects, _worded, "These lengths look like seconds", "Numbers are minutes: divide by 60.")


def like_minutes(suspects: Sequence[Length]) -> Iterator[str]:
    return warning(suspects, _worded, "These look like minutes", "They are counted in hours: divide by 60.")


def _worded(length: Length) -> str:
    return f"{length.place} ({number(length.value)})"
