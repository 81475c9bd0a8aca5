"""Start times for the roles of one visit, where a worker may take several of them in turn."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from shiftroute.problems.explanation.insertion_filter import TooManyInsertionsError
from shiftroute.problems.explanation.teams import SLACK

_MOST_ORDERS = 200


class Lag(NamedTuple):
    """The role `then` starts at least `minutes` after the role `first`."""

    first: int
    then: int
    minutes: float

    def holds(self, starts: Sequence[float]) -> bool:
        return starts[self.then] >= starts[self.first] + self.minutes - SLACK


def best_starts(
    spans: Sequence[tuple[float, float]],
    lags: list[Lag],
    either: Sequence[tuple[Lag, Lag]],
    cost: Callable[[list[float]], float],
) -> list[float] | None:
    """Within the spans, keeping every lag and one of each pair. `cost` never falls as a start gets later.

    This is branch and bound on a disjunctive graph.
    """
    best, least, pending = None, math.inf, [lags]
    for _ in range(_MOST_ORDERS):
        chosen = pending.pop()
        if (starts := _earliest(spans, chosen)) and (spent := cost(starts)) < least - SLACK:
            clash = next((pair for pair in either if not any(lag.holds(starts) for lag in pair)), None)
            if clash is None:
                best, least = starts, spent
            pending += [[*chosen, lag] for lag in reversed(clash or ())]
        if not pending:
            return best
    raise TooManyInsertionsError


def _earliest(spans: Sequence[tuple[float, float]], lags: list[Lag]) -> list[float] | None:
    starts = [opens for opens, _ in spans]
    for _ in range(len(spans) + 1):
        if not (broken := [lag for lag in lags if not lag.holds(starts)]):
            fit = all(
                s < math.inf and s <= closes + SLACK for s, (_, closes) in zip(starts, spans, strict=True)
            )
            return starts if fit else None
        for first, then, minutes in broken:
            starts[then] = max(starts[then], starts[first] + minutes)
    return None
