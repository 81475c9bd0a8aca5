"""How a repair is made to leave the solution that it starts from."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from numpy.random import Generator


class Move(NamedTuple):
    """It breaks `ties` at random, or it must `differ`."""

    kind: Literal["ties", "differ"]
    seed: int = 0


class Mover:
    """While repairs gain nothing, it draws a move for each one."""

    def __init__(self, moves: Sequence[Literal["stay", "ties", "differ"]] = ()) -> None:
        self._moves, self._is_stalled = moves, False

    def draw(self, rng: Generator) -> Move | None:
        if not (self._is_stalled and self._moves):
            return None
        kind = self._moves[int(rng.integers(len(self._moves)))]
        return None if kind == "stay" else Move(kind, int(rng.integers(2**31)))

    def note(self, gain: float) -> None:
        self._is_stalled = not gain
