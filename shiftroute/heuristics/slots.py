"""The length of a slot of time. Round durations are multiples of a round one, and lose nothing to it."""

import math

_ROUND = (0.75, 1, 1.25, 2, 2.5, 10 / 3, 5, 7.5, 10, 12.5)


def round_up(minutes: float) -> float:
    return min(each for each in _steps_near(minutes) if each >= minutes)


def round_down(minutes: float) -> float:
    return max(each for each in _steps_near(minutes) if each <= minutes)


def _steps_near(minutes: float) -> list[float]:
    return [each * 10.0 ** math.floor(math.log10(minutes)) for each in _ROUND]
