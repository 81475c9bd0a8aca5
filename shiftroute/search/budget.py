"""How long a search may go on, by the clock or by a count of iterations."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self, cast


@dataclass
class Halt:
    """A request to end the whole run. A signal handler may make it, so it takes no lock."""

    reason: str | None = None

    def request(self, reason: str) -> None:
        if self.reason is None or reason == "interrupted":
            self.reason = reason


@dataclass(frozen=True)
class _ConditionalHalt:
    """Stands in for a run's halt, and also ends its own part of the run while a condition holds."""

    whole: Halt
    condition: Callable[[], bool]

    @property
    def reason(self) -> str | None:
        return self.whole.reason or ("enough" if self.condition() else None)

    def request(self, reason: str) -> None:
        self.whole.request(reason)


@dataclass
class Budget:
    """With `iterations`, the count alone paces the search, and the clock can only cut it short."""

    seconds: float = math.inf
    iterations: int | None = None
    started: float = field(default_factory=time.monotonic)
    halt: Halt = field(default_factory=Halt)
    spent: int = 0
    most: float = math.inf
    """Iterations after which even a timed budget ends. Whichever is nearer, clock or count, paces it."""
    kept_back: float = 0.0
    """The seconds of the time limit that come after `seconds`."""
    seed: int = 0
    """For every MIP solve within this budget."""

    @property
    def counted(self) -> bool:
        return self.iterations is not None

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def seconds_left(self) -> float:
        return max(0.0, self.seconds - self.elapsed())

    def keep_back(self, seconds: float) -> None:
        """For what follows the search. It may leave no time for more than a first plan."""
        kept = min(self.seconds, seconds)
        self.seconds, self.kept_back = self.seconds - kept, self.kept_back + kept

    def to_construct(self, least: float, share: float = 0.5) -> "Budget":
        """For a first plan, which a run should not end without.

        It has the search's time, or this share of the whole limit, or `least` seconds: whichever ends last.
        """
        until = max(self.seconds, share * (self.seconds + self.kept_back))
        return Budget(max(until - self.elapsed(), least), halt=self.halt)

    def out_of_time(self) -> bool:
        return self.halt.reason is not None or self.elapsed() >= self.seconds

    def exhausted(self) -> bool:
        return self.out_of_time() or self.spent >= (self.most if self.iterations is None else self.iterations)

    def progress(self) -> float:
        """From 0 at the start to 1 at the end."""
        used, total = (
            (self.elapsed(), self.seconds) if self.iterations is None else (self.spent, self.iterations)
        )
        return min(1.0, max(used / total, self.spent / self.most)) if total > 0 else 1.0

    def effort(self) -> float:
        """A meter to time operators with, which never reads the clock in a counted run."""
        return self.spent if self.counted else self.elapsed()

    def phase(self, share: float = 1.0, *, at_most: float = math.inf, iterations: int | None = None) -> Self:
        """A budget that starts now, for a share of what is left, and `at_most` seconds.

        In a counted run, `iterations` stands in for both, or else the share applies to the count.
        """
        if self.iterations is None:
            seconds, iterations = min(self.seconds_left() * share, at_most), None
        else:
            seconds = self.seconds_left()
            if iterations is None:
                iterations = math.ceil(max(0, self.iterations - self.spent) * share)
        return replace(
            self, seconds=seconds, iterations=iterations, started=time.monotonic(), spent=0, most=math.inf
        )

    def until(self, condition: Callable[[], bool]) -> Self:
        """The same budget, which also ends, even in mid-solve, once the condition holds."""
        return replace(self, halt=cast(Halt, _ConditionalHalt(self.halt, condition)))

    def capped(self, iterations: int) -> Self:
        """The same budget, but for at most so many iterations."""
        if self.iterations is None:
            return replace(self, most=iterations)
        return replace(self, iterations=min(self.iterations, iterations))
