"""Learns which low-level heuristics pay at each stage of a schedule, for the work that they take."""

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.compiling import Records
from shiftroute.heuristics.tasks.remde.components import ORDERS, SELECTORS
from shiftroute.problems.arrays import Ints

STAGES = 6

_MEMORY = 0.97
# A bid of nine tenths of the best earns a third of the credit.
_SHARPNESS = 10
# A heuristic that does four times the work must be twice as good.
_WEIGHT_OF_WORK = 0.25


class Learner:
    """A bid's credit goes to its order and to its selector: 17 scores are learnt faster than 72.

    Scores are kept by stage, from one pass to the next. A stage that is new starts from the one before it.
    """

    def __init__(self, tried: int, exploration: float) -> None:
        self._tried, self._exploration = tried, exploration
        self._stages = [np.ones((3, len(ORDERS) + len(SELECTORS)))]  # credit, work and bids

    def draw(self, stage: int, rng: Generator) -> Ints:
        while len(self._stages) <= stage:
            self._stages.append(self._stages[-1].copy())
        credit, work, bids = self._stages[stage]
        scores = (credit / bids) ** 2 / (work / bids) ** _WEIGHT_OF_WORK + 1e-12
        chances = np.outer(scores[: len(ORDERS)], scores[len(ORDERS) :]).ravel()
        chances = (1 - self._exploration) * chances / chances.sum() + self._exploration / len(chances)
        return np.argsort(rng.exponential(size=len(chances)) / chances)[: self._tried]

    def learn(self, stage: int, bids: Records) -> None:
        if (best := bids["gain"].max()) > 0:
            orders, selectors = np.divmod(bids["heuristic"], len(SELECTORS))
            lessons = np.array([(bids["gain"] / best) ** _SHARPNESS, bids["work"] + 1, np.ones(len(bids))])
            scores = self._stages[stage]
            scores *= _MEMORY
            for parts in (orders, len(ORDERS) + selectors):
                np.add.at(scores, (slice(None), parts), lessons)
