"""The settings of the paper's configurations. Its table 2 gives the defaults, and its table 1 the ranges."""

from typing import Annotated

from pydantic import Field

from shiftroute.problems.schema.fields import Parameters

# Table 1 ends at a million, but table 2 starts simulated annealing above that.
Temperature = Annotated[float, Field(ge=1, le=1e7, description="The first temperature of a pass.")]
FinalTemperature = Annotated[
    float, Field(ge=1e-30, le=1, description="A pass ends at this temperature: the paper's delta.")
]
CoolingRate = Annotated[
    float, Field(ge=1e-4, le=0.5, description="The share of the temperature that each step takes off.")
]
Selection = Annotated[
    float,
    Field(
        ge=1e-4, le=1, description="An employee is ruined if a random share of this exceeds their fitness."
    ),
]
MutationShare = Annotated[
    float,
    Field(ge=1e-4, le=1, description="The chance that mutation looks at any other: the paper's P1 rate."),
]
Mutation = Annotated[
    float, Field(ge=1e-4, le=1, description="A random share of this is then the chance of ruin: the P2 rate.")
]
InternalVns = Annotated[int, Field(ge=1, le=100, description="VNS iterations after each accepted recreate.")]
SequentialVns = Annotated[int, Field(ge=1, le=2000, description="VNS iterations at the end of a pass.")]
Tries = Annotated[
    int,
    Field(ge=1, le=1000, description="Random options that a VNS iteration tries for its employee: k_max."),
]

_DELTA = 1e-9
_TRIES = 10


class ErsrParameters(Parameters):
    temperature: Temperature = 706_984.6
    final_temperature: FinalTemperature = _DELTA
    cooling_rate: CoolingRate = 0.007
    selection: Selection = 0.881
    mutation_share: MutationShare = 0.721
    mutation: Mutation = 0.696


class InternalParameters(ErsrParameters):
    temperature: Temperature = 33_904.68
    cooling_rate: CoolingRate = 0.221
    selection: Selection = 0.707
    mutation_share: MutationShare = 0.045
    mutation: Mutation = 0.597
    internal_vns: InternalVns = 81
    tries: Tries = _TRIES


class SequentialParameters(ErsrParameters):
    temperature: Temperature = 711_429.8
    cooling_rate: CoolingRate = 0.024
    selection: Selection = 0.301
    mutation_share: MutationShare = 0.791
    mutation: Mutation = 0.486
    sequential_vns: SequentialVns = 103
    tries: Tries = _TRIES


class HybridParameters(ErsrParameters):
    temperature: Temperature = 116_621.6
    cooling_rate: CoolingRate = 0.045
    selection: Selection = 0.434
    mutation_share: MutationShare = 0.041
    mutation: Mutation = 0.353
    internal_vns: InternalVns = 36
    sequential_vns: SequentialVns = 743
    tries: Tries = _TRIES


class VnsParameters(Parameters):
    sequential_vns: SequentialVns = 1963
    tries: Tries = _TRIES


class AnnealingParameters(Parameters):
    temperature: Temperature = 9_189_272
    final_temperature: FinalTemperature = _DELTA
    cooling_rate: CoolingRate = 0.004
    moves: Annotated[int, Field(ge=1, le=1000)] = 1
    """Employees who try a random option at each temperature."""
