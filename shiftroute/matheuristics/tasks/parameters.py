"""The settings of the field-service methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.problems.fields import AnyCase
from shiftroute.search.mip_search import (
    LNS_CONDITIONS,
    VNS_CONDITIONS,
    AcceptanceName,
    RepairNodes,
    RepairSeconds,
)


class StartParameters(RuinParameters):
    initial: Annotated[Literal["heuristic", "construction"], AnyCase] = "heuristic"
    """Where the MIP work starts from: a short `heuristic` run, or plain greedy insertion."""


class RepairParameters(StartParameters):
    conditions = VNS_CONDITIONS

    free_tasks: Annotated[int, Field(ge=2, le=100)] = 6
    """How many tasks a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 0.6
    repair_nodes: RepairNodes = 100


class LnsParameters(RepairParameters):
    conditions = LNS_CONDITIONS

    acceptance: AcceptanceName = "no-worse"
