"""The settings of the rostering methods that use an LP or a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.matheuristics.engine.parameters import (
    VNS_CONDITIONS,
    WARM,
    Neighbourhoods,
    RepairSeconds,
    WithAcceptance,
    WithInitial,
    WithRepairs,
)
from shiftroute.problems.schema.fields import AnyCase


class AutoParameters(SearchParameters):
    repairs: bool = True
    """Whether the last fifth of the run goes to repairs by dives."""


class StartParameters(WithInitial, SearchParameters):
    pass


class RepairParameters(WithRepairs, StartParameters):
    conditions = VNS_CONDITIONS | dict.fromkeys(("first_stiffness", "last_stiffness"), WARM)

    repair: Annotated[Literal["both", "mip", "dive"], AnyCase] = "both"
    """The Pyomo model over the freed cells, or a dive in column generation. Dives overlook SC5."""
    free_cells: Annotated[int, Field(ge=2, le=100_000)] = 120
    """How many employee-days a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 0.6
    repair_nodes: Annotated[int, Field(ge=1, le=10**9)] = 100
    """The limit on a repair's nodes or pricing rounds, which stands in for time under --iterations."""
    neighbourhoods: Neighbourhoods[
        Literal[
            "mip-staff",
            "mip-days",
            "mip-uncovered",
            "mip-disagreement",
            "mip-side-rows",
            "kernel-days",
            "kernel-uncovered",
            "dive-staff",
            "dive-days",
            "dive-uncovered",
            "dive-disagreement",
            "dive-side-rows",
        ]
    ] = None


class LnsParameters(WithAcceptance, RepairParameters):
    pass
