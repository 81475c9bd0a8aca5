"""What the fragment model answers with, and the cuts that correct it."""

from typing import NamedTuple


class Chain(NamedTuple):
    """Fragments in a row, by their numbers."""

    fragments: tuple[int, ...]
    circular: bool
    """Whether it leads back to its own first fragment, and so never meets the depot."""
    layer: int


class Cut(NamedTuple):
    """Says what it costs, beyond their own costs, to use all these links and one fragment of each group."""

    groups: list[list[int]]
    """The fragments of a group start at the same pickup, so a plan has one of them at most."""
    links: list[tuple[int, int]]
    excess: float
    """Infinite if the chain is impossible."""
    layer: int
