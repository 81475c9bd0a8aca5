"""Iterated racing, after irace (Lopez-Ibanez et al., 2016), with the candidates from elsewhere.

Candidates meet the same blocks, each an instance and a seed. Once there are enough for a test, those that
are worse drop out after each block. The best few go on into the next race, and bring their results along.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.studies.statistics import ranks_in_blocks, survivors

Candidate = TypeVar("Candidate")

_ELITES = 3
_MOST_NEWCOMERS = 100


class Source(Protocol[Candidate]):
    def propose(self, count: int) -> list[Candidate]: ...

    def learn(self, scores: Mapping[Candidate, float]) -> None: ...


@dataclass
class Races(Generic[Candidate]):
    default: Candidate
    evaluate: Callable[[Sequence[tuple[Candidate, int]]], Sequence[float]]
    """The cost of each candidate on each numbered block, or infinity."""
    first_test: int
    costs: dict[Candidate, dict[int, float]] = field(default_factory=dict)
    spent: int = 0

    def winner(self, source: Source[Candidate], runs: int, dimensions: int) -> Candidate:
        """It makes at most so many runs."""
        elites, planned, number = [self.default], 2 + int(math.log2(dimensions)), 0
        while (left := runs - self.spent) >= (least := 4 * self.first_test) or not number:
            share = min(left, max(left // max(1, planned - number), 2 * least))
            number += 1
            count = (share - _ELITES) // (self.first_test + min(5, number)) - 1
            newcomers = source.propose(min(max(1, count), _MOST_NEWCOMERS))
            if not newcomers and len(elites) == 1:
                break
            elites = self._race(elites, newcomers, self.spent + share)[:_ELITES]
            source.learn({each: self.score(each) for each in newcomers})
            if not newcomers:
                break
        return elites[0]

    def score(self, candidate: Candidate) -> float:
        """Its mean excess over the default on the blocks that it met. Scores from any race thus compare."""
        return float(self._excess([candidate], list(self.costs[candidate])).clip(-1, 1).mean())

    def _race(self, elites: list[Candidate], newcomers: list[Candidate], limit: int) -> list[Candidate]:
        """The survivors, best first. A fresh block comes first, so that old luck does not decide."""
        old = len(self.costs.get(self.default, ()))
        order, alive, met = [old, *reversed(range(old)), *range(old + 1, old + limit)], elites + newcomers, 0
        beaten: list[Candidate] = []
        while len(alive) > (1 if met <= old or not newcomers else 2) or not met:
            blocks = order[: max(self.first_test, met + 1)]
            if not self._run(alive, blocks, limit if met else math.inf):
                break
            met = len(blocks)
            kept = survivors(self._excess(alive, blocks))
            beaten = [each for each, stays in zip(alive, kept, strict=True) if not stays]
            # An elite keeps its place until the others have met as many blocks as it has.
            alive = [each for each in alive if each not in beaten or len(self.costs[each]) > met]
        excess = self._excess(alive, order[:met])
        ranking = np.lexsort((excess.mean(axis=1), ranks_in_blocks(excess).sum(axis=1)))
        # If the runs gave out first, only a test can take the lead from the one with more evidence.
        holds = elites[0] in alive and elites[0] not in beaten and len(self.costs[elites[0]]) > met
        return list(dict.fromkeys(elites[:holds] + [alive[index] for index in ranking]))

    def _run(self, candidates: list[Candidate], blocks: list[int], limit: float) -> bool:
        """The default meets every block, as the yardstick. False if the runs would pass the limit."""
        entrants = dict.fromkeys([self.default, *candidates])
        missing = [
            (each, block) for block in blocks for each in entrants if block not in self.costs.get(each, ())
        ]
        if self.spent + len(missing) > limit:
            return False
        for (each, block), cost in zip(missing, self.evaluate(missing), strict=True):
            self.costs.setdefault(each, {})[block] = cost
        self.spent += len(missing)
        return True

    def _excess(self, candidates: list[Candidate], blocks: list[int]) -> Floats:
        """As a share of the default's cost. Where the default failed, any plan is far ahead of it."""
        costs = np.array(
            [[self.costs[each][block] for block in blocks] for each in [self.default, *candidates]]
        )
        worst = np.where(np.isfinite(costs), abs(costs), 0.0).max(axis=0)
        yardstick = np.where(np.isfinite(costs[0]), costs[0], 1 + 2 * worst)
        return ((costs[1:] - yardstick) / np.where(yardstick == 0, 1.0, abs(yardstick))).round(9)
