"""The parameters that every problem's MIP methods share. Defaults that differ are the problem's."""

from typing import Annotated, Literal, Protocol

from pydantic import Field

from shiftroute.problems.schema.fields import AnyCase, Condition, Parameters

RepairSeconds = Annotated[float, Field(ge=0.05, le=3600, description="The time limit of one repair.")]
RepairNodes = Annotated[
    int,
    Field(
        ge=1,
        le=10**9,
        description="The node limit of one repair, which stands in for its time limit under --iterations.",
    ),
]

# Without a `heuristic` start there is no annealing, and its temperatures serve only the acceptance rule.
WARM: Condition = {"initial": ("heuristic",)}
_TEMPERATURES = ("first_temperature", "last_temperature")
REPAIR_CONDITIONS: dict[str, Condition] = {
    "repair_seconds": {"counted": (False,)},
    "repair_nodes": {"counted": (True,)},
}
VNS_CONDITIONS = REPAIR_CONDITIONS | dict.fromkeys(("round_length", *_TEMPERATURES), WARM)


class WithInitial(Parameters):
    initial: Annotated[Literal["heuristic", "construction"], AnyCase] = "heuristic"
    """Where the MIP work starts from: a short `heuristic` run, or the greedy construction alone."""


class WithAcceptance(Parameters):
    conditions = dict.fromkeys(_TEMPERATURES, WARM | {"acceptance": ("annealing", "threshold")})

    acceptance: Annotated[Literal["no-worse", "annealing", "threshold"], AnyCase] = "no-worse"
    """Which repaired plans the search moves to."""


class RepairSettings(Protocol):
    @property
    def initial(self) -> str: ...

    @property
    def repair_seconds(self) -> float: ...

    @property
    def repair_nodes(self) -> int: ...
