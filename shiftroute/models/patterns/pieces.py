"""A cell's gain as a concave function of its supply, with only as many linear pieces as are needed."""

from itertools import groupby
from typing import NamedTuple, Self


class Piece(NamedTuple):
    slope: float
    length: float


class Curve(NamedTuple):
    """Outside its window, the outermost pieces run straight on. That overrates the cell, so a bound holds."""

    gains: list[float]
    """Of the first, second, ... person. They never rise."""
    window: range | None = None
    """The persons whose gain is exact. Default: all."""

    def covering(self, supply: int, reach: int) -> Self:
        """The first call narrows the window to this supply, and each later one widens it."""
        last = len(self.gains) - 1
        low, high = min(max(0, supply - reach), last), min(supply + reach, last + 1)
        if self.window is not None:
            low, high = min(low, self.window.start), max(high, self.window.stop)
        return self._replace(window=range(low, high))

    def is_exact_at(self, supply: int) -> bool:
        return self.window is None or self.window.start <= min(supply, len(self.gains)) <= self.window.stop

    def offset(self) -> float:
        """The value at a supply of 0."""
        low = self.window.start if self.window else 0
        return sum(self.gains[:low]) - low * self.gains[low]

    def pieces(self) -> list[Piece]:
        gains, window = self.gains, self.window or range(len(self.gains))
        pieces = [Piece(gains[window.start], window.start), *(Piece(gains[index], 1) for index in window)]
        if beyond := sum(gains[window.stop :]):
            pieces.append(Piece(gains[window.stop], beyond / gains[window.stop]))
        alike = groupby(pieces, key=lambda piece: piece.slope)
        return [Piece(slope, sum(piece.length for piece in run)) for slope, run in alike if slope > 0]
