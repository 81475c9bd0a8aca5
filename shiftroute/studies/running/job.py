"""All that a run needs, in a form that crosses to a machine without our files."""

import math
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Protocol

from shiftroute.api.settings import Settings
from shiftroute.studies.design import Configuration
from shiftroute.studies.records import Record

_LEAST_GRACE_SECONDS = 20.0


@dataclass(frozen=True)
class Guards:
    memory_limit: float | None = None
    """In GB."""
    grace: float | None = None

    def seconds_allowed(self, settings: Settings) -> float:
        if not math.isfinite(settings.seconds):
            return math.inf
        return settings.seconds + (self.grace or max(_LEAST_GRACE_SECONDS, settings.seconds / 2))


@dataclass(frozen=True)
class Job:
    instance: str
    """As JSON."""
    configuration: Configuration
    settings: Settings
    guards: Guards
    notices: list[str] | None = None
    """What was said when the instance was first read, if that is known."""


# The text of a run's file, and its record.
Answer = tuple[str, Record]


class Pool(Protocol):
    def slots(self) -> int:
        """How many runs go at once."""

    def submit(self, job: Job) -> Future[Answer]: ...
