"""An instance type by type, as fragments are enumerated and judged."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

from shiftroute.heuristics.darp.kernels.data import ProblemData, new_data, new_line
from shiftroute.heuristics.darp.kernels.entries import waiting_cost
from shiftroute.heuristics.darp.pricing.enumeration import Prizes, all_fragments, measured
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp.arcs import keeping_pins
from shiftroute.problems.darp.arrays import InstanceArrays, Route
from shiftroute.problems.darp.fragments import Fragments, split_route
from shiftroute.search.budget import Budget

# Types times requests, up to which each type has a layer.
MOST_LAYERED = 600


class Layer(NamedTuple):
    arrays: InstanceArrays
    """Of one vehicle type."""
    data: ProblemData
    arcs: Flags

    @classmethod
    def of(cls, arrays: InstanceArrays, data: ProblemData | None = None) -> Self:
        data = data or new_data(arrays)
        return cls(arrays, data, keeping_pins(arrays, data.arcs))

    def fragments_of(self, routes: Iterable[Route]) -> Fragments:
        """Those of their fragments that this type can drive."""
        line = new_line(self.data)
        stretches = dict.fromkeys(
            each for route in routes for each in split_route(route, self.arrays.requests)
        )
        return measured(
            self.data, [each for each in stretches if waiting_cost(self.data, line, each) < math.inf]
        )


def layers_of(arrays: InstanceArrays, data: ProblemData) -> list[Layer]:
    if len(arrays.types) == 1:
        return [Layer.of(arrays, data)]
    return [Layer.of(arrays.of_type(kind)) for kind in range(len(arrays.types))]


def fits_in_layers(arrays: InstanceArrays) -> bool:
    return len(arrays.types) == 1 or len(arrays.types) * arrays.requests <= MOST_LAYERED


def fragments_by_layer(
    layers: Iterable[Layer], most: int, budget: Budget, prizes: Prizes | None = None
) -> list[Fragments] | None:
    """None if together they are more than `most`, or the time runs out."""
    found: list[Fragments] = []
    for layer in layers:
        if (fragments := all_fragments(*layer, most, budget, prizes)) is None:
            return None
        found.append(fragments)
        most = max(1, most - len(fragments.facts))
    return found
