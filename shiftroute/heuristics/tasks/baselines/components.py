"""The paper's task orders, and our resource selectors and chains in place of its lost figure.

A selector is a range of a skill's resources, ranked by competency. Its ends are twelfths of the ranking, so
at the paper's size, with about 60 resources a skill, (0, 1) is its "top five" and (1, 2) its "six to ten".
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import Tables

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


def _priority_over(tables: Tables, minutes: Floats) -> Floats:
    return -tables.priority / np.maximum(minutes, 1e-9)


def _total(tables: Tables) -> Floats:
    return np.add.reduceat(tables.amount, tables.first_role)


def _successors(tables: Tables) -> Floats:
    return np.array([len(own) for own in tables.successors], dtype=float)


# Each gives the keys to sort by, smallest first.
ORDERS: dict[str, Callable[[Tables], Floats]] = {
    "random": lambda tables: np.zeros(tables.tasks),
    "priority-desc": lambda tables: -tables.priority,
    "priority-asc": lambda tables: tables.priority,
    "precedence-asc": _successors,
    "precedence-desc": lambda tables: -_successors(tables),
    "pri-over-req": lambda tables: _priority_over(tables, _total(tables)),
    "pri-over-max-req": lambda tables: _priority_over(
        tables, np.maximum.reduceat(tables.amount, tables.first_role)
    ),
    "pri-over-avg-req": lambda tables: _priority_over(tables, _total(tables) / tables.crew_size),
}

LOW_LEVEL = [(order, selector) for order in ORDERS for selector in SELECTORS]


def task_order(tables: Tables, name: str, rng: Generator) -> Ints:
    """Ties fall at random."""
    return np.lexsort((rng.random(tables.tasks), ORDERS[name](tables)))


def rank_ranges(tables: Tables, selectors: Sequence[Selector]) -> Ints:
    """By selector and skill: the first rank and the end. They round outwards, so that none is empty."""
    counts = np.count_nonzero(tables.competency, axis=0)
    firsts, ends = (np.outer(own, counts) / _PARTS for own in zip(*selectors, strict=True))
    return np.stack([np.floor(firsts), np.ceil(ends)], axis=2).astype(np.int64)
