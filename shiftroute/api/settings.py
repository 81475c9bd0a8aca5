"""The settings that every method takes."""

import math
import os
from typing import Annotated

from pydantic import Field

from shiftroute.problems.schema.fields import AnyCase, Record

DEFAULT_TIME_LIMIT = 30.0


class Settings(Record):
    time_limit: Annotated[float, Field(gt=0)] | None = None
    iterations: Annotated[int, Field(ge=0)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    threads: Annotated[int, Field(ge=1, le=256)] | None = None
    gap: Annotated[float, Field(ge=0, le=1)] = 0.0
    solver: Annotated[str, AnyCase] = "highs"

    @property
    def seconds(self) -> float:
        return self.time_limit or (DEFAULT_TIME_LIMIT if self.iterations is None else math.inf)

    @property
    def cores(self) -> int:
        return self.threads or available_cores()


def available_cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1
