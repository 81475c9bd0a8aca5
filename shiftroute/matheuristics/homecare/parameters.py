"""The settings of the home-care methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.problems.fields import AnyCase
from shiftroute.search.mip_search import (
    LNS_CONDITIONS,
    VNS_CONDITIONS,
    AcceptanceName,
    RepairNodes,
    RepairSeconds,
)


class AutoParameters(RuinParameters):
    repairs: bool = True
    """Whether set partitioning recombines the search's routes near the end."""


class StartParameters(RuinParameters):
    initial: Annotated[Literal["heuristic", "construction"], AnyCase] = "heuristic"
    """Where the MIP work starts from: a short `heuristic` run, or plain greedy insertion."""


class ExactParameters(StartParameters):
    formulation: Annotated[Literal["both", "columns", "compact"], AnyCase] = "both"
    """Branch and price over rounds, the compact MIP, or both where the MIP is small enough to help."""


class RepairParameters(StartParameters):
    conditions = VNS_CONDITIONS

    free_roles: Annotated[int, Field(ge=2, le=200)] = 8
    """How many roles a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 0.4
    repair_nodes: RepairNodes = 300


class LnsParameters(RepairParameters):
    conditions = LNS_CONDITIONS

    acceptance: AcceptanceName = "no-worse"
