"""The settings of the shuttle methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.matheuristics.engine.parameters import (
    VNS_CONDITIONS,
    Neighbourhoods,
    RepairNodes,
    RepairSeconds,
    WithAcceptance,
    WithInitial,
    WithRepairs,
)


class AutoParameters(SearchParameters):
    repairs: bool = False
    """Whether the MIP and OR-Tools repair the plan near the end. That has gained nothing in our studies."""


class StartParameters(WithInitial, SearchParameters):
    pass


class RepairParameters(WithRepairs, StartParameters):
    conditions = VNS_CONDITIONS

    free_duties: Annotated[int, Field(ge=1, le=1000)] = 10
    """How many workers' days a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 1.0
    repair_nodes: RepairNodes = 100
    neighbourhoods: Neighbourhoods[Literal["day", "workplace", "skill", "workers", "ortools"]] = None


class LnsParameters(WithAcceptance, RepairParameters):
    pass
