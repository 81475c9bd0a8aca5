"""The fragment network of a whole fleet: a layer for each vehicle type, and a column to decline each tie."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from shiftroute.models.darp.network import DEPOT, Network
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.fragments import Fragments


@dataclass(frozen=True)
class FleetNetwork:
    """Its columns are each layer's moves in turn, and then the declines."""

    arrays: InstanceArrays
    layers: tuple[Network, ...]

    def with_fragments(self, fragments: Sequence[Fragments]) -> Self:
        return replace(self, layers=tuple(map(Network.with_fragments, self.layers, fragments)))

    @cached_property
    def first_column(self) -> list[int]:
        """Of each layer, and of the declines."""
        return np.cumsum([0, *(len(layer.moves) for layer in self.layers)]).tolist()

    @property
    def costs(self) -> Floats:
        declines = [self.arrays.penalty[group].sum() for group in self.arrays.tied]
        return np.concatenate([*(layer.moves["cost"] for layer in self.layers), declines])

    def by_layer(self, columns: Ints) -> list[Ints]:
        """The moves among these columns, in each layer's own numbers."""
        spans = zip(self.first_column, self.first_column[1:], strict=False)
        return [columns[(first <= columns) & (columns < end)] - first for first, end in spans]

    def parts(self, columns: Ints) -> list[tuple[Fragments, Flags]]:
        return list(map(Network.parts, self.layers, self.by_layer(columns)))

    @property
    def could_serve_everyone(self) -> bool:
        """False if a rule would have no move to keep it with."""
        required = np.flatnonzero(~self.arrays.optional)
        stops = np.concatenate([layer.fragments.stops for layer in self.layers])
        can_leave = any(DEPOT in layer.moves["leaves"] for layer in self.layers)
        return bool(np.isin(required, stops).all()) and (can_leave or not len(required))
