"""From work that a plan leaves undone to its reason.

An insertion has to meet a list of criteria, from having the skill to being free. The first criterion that
none meets is the cause, and it blocks the cheapest insertion that gets that far.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.explanation.reasons import Cause, Reason
from shiftroute.problems.planning.reference_plan import ReferencePlan

_NOISE = 1e-9


class Obstacle(NamedTuple):
    """A quick proof that no plan does the work."""

    cause: Cause
    message: str


_UNEXAMINED = Obstacle(
    "unexamined", "its insertions were not examined, as a limit of time or count was reached"
)


class Criterion(NamedTuple):
    rule: str
    cause: Cause
    message: str
    """What is so if no insertion clears it."""


class Insertion(NamedTuple):
    words: str
    cost: float | None
    detail: Any
    """The same exactly, in the problem's own terms."""
    rule: str | None = None
    """The rule that blocks it, where its criterion stands for several."""


class InsertionFilter(NamedTuple):
    criteria: Sequence[Criterion]
    cheapest: Callable[[int], Insertion | None]
    """Of the insertions that meet the first so many criteria."""


class Shortfall(NamedTuple):
    """One piece of work that is left undone."""

    subject: str
    importance: float
    find_obstacle: Callable[[], Obstacle | None]
    insertion_filter: Callable[[], InsertionFilter]
    required: bool = False
    """Whether a rule asks for it, whatever it costs."""

    @property
    def obstacle(self) -> Obstacle | None:
        return self.find_obstacle()


class TooManyInsertionsError(Exception):
    """An insertion filter gave up, as it would have had to try too many."""


def reasons_for(
    shortfalls: Iterable[Shortfall],
    most: float = math.inf,
    should_stop: Callable[[], bool] = lambda: False,
    must_stop: Callable[[], bool] = lambda: False,
) -> list[Reason]:
    """The most important first.

    Past `most` of them, or after `should_stop`, only obstacles are looked for. After `must_stop`, nothing is.
    """

    def reason(rank: int, shortfall: Shortfall) -> Reason:
        if must_stop():
            return Reason(shortfall.subject, *_UNEXAMINED)
        return _examined(shortfall) if rank < most and not should_stop() else _at_a_glance(shortfall)

    return [reason(*each) for each in enumerate(sorted(shortfalls, key=lambda each: -each.importance))]


def furthest(insertion_filter: InsertionFilter) -> tuple[Insertion | None, Criterion | None]:
    """The cheapest of the insertions that meet the most criteria, and the criterion that stops it."""
    stops = [*insertion_filter.criteria, None]
    for cleared in reversed(range(len(stops))):
        if insertion := insertion_filter.cheapest(cleared):
            return insertion, stops[cleared]
    return None, stops[0]


def sifting(
    tests: Sequence[tuple[Criterion, Flags]], costs: Floats, describe: Callable[[int], Insertion]
) -> InsertionFilter:
    """The filter of insertions that are listed in arrays. Each test says which of them meet its criterion."""
    through = np.logical_and.accumulate([np.ones(len(costs), dtype=bool), *(flags for _, flags in tests)])

    def cheapest(cleared: int) -> Insertion | None:
        left = np.flatnonzero(through[cleared])
        return describe(int(left[costs[left].argmin()])) if len(left) else None

    return InsertionFilter([criterion for criterion, _ in tests], cheapest)


PINS = Criterion("pins", "pins", "it fits only in the past, or by changing what is pinned")


def pins_of(reference: ReferencePlan[Any] | None) -> list[Criterion]:
    return [PINS] if reference and reference.has_pins else []


def refunds(reference: ReferencePlan[Any] | None, key: tuple[str, str], values: Sequence[str]) -> Floats:
    """For a booking that the plan has dropped: the change cost that each of these values would win back."""
    if reference is None or key not in reference.bookings:
        return np.zeros(len(values))
    return reference.change_cost * (np.array(values) == reference.bookings[key].value)


def _at_a_glance(shortfall: Shortfall) -> Reason:
    return Reason(shortfall.subject, *(shortfall.obstacle or _UNEXAMINED))


def _examined(shortfall: Shortfall) -> Reason:
    proof = shortfall.obstacle
    try:
        insertion, criterion = furthest(shortfall.insertion_filter())
    except TooManyInsertionsError:
        return Reason(shortfall.subject, *(proof or _UNEXAMINED))
    words, cost, _, rule = insertion or (None, None, None, None)
    if criterion is None:
        return Reason(shortfall.subject, *_worth(shortfall, cost or 0.0), words, None, cost)
    # A proof says more than the criterion does, as it holds for every plan.
    cause, message = proof or (criterion.cause, criterion.message)
    return Reason(shortfall.subject, cause, message, words, rule or criterion.rule, cost)


def _worth(shortfall: Shortfall, cost: float) -> tuple[Cause, str]:
    if shortfall.required:
        return "search", "it fits into the plan"
    if cost < -_NOISE:
        return "search", "it fits into the plan, and would improve it"
    return "cost", f"it fits, but costs {'more than' if cost > _NOISE else 'as much as'} it earns"
