"""Acceptance rules: given the current cost, the highest cost that a candidate may have."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from numpy.random import Generator

# (current cost, progress from 0 to 1, random numbers) -> the ceiling
Acceptance = Callable[[float, float, Generator], float]


def no_worse(current: float, progress: float, rng: Generator) -> float:
    """Hill climbing that also drifts across plateaus."""
    return current + 1e-9


def better(current: float, progress: float, rng: Generator) -> float:
    return current - 1e-9


class Cooling(Protocol):
    def temperature(self, progress: float) -> float: ...


@dataclass(frozen=True)
class Annealing:
    """The Metropolis rule, under a temperature that falls geometrically."""

    first: float
    last: float

    def temperature(self, progress: float) -> float:
        return float(self.first * (self.last / self.first) ** progress)

    def __call__(self, current: float, progress: float, rng: Generator) -> float:
        return current + self.temperature(progress) * rng.exponential()


@dataclass(frozen=True)
class Threshold:
    """Accepts a worsening up to a margin that falls linearly to nothing."""

    margin: float

    def __call__(self, current: float, progress: float, rng: Generator) -> float:
        return current + self.margin * (1 - progress)


def acceptance_named(name: str, cooling: Annealing) -> Acceptance:
    rules: dict[str, Acceptance] = {
        "no-worse": no_worse,
        "annealing": cooling,
        "threshold": Threshold(cooling.first),
    }
    return rules[name]
