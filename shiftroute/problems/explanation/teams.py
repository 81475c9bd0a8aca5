"""The cheapest team for work that needs a person in each role, by branch and bound."""

import math
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.explanation.insertion_filter import TooManyInsertionsError

Terms = TypeVar("Terms")

SLACK = 1e-7
MOST_TRIES = 2_000


class Openings(NamedTuple):
    """The places in people's days where one role could go."""

    number: Ints
    person: Ints
    lower_bound: Floats
    """The least that it adds to the cost."""
    opens: Floats
    closes: Floats
    """The range that it leaves for the start of the work."""

    def where(self, chosen: Flags) -> "Openings":
        return Openings._make(column[chosen] for column in self)

    def beside(self, person: int | None, opens: float, closes: float) -> "Openings":
        in_time = (self.opens <= closes + SLACK) & (self.closes >= opens - SLACK)
        return self.where(in_time if person is None else in_time & (self.person != person))


class Team(NamedTuple):
    openings: tuple[int, ...]
    """The number of one for each role."""
    lower_bound: float
    opens: float
    closes: float


class TeamSearch(Generic[Terms]):
    def __init__(
        self,
        delay: Callable[[Floats], Floats],
        settle: Callable[[Team], tuple[float, Terms] | None],
        joining: Callable[[Team, Openings], Openings] | None = None,
    ) -> None:
        """`delay` is the least that it costs to start no earlier than each time, beside the lower bounds.

        `settle` gives a whole team's cost and terms, or None if it cannot do the work after all.

        Each role needs a different person, unless `joining` is given. That takes the next role's openings,
        drops those that the team so far rules out, and may raise the lower bounds of the rest.
        """
        self._delay, self._settle, self._joining = delay, settle, joining
        self._cost, self._tries = math.inf, 0
        self._best: Terms | None = None

    def cheapest(self, roles: Sequence[Openings]) -> Terms | None:
        """Where there are too many teams to try, one that improves the plan will do."""
        try:
            self._extend(
                Team((), 0.0, -math.inf, math.inf), [r.where(r.opens <= r.closes + SLACK) for r in roles]
            )
        except TooManyInsertionsError:
            if self._cost >= 0:
                raise
        return self._best

    def _extend(self, team: Team, roles: Sequence[Openings]) -> None:
        if not all(len(role.number) for role in roles):
            return
        role, *others = roles
        role = self._joining(team, role) if self._joining else role
        opens, spent = np.maximum(team.opens, role.opens), team.lower_bound + role.lower_bound
        lower_bounds = spent + self._delay(opens) + sum(other.lower_bound.min() for other in others)
        for index in np.argsort(lower_bounds, kind="stable"):
            if lower_bounds[index] >= self._cost - SLACK:
                return
            self._tries += 1
            if self._tries > MOST_TRIES:
                raise TooManyInsertionsError
            span = float(opens[index]), min(team.closes, float(role.closes[index]))
            larger = Team((*team.openings, int(role.number[index])), float(spent[index]), *span)
            if others:
                taken = None if self._joining else role.person[index]
                self._extend(larger, [other.beside(taken, *span) for other in others])
            elif (found := self._settle(larger._replace(lower_bound=lower_bounds[index]))) and found[
                0
            ] < self._cost:
                self._cost, self._best = found


def nobody(roles: int, kind: str) -> str:
    """The subject of a sentence that says what no team can do."""
    return f"no {kind}" if roles == 1 else f"no team of {roles} {kind}s"
