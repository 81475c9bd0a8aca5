"""The settings of the roster-pattern methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.patterns.baselines.parameters import Mutation, MutationShare, Selection
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.matheuristics.engine.parameters import (
    REPAIR_CONDITIONS,
    VNS_CONDITIONS,
    Neighbourhoods,
    RepairNodes,
    RepairSeconds,
    WithAcceptance,
    WithInitial,
    WithRepairs,
)
from shiftroute.problems.schema.fields import Parameters


class StartParameters(WithInitial, SearchParameters):
    pass


class RecreateParameters(Parameters):
    conditions = REPAIR_CONDITIONS

    free_employees: Annotated[int, Field(ge=1, le=200)] = 6
    """How many employees a repair frees at first. Each neighbourhood then adapts its own size."""
    shortlist: Annotated[int, Field(ge=1, le=1000)] = 2
    """How many options a freed employee may choose from, besides their last and their current one."""
    repair_seconds: RepairSeconds = 3.0
    repair_nodes: RepairNodes = 100


class RepairParameters(WithRepairs, StartParameters, RecreateParameters):
    conditions = VNS_CONDITIONS
    neighbourhoods: Neighbourhoods[Literal["days", "employees", "same-skills", "changed-and-not"]] = None


class LnsParameters(WithAcceptance, RepairParameters):
    pass


class ErsrMipParameters(RecreateParameters):
    selection: Selection = 0.707
    mutation_share: MutationShare = 0.045
    mutation: Mutation = 0.597
