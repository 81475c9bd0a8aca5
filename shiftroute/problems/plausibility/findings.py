"""Values with the places where they stand, and their wording in a warning."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from shiftroute.errors import quote

Value = TypeVar("Value")
Item = TypeVar("Item")

MOST_NAMED = 3


class Given(NamedTuple, Generic[Value]):
    """A field's value. Nothing is put into words until a warning needs it: there may be 100,000."""

    value: Value
    field: str
    noun: str = ""
    """What the field belongs to, as in "worker". Empty for a field of the instance."""
    owner: str = ""

    @property
    def place(self) -> str:
        return f"{self.field} of {self.noun} {quote(self.owner)}" if self.noun else self.field


def first_few(items: Sequence[Item], worded: Callable[[Item], str], count: int | None = None) -> str:
    """`count` is how many there are in all, if `items` holds only the first."""
    rest = (len(items) if count is None else count) - MOST_NAMED
    return ", ".join(map(worded, items[:MOST_NAMED])) + (f" and {rest:,} more" if rest > 0 else "")


def warning(
    suspects: Sequence[Item], worded: Callable[[Item], str], doubt: str, remedy: str
) -> Iterator[str]:
    """One warning for all the suspects, or none if there are none."""
    if suspects:
        yield f"{doubt}: {first_few(suspects, worded)}. {remedy}"


def number(value: float) -> str:
    return f"{value:.10g}"
