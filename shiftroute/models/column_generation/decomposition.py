"""What a problem must supply: rows that link its blocks, and a way to price columns.

A plan takes exactly one column from each block. A block that may stay idle offers an empty column.
"""

from operator import itemgetter
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Flags, Floats, Ints, totals


class Variables(NamedTuple):
    """Plain variables of a master, in no block. Their bounds are finite."""

    cost: Floats
    lower: Floats
    upper: Floats
    rows: Ints
    owners: Ints
    amounts: Floats
    """By entry, in the order of the variables that own them."""

    def joined(self, other: "Variables") -> "Variables":
        other = other._replace(owners=len(self.cost) + other.owners)
        return Variables._make(np.concatenate(pair) for pair in zip(self, other, strict=True))

    def best(self, duals: Floats) -> tuple[Floats, float]:
        """Their values in the Lagrangian, and their part of it."""
        reduced = self.cost - totals(self.owners, duals[self.rows] * self.amounts, len(self.cost))
        values = np.where(reduced < 0, self.upper, self.lower)
        return values, float(reduced @ values)


class Rows(NamedTuple):
    """Each unit below `least` costs `under`, and each above `most` costs `over`. All are finite.

    A hard row gets a high cost. That only relaxes it: bounds stay valid, and the master feasible.
    """

    least: Floats
    most: Floats
    under: Floats
    over: Floats
    variables: Variables | None = None

    def joined(self, *others: Self) -> Self:
        """One set of rows after another."""
        variables, first = None, 0
        for each in (self, *others):
            if own := each.variables and each.variables._replace(rows=first + each.variables.rows):
                variables = variables.joined(own) if variables else own
            first += len(each.least)
        least, most, under, over = map(
            np.concatenate, zip(*(each[:4] for each in (self, *others)), strict=True)
        )
        return type(self)(least, most, under, over, variables)

    def admissible(self, duals: Floats) -> Floats:
        return np.clip(duals, -self.over, self.under)

    def penalty(self, activity: Floats) -> float:
        return float(
            self.under @ np.maximum(0, self.least - activity)
            + self.over @ np.maximum(0, activity - self.most)
        )

    def value(self, duals: Floats) -> float:
        """The rows' part of the Lagrangian, at admissible duals."""
        value = float((duals * np.where(duals > 0, self.least, self.most)).sum())
        return value + self.variables.best(duals)[1] if self.variables else value

    def slope(self, duals: Floats, activity: Floats) -> Floats:
        """A supergradient of the Lagrangian, without the parts that lead out of the admissible duals."""
        if own := self.variables:
            activity = activity + totals(own.rows, own.amounts * own.best(duals)[0][own.owners], len(duals))
        nearest = np.clip(activity, self.least, self.most)
        slope = np.where(duals > 0, self.least, np.where(duals < 0, self.most, nearest)) - activity
        return slope * np.where(slope > 0, duals < self.under, duals > -self.over)


class Columns(NamedTuple):
    """A column in each row of these arrays. Its entries are padded with amounts of 0."""

    block: Ints
    cost: Floats
    rows: Ints
    amounts: Floats
    content: NDArray[Any]
    """What the column stands for. Only the pricing reads it."""

    def take(self, chosen: Ints | Flags) -> Self:
        return type(self)(*map(itemgetter(chosen), self))

    def none(self) -> Self:
        return self.take(np.zeros(0, dtype=np.int64))

    def joined(self, *others: Self) -> Self:
        return type(self)(*map(_stacked, zip(self, *others, strict=True)))

    def activity(self, rows: int) -> Floats:
        return totals(self.rows, self.amounts, rows)

    def priced(self, duals: Floats) -> Floats:
        """Reduced costs, apart from each block's own dual."""
        return self.cost - (np.append(duals, 0)[self.rows] * self.amounts).sum(axis=1)


def _stacked(arrays: tuple[NDArray[Any], ...]) -> NDArray[Any]:
    """One under another, with zeros to the right of the narrower ones."""
    stack = np.zeros(
        (sum(map(len, arrays)), *max(array.shape[1:] for array in arrays)), np.result_type(*arrays)
    )
    top = 0
    for array in arrays:
        stack[(slice(top, top + len(array)), *map(slice, array.shape[1:]))] = array
        top += len(array)
    return stack


class Priced(NamedTuple):
    columns: Columns
    lower_bound: float
    """At most the sum, over the blocks, of their least `Columns.priced`; infinite if one has no column."""


class Pricing(Protocol):
    rows: Rows
    blocks: int

    def price(self, duals: Floats) -> Priced | None:
        """At least the best column found for each block. None if the time ran out first."""


class Duals(NamedTuple):
    """Admissible duals, and the Lagrangian bound that they give. It holds however they were found."""

    values: Floats
    bound: float


def evaluate(pricing: Pricing, duals: Floats) -> tuple[Duals, Columns] | None:
    admissible = pricing.rows.admissible(duals)
    if (priced := pricing.price(admissible)) is None:
        return None
    return Duals(admissible, pricing.rows.value(admissible) + priced.lower_bound), priced.columns
