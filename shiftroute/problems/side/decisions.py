"""A problem's decisions, as a user names them and as side rows number them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from shiftroute.errors import InputError, unknown
from shiftroute.problems.arrays import Floats, Ints

Key = tuple[Any, ...]
# By variable: the sets whose product is its index.
Axes = Mapping[str, Sequence[Sequence[Any]]]


class Decisions(Protocol):
    """Assignments are numbered from 0, and any start times follow them."""

    assignments: int
    axes: Axes
    parts: Mapping[str, Sequence[str]]
    """By variable: what its key is made of."""

    def spelt(self, key: Key) -> Key:
        """As the instance spells it. A part may be a slice."""

    def number(self, key: Key) -> int: ...

    def limits(self, decision: int) -> tuple[float, float]: ...

    def values(self, plan: Any, decisions: Ints) -> Floats:
        """NaN for one that the plan leaves open."""


class BasicRule(NamedTuple):
    """What the instance asks of a sum of assignments, whatever the routes or lines."""

    name: str
    words: str
    columns: Ints
    least: float
    most: float


def known_id(kind: str, given: object, known: Collection[str]) -> Any:
    """A number stands for the id that is spelt like it. A slice stays."""
    if isinstance(given, slice) or (type(given) is str and given in known):
        return given
    if hasattr(given, "id"):
        raise InputError(f"the {kind} is a whole {type(given).__name__}; give its .id")
    if (name := str(given)) not in known:
        raise InputError(unknown(kind, name, known))
    return name


def runs_of(groups: Ints) -> Iterator[tuple[int, slice]]:
    """Each value of a sorted array, with the places that hold it."""
    values, first = groups.tolist(), 0
    for end, value in enumerate(values, 1):
        if end == len(values) or values[end] != value:
            yield value, slice(first, end)
            first = end
