"""The settings of the field-service methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.matheuristics.engine.parameters import (
    VNS_CONDITIONS,
    Neighbourhoods,
    RepairNodes,
    RepairSeconds,
    WithAcceptance,
    WithInitial,
    WithRepairs,
)


class StartParameters(WithInitial, RuinParameters):
    pass


class RepairParameters(WithRepairs, StartParameters):
    conditions = VNS_CONDITIONS

    free_tasks: Annotated[int, Field(ge=2, le=100)] = 6
    """How many tasks a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 0.6
    repair_nodes: RepairNodes = 100
    neighbourhoods: Neighbourhoods[Literal["nearby", "time-slice", "whole-routes"]] = None


class LnsParameters(WithAcceptance, RepairParameters):
    pass
