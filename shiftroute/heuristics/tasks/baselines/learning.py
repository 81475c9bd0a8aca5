"""Learns which low-level heuristics pay at each stage of a schedule, for the work that they take.

A bid's credit goes to its order and to its selector, as 17 scores are learnt faster than 72.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, record, routine
from shiftroute.heuristics.jit.random_state import RandomState, uniform
from shiftroute.heuristics.tasks.baselines.components import LOW_LEVEL, ORDERS, SELECTORS
from shiftroute.problems.arrays import Floats

STAGES = 6

_ORDERS, _SELECTORS = len(ORDERS), len(SELECTORS)
_MEMORY = 0.97
# A bid of nine tenths of the best earns a third of the credit.
_SHARPNESS = 10
# Of two heuristics, one that does 256 times the work must earn twice the credit.
_WEIGHT_OF_WORK = 0.25


class StageStatistics(NamedTuple):
    """They are kept from one pass to the next."""

    records: Records
    """By stage, for each order and then each selector: fading sums over its bids."""
    scores: Floats
    chances: Floats


def new_statistics() -> StageStatistics:
    records = np.zeros((STAGES, _ORDERS + _SELECTORS), record("", "credit work bids"))
    records[0] = 1
    return StageStatistics(records, np.zeros(_ORDERS + _SELECTORS), np.zeros(len(LOW_LEVEL)))


@routine
def draw(
    statistics: StageStatistics, stage: int, exploration: float, random: RandomState, bids: Records
) -> None:
    """Different heuristics for these bids, each by the score of its order times that of its selector."""
    total, scores, chances = 0.0, statistics.scores, statistics.chances
    for part in range(len(scores)):
        if not statistics.records[stage, part].bids:  # a new stage starts from the one before it
            statistics.records[stage, part] = statistics.records[stage - 1, part]
        own = statistics.records[stage, part]
        scores[part] = (own.credit / own.bids) ** 2 / (own.work / own.bids) ** _WEIGHT_OF_WORK + 1e-12
    for heuristic in range(len(chances)):
        chances[heuristic] = scores[heuristic // _SELECTORS] * scores[_ORDERS + heuristic % _SELECTORS]
        total += chances[heuristic]
    for heuristic in range(len(chances)):
        chances[heuristic] = (1 - exploration) * chances[heuristic] / total + exploration / len(chances)
    for index in range(len(bids)):
        bids[index].heuristic = _take_one(chances, uniform(random))


@helper
def _take_one(chances: Floats, share: float) -> int:
    left, taken = 0.0, 0
    for heuristic in range(len(chances)):
        left += chances[heuristic]
    left *= share
    for heuristic in range(len(chances)):
        if chances[heuristic] and left >= 0:
            left, taken = left - chances[heuristic], heuristic
    chances[taken] = 0.0
    return taken


@routine
def learn(statistics: StageStatistics, stage: int, bids: Records, best_gain: float) -> None:
    for part in range(len(statistics.scores)):
        own = statistics.records[stage, part]
        if own.bids > 1e-9:  # else it would fade to nothing over nothing
            own.credit, own.work, own.bids = _MEMORY * own.credit, _MEMORY * own.work, _MEMORY * own.bids
    for index in range(len(bids)):
        bid = bids[index]
        for part in (bid.heuristic // _SELECTORS, _ORDERS + bid.heuristic % _SELECTORS):
            own = statistics.records[stage, part]
            own.credit += (bid.gain / best_gain) ** _SHARPNESS
            own.work, own.bids = own.work + bid.work + 1, own.bids + 1
