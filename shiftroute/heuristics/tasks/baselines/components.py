"""The paper's task orders, and our resource selectors and chains in place of its lost figure.

A selector is a range of a skill's resources, ranked by competency. Its ends are twelfths of the ranking, so
at the paper's size, with about 60 resources a skill, (0, 1) is its "top five" and (1, 2) its "six to ten".
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import InstanceArrays

Selector = tuple[float, float]

_PARTS = 12


def _disjoint(*cuts: float) -> list[Selector]:
    return list(pairwise(cuts))


def _growing(*ends: float) -> list[Selector]:
    return [(0, end) for end in ends]


def _overlapping(width: int) -> list[Selector]:
    return [(first, first + width) for first in range(0, _PARTS - width + 1, width // 2)]


CHAINS: dict[int, list[Selector]] = {
    1: _disjoint(*range(13)),
    2: _growing(1, 2, 3),
    3: _disjoint(0, 4, 8, 12),
    4: _growing(12),
    5: _disjoint(*(half / 2 for half in range(25))),
    6: _disjoint(*range(7)),
    7: _growing(2, 4, 6),
    8: _disjoint(*range(0, 13, 2)),
    9: _growing(3, 6, 9, 12),
    10: _growing(1, 2, 4, 8, 12),
    11: _overlapping(2),
    12: _overlapping(4),
    13: _disjoint(0, 1, 2, 4, 8, 12),
    14: _disjoint(0, 6, 12),
    15: _disjoint(0, 3, 6, 9, 12) + _growing(12),
    16: _growing(*range(1, 13)),
}

SELECTORS: dict[str, Selector] = {
    "top-twelfth": (0, 1),
    "top-quarter": (0, 3),
    "second-quarter": (3, 6),
    "third-quarter": (6, 9),
    "last-quarter": (9, 12),
    "top-half": (0, 6),
    "middle-half": (3, 9),
    "bottom-half": (6, 12),
    "all": (0, 12),
}


def _priority_over(arrays: InstanceArrays, minutes: Floats) -> Floats:
    return -arrays.priority / np.maximum(minutes, 1e-9)


def _total(arrays: InstanceArrays) -> Floats:
    return np.add.reduceat(arrays.amount, arrays.first_role)


def _successors(arrays: InstanceArrays) -> Floats:
    return np.array([len(own) for own in arrays.successors], dtype=float)


# Each gives the keys to sort by, smallest first.
ORDERS: dict[str, Callable[[InstanceArrays], Floats]] = {
    "random": lambda arrays: np.zeros(arrays.tasks),
    "priority-desc": lambda arrays: -arrays.priority,
    "priority-asc": lambda arrays: arrays.priority,
    "precedence-asc": _successors,
    "precedence-desc": lambda arrays: -_successors(arrays),
    "pri-over-req": lambda arrays: _priority_over(arrays, _total(arrays)),
    "pri-over-max-req": lambda arrays: _priority_over(
        arrays, np.maximum.reduceat(arrays.amount, arrays.first_role)
    ),
    "pri-over-avg-req": lambda arrays: _priority_over(arrays, _total(arrays) / arrays.crew_size),
}

LOW_LEVEL = [(order, selector) for order in ORDERS for selector in SELECTORS]


def task_order(arrays: InstanceArrays, name: str, rng: Generator) -> Ints:
    """Ties fall at random."""
    return np.lexsort((rng.random(arrays.tasks), ORDERS[name](arrays)))


def rank_ranges(arrays: InstanceArrays, selectors: Sequence[Selector]) -> Ints:
    """By selector and skill: the first rank and the end. They round outwards, so that none is empty."""
    counts = np.count_nonzero(arrays.competency, axis=0)
    firsts, ends = (np.outer(own, counts) / _PARTS for own in zip(*selectors, strict=True))
    return np.stack([np.floor(firsts), np.ceil(ends)], axis=2).astype(np.int64)
