"""What each operator of a run cost, and what it brought."""

import threading
import time
from collections import defaultdict
from dataclasses import dataclass


@dataclass
class OperatorUse:
    calls: int = 0
    seconds: float = 0.0
    failures: int = 0
    """The calls that found nothing better than the solution that they began with."""
    gain: float = 0.0
    """What it took off the best plan's cost, or added to its value."""


class Tally:
    def __init__(self) -> None:
        self._uses = defaultdict[str, OperatorUse](OperatorUse)
        self._lock, self._thread = threading.Lock(), threading.local()
        self.lap()

    def lap(self) -> float:
        """The seconds since this thread last reported: the time of an operator that nobody timed."""
        now = time.monotonic()
        last, self._thread.reported = getattr(self._thread, "reported", now), now
        return now - last

    def add_call(self, operator: str, seconds: float, failed: bool) -> None:
        self.add(operator, OperatorUse(1, seconds, int(failed)))
        self.lap()

    def add(self, operator: str, more: OperatorUse) -> None:
        with self._lock:
            use = self._uses[operator]
            use.calls += more.calls
            use.seconds += more.seconds
            use.failures += more.failures
            use.gain += float(more.gain)

    def by_operator(self) -> dict[str, OperatorUse]:
        with self._lock:
            uses = self._uses.items()
            return {name: OperatorUse(u.calls, round(u.seconds, 4), u.failures, u.gain) for name, u in uses}
