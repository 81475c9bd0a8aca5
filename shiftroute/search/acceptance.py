"""Acceptance rules: whether a search moves to a candidate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from numpy.random import Generator

# (the candidate's cost, the current cost, progress from 0 to 1, random numbers)
Acceptance = Callable[[float, float, float, Generator], bool]


def no_worse(candidate: float, current: float, progress: float, rng: Generator) -> bool:
    """Hill climbing that also drifts across plateaus."""
    return candidate <= current + 1e-9


def better(candidate: float, current: float, progress: float, rng: Generator) -> bool:
    return candidate <= current - 1e-9


class Cooling(Protocol):
    def temperature(self, progress: float) -> float: ...


@dataclass(frozen=True)
class Annealing:
    """The Metropolis rule, under a temperature that falls geometrically."""

    first: float
    last: float

    def temperature(self, progress: float) -> float:
        return float(self.first * (self.last / self.first) ** progress)

    def __call__(self, candidate: float, current: float, progress: float, rng: Generator) -> bool:
        return candidate <= current + self.temperature(progress) * rng.exponential()


@dataclass(frozen=True)
class Threshold:
    """Accepts a worsening up to a margin that falls linearly to nothing."""

    margin: float

    def __call__(self, candidate: float, current: float, progress: float, rng: Generator) -> bool:
        return candidate <= current + self.margin * (1 - progress)


def acceptance_named(name: str, cooling: Annealing) -> Acceptance:
    rules: dict[str, Acceptance] = {
        "no-worse": no_worse,
        "annealing": cooling,
        "threshold": Threshold(cooling.first),
    }
    return rules[name]
