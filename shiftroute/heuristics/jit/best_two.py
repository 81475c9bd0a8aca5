"""In each lane, the values of the best two paths that go on to different nodes, and the best one's next node.

That is what dynamic programming needs in order to forbid a path to turn straight back.
"""

import math

from shiftroute.heuristics.jit.compiling import helper
from shiftroute.heuristics.jit.lanes import WIDTH, Lanes, Singles, ahead, larger, load, spread, store, where

BestTwo = tuple[Lanes, Lanes, Lanes]
NO_NODE = -1


@helper
def ending(value: Lanes) -> BestTwo:
    """A path with no next node, which nothing forbids."""
    return value, value, spread(NO_NODE)


@helper
def no_paths() -> BestTwo:
    return ending(spread(-math.inf))


@helper
def with_path(paths: BestTwo, value: Lanes, node: int) -> BestTwo:
    """Adds the first path to this next node."""
    best, second, following = paths
    wins = value > best
    return where(wins, value, best), larger(second, where(wins, best, value)), where(wins, node, following)


@helper
def merged(one: BestTwo, other: BestTwo) -> BestTwo:
    wins = other[0] > one[0]
    loser = where(one[2] == other[2], -math.inf, where(wins, one[0], other[0]))
    return (
        where(wins, other[0], one[0]),
        larger(larger(one[1], other[1]), loser),
        where(wins, other[2], one[2]),
    )


@helper
def best_from_each_lane_on(paths: BestTwo) -> BestTwo:
    return _with_ahead(_with_ahead(_with_ahead(_with_ahead(paths, 1), 2), 4), WIDTH // 2)


@helper
def _with_ahead(paths: BestTwo, count: int) -> BestTwo:
    return merged(paths, (ahead(paths[0], count), ahead(paths[1], count), ahead(paths[2], count)))


@helper
def best_avoiding(paths: BestTwo, node: int) -> Lanes:
    return where(paths[2] == node, paths[1], paths[0])


@helper
def load_paths(table: Singles, at: int, row: int) -> BestTwo:
    """The three are in consecutive rows of this length."""
    return load(table, at), load(table, at + row), load(table, at + 2 * row)


@helper
def store_paths(table: Singles, at: int, row: int, paths: BestTwo) -> None:
    store(table, at, paths[0])
    store(table, at + row, paths[1])
    store(table, at + 2 * row, paths[2])


@helper
def spread_paths(table: Singles, at: int, row: int) -> BestTwo:
    """Those of one place, in every lane."""
    return spread(table[at]), spread(table[at + row]), spread(table[at + 2 * row])


@helper
def value_avoiding(table: Singles, at: int, row: int, node: int) -> float:
    return float(table[at + row * (table[at + 2 * row] == node)])
