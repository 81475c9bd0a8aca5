"""The settings of the home-care methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.matheuristics.engine.parameters import (
    VNS_CONDITIONS,
    Neighbourhoods,
    RepairNodes,
    RepairSeconds,
    WithAcceptance,
    WithInitial,
    WithRepairs,
)
from shiftroute.problems.schema.fields import AnyCase


class AutoParameters(RuinParameters):
    repairs: bool = True
    """Whether set partitioning recombines the search's routes near the end."""


class StartParameters(WithInitial, RuinParameters):
    pass


class ExactParameters(StartParameters):
    formulation: Annotated[Literal["both", "columns", "compact"], AnyCase] = "both"
    """Branch and price over rounds, the compact MIP, or both where the MIP is small enough to help."""


class RepairParameters(WithRepairs, StartParameters):
    conditions = VNS_CONDITIONS

    free_roles: Annotated[int, Field(ge=2, le=200)] = 8
    """How many roles a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 0.4
    repair_nodes: RepairNodes = 300
    neighbourhoods: Neighbourhoods[
        Literal[
            "related-routes",
            "time-slice",
            "worst-violation",
            "side-rows",
            "set-partitioning",
            "retiming",
            "clients",
            "carers",
        ]
    ] = None


class LnsParameters(WithAcceptance, RepairParameters):
    pass
