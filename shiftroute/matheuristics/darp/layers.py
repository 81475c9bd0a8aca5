"""An instance type by type, as fragments are enumerated and judged."""

from typing import NamedTuple, Self

from shiftroute.heuristics.darp.kernels.data import ProblemData, new_data
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp.arcs import keeping_pins
from shiftroute.problems.darp.arrays import InstanceArrays


class Layer(NamedTuple):
    arrays: InstanceArrays
    """Of one vehicle type."""
    data: ProblemData
    arcs: Flags

    @classmethod
    def of(cls, arrays: InstanceArrays, data: ProblemData | None = None) -> Self:
        data = data or new_data(arrays)
        return cls(arrays, data, keeping_pins(arrays, data.arcs))


def layers_of(arrays: InstanceArrays, data: ProblemData) -> list[Layer]:
    if len(arrays.types) == 1:
        return [Layer.of(arrays, data)]
    return [Layer.of(arrays.of_type(kind)) for kind in range(len(arrays.types))]
