"""The legs that a model may choose, whichever variables choose them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from pyomo.core.expr import LinearExpression

from shiftroute.models.homecare.network import HOME


class Move(NamedTuple):
    """When `chosen` is 1, the worker goes from tail to head, and cannot start there before `arrival`."""

    chosen: Any
    worker: int
    tail: int
    head: int
    arrival: float


class Moves:
    """The moves of a model, indexed in the ways that the rules need."""

    def __init__(self, moves: Iterable[Move]) -> None:
        self.all = list(moves)
        self.into: dict[int, list[Move]] = defaultdict(list)
        self.taking: dict[tuple[int, int], list[Move]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[Move]] = {}
        for move in self.all:
            if move.head != HOME:
                self.into[move.head].append(move)
                self.taking[move.head, move.worker].append(move)
                if move.tail != HOME:
                    self.between.setdefault((move.tail, move.head), []).append(move)


def count(moves: Iterable[Move]) -> Any:
    return LinearExpression([move.chosen for move in moves])


def is_set(variable: Any) -> bool:
    return bool((variable.value or 0) > 0.5)
