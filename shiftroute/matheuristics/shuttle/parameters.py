"""The settings of the shuttle methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.problems.fields import AnyCase
from shiftroute.search.mip_search import (
    LNS_CONDITIONS,
    VNS_CONDITIONS,
    AcceptanceName,
    RepairNodes,
    RepairSeconds,
)


class AutoParameters(SearchParameters):
    repairs: bool = False
    """Whether the MIP and OR-Tools repair the plan near the end. That has gained nothing in our studies."""


class StartParameters(SearchParameters):
    initial: Annotated[Literal["heuristic", "construction"], AnyCase] = "heuristic"
    """Where the MIP work starts from: a short `heuristic` run, or each worker's best duty in turn."""


class RepairParameters(StartParameters):
    conditions = VNS_CONDITIONS

    free_duties: Annotated[int, Field(ge=1, le=1000)] = 10
    """How many workers' days a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 1.0
    repair_nodes: RepairNodes = 100


class LnsParameters(RepairParameters):
    conditions = LNS_CONDITIONS

    acceptance: AcceptanceName = "no-worse"
