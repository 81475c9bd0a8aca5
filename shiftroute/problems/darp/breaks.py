"""Drivers' breaks on a route whose stops have their times.

A break may be taken anywhere along a leg that is driven empty. It may also fall before the route leaves or
after it is back, and is then no part of it.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple


class BreakRule(NamedTuple):
    opens: float
    closes: float
    """Of the window for its start."""
    duration: float


class Rest(NamedTuple):
    """A break as it is taken."""

    start: float
    duration: float

    @property
    def end(self) -> float:
        return self.start + self.duration


class EmptyLeg(NamedTuple):
    free: float
    """When service ends at the stop before it. Minus infinity at the depot."""
    due: float
    """When service starts at the stop after it. Infinite at the depot."""
    drive: float

    def holds(self, rest: Rest, allowance: float) -> bool:
        return self.free - allowance <= rest.start and rest.end <= self.due + allowance

    def is_overfull(self, rests: Sequence[Rest], allowance: float) -> bool:
        standing = sum(rest.duration for rest in rests if self.holds(rest, allowance))
        return standing > 0 and self.free + standing + self.drive > self.due + allowance


class Outline(NamedTuple):
    """A timed route as its breaks see it. Times may miss their limits by the allowance."""

    legs: Sequence[EmptyLeg]
    """The first is from the depot, and the last back to it."""
    allowance: float

    def span(self, rests: Sequence[Rest]) -> tuple[float, float]:
        """When it leaves, as late as it can, and when it is back."""
        out, home = self.legs[0], self.legs[-1]
        leaves, returns = out.due - out.drive, home.free + home.drive
        for rest in sorted(rests, reverse=True):
            if out.holds(rest, self.allowance) and rest.end > leaves + self.allowance:
                leaves -= rest.duration
        for rest in sorted(rests):
            if home.holds(rest, self.allowance) and rest.start < returns - self.allowance:
                returns += rest.duration
        return leaves, returns

    def has_room(self, rest: Rest, rests: Sequence[Rest]) -> bool:
        """Whether it lies on an empty leg that has time for its drive, and for those of `rests` on it."""
        return any(
            leg.holds(rest, self.allowance) and not leg.is_overfull(rests, self.allowance)
            for leg in self.legs
        )

    def during(self, rests: Sequence[Rest]) -> list[Rest]:
        """Those between leaving and being back."""
        leaves, returns = self.span(rests)
        return [
            rest
            for rest in rests
            if leaves + self.allowance < rest.end and rest.start < returns - self.allowance
        ]

    def faults(
        self, rests: Sequence[Rest], hours: tuple[float, float] | None, max_duration: float | None
    ) -> tuple[bool, bool]:
        """Whether one of them has no room, and whether the route then passes its hours or its duration."""
        (opens, closes), (leaves, returns) = hours or (0.0, math.inf), self.span(rests)
        too_long = 0.0 if max_duration is None else returns - leaves - max_duration
        is_late = max(opens - leaves, returns - closes, too_long) > self.allowance
        return not all(self.has_room(rest, rests) for rest in rests), is_late

    def best_rests(
        self,
        rules: Sequence[BreakRule],
        hours: tuple[float, float] | None,
        max_duration: float | None,
        stated: Sequence[float] = (),
    ) -> list[Rest | None]:
        """For each rule: a start that the plan states, or else the best that there is room for, if any."""

        def faults_and_length(choice: tuple[Rest | None, ...]) -> tuple[bool, bool, float]:
            rests = [rest for rest in choice if rest]
            leaves, returns = self.span(rests)
            return *self.faults(rests, hours, max_duration), returns - leaves

        return list(min(product(*(self._options(rule, stated) for rule in rules)), key=faults_and_length))

    def _options(self, rule: BreakRule, stated: Sequence[float]) -> Sequence[Rest | None]:
        """A break on the first or the last leg lies as far outside the route as it can."""
        opens, closes = rule.opens - self.allowance, rule.closes + self.allowance
        if own := [Rest(start, rule.duration) for start in stated if opens <= start <= closes]:
            return own[:1]
        starts = [*(max(rule.opens, leg.free) for leg in self.legs[1:-1]), rule.closes, rule.opens]
        rests = (Rest(start, rule.duration) for start in dict.fromkeys(starts) if start <= closes)
        return [rest for rest in rests if self.has_room(rest, [rest])] or [None]
