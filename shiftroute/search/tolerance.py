"""When two costs differ, and when a bound proves a cost optimal."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from shiftroute.errors import FalseProof

OPTIMAL_GAP = 1e-6
_SHARE_OF_A_UNIT = 1e-3
# How far a solver's own tolerances can lift a bound above the optimum, as a share of it.
SOLVER_TOLERANCE = 1e-5


def improves(cost: float, on: float) -> bool:
    """Better by more than floating-point noise."""
    return cost < on - 1e-9 - 1e-14 * abs(cost)


def _noise(cost: float) -> float:
    """What rounding may leave between a cost and a bound that meets it, as both are long sums."""
    return 1e-9 + 4e-14 * abs(cost)


@dataclass(frozen=True)
class Tolerance:
    """The optimality tolerance. A relative one alone would let one large penalty hide every tier below it."""

    unit: float = math.inf
    """The cost of one unit of the lowest tier: of a kilometre, say, or of the least weighty request."""

    @classmethod
    def of(cls, units: Iterable[float]) -> Self:
        """Weights such as 10,000,001 and 10,000,002 hide a tier in their difference."""
        if not (distinct := {float(unit) for unit in units if 0 < unit < math.inf}):
            return cls()
        if all(unit.is_integer() for unit in distinct):
            return cls(float(math.gcd(*map(int, distinct))))
        return cls(min(1.0, *distinct))

    def at(self, cost: float) -> float:
        """The absolute gap that counts as closed."""
        return max(_noise(cost), min(OPTIMAL_GAP * abs(cost), _SHARE_OF_A_UNIT * self.unit))

    def gain(self, before: float, after: float) -> float:
        """0 unless the cost fell by more than a solver's rounding, which must steer no search."""
        return before - after if before - after > self.at(after) else 0.0

    def resolves(self, cost: float) -> bool:
        """Whether floating point can still tell one unit beside such a cost."""
        return _noise(cost) < self.unit / 2

    def closes(self, bound: float | None, cost: float | None) -> bool:
        if bound is None or cost is None:
            return False
        return abs(cost - bound) <= self.at(cost) and self.resolves(cost)

    def reconciled(self, bound: float, cost: float) -> float:
        """The lower bound to report beside a valid plan of this cost.

        One that passes the cost by more than a solver's tolerance is a bug. One that passes it by half a unit
        has shown itself too inexact to prove the plan optimal, so that tolerance is taken off.
        """
        allowance = SOLVER_TOLERANCE * max(1.0, abs(cost))
        if bound > cost + allowance:
            raise FalseProof(f"the bound {bound!r} passes the cost {cost!r} of a valid plan")
        return bound - 2 * allowance if bound > cost + self.unit / 2 else min(bound, cost)
