"""A user's destroy and repair operators and acceptance rule, made fit for the loops."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from shiftroute.errors import InputError, unknown
from shiftroute.problems.arrays import Ints
from shiftroute.problems.base import BasePlan
from shiftroute.search.acceptance import Acceptance

# (the plan, about how many parts to free, random numbers) -> their names
Destroy = Callable[[BasePlan, int, Generator], Iterable[Any]]
# (the plan, the names of the freed parts, random numbers) -> a valid plan, if it finds one
RepairPlan = Callable[[Any, list[Any], Generator], Any]
Axes = Mapping[str, Sequence[Hashable]]


@dataclass(frozen=True)
class Plugins:
    destroy: Sequence[tuple[str, Destroy]] = ()
    built_in: bool = True
    """Whether the method's own destroy operators take part too."""
    accept: Acceptance | None = None
    repair: Sequence[tuple[str, RepairPlan]] = ()
    mip_repair: bool = True
    """Whether the MIP repairs too."""


def names_of(parts: Ints, axes: Axes) -> list[Any]:
    """The reverse of `ByName`: an id for each row, or a pair."""
    names = [tuple(axis[at] for axis, at in zip(axes.values(), row, strict=True)) for row in parts.tolist()]
    return names if len(axes) > 1 else [name for (name,) in names]


class ByName:
    """Calls a destroy operator. Gives a row for each part that it names, with its index on each axis."""

    def __init__(self, name: str, destroy: Destroy, axes: Axes) -> None:
        self._name, self._destroy = name, destroy
        self._positions = {kind: {label: at for at, label in enumerate(axis)} for kind, axis in axes.items()}

    def __call__(self, solution: Any, size: int, rng: Generator) -> Ints:
        parts = self._destroy(solution.plan(), size, rng)
        if isinstance(parts, str) or not isinstance(parts, Iterable):
            raise InputError(f"{self._name} returned {parts!r:.60}; return a list of {self._wanted()}")
        # A set's order changes from one process to the next, and a run must repeat.
        rows = (sorted if isinstance(parts, set | frozenset) else list)(map(self._row, parts))
        return np.array(list(dict.fromkeys(rows)), dtype=np.int64).reshape(-1, len(self._positions))

    def _row(self, part: Any) -> tuple[int, ...]:
        labels = tuple(part) if isinstance(part, tuple | list) else (part,)
        if len(labels) != len(self._positions) or not all(
            isinstance(label, str | int | np.integer) for label in labels
        ):
            raise InputError(f"{self._name} returned {part!r:.60} in its list; return {self._wanted()}")
        for label, (kind, known) in zip(labels, self._positions.items(), strict=True):
            if label not in known:
                raise InputError(f"{self._name}: {unknown(kind, label, map(str, known))}")
        return tuple(known[label] for label, known in zip(labels, self._positions.values(), strict=True))

    def _wanted(self) -> str:
        kinds = ", ".join(self._positions)
        return f"{kinds} ids" if len(self._positions) == 1 else f"({kinds}) pairs"
