"""The settings of a search on a user's model."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.matheuristics.engine.parameters import RepairNodes, RepairSeconds
from shiftroute.problems.schema.fields import AnyCase, Parameters

BuiltIn = Annotated[Literal["constraint-graph", "support", "rins", "local-branching"], AnyCase]


class ModelParameters(Parameters):
    neighbourhoods: tuple[BuiltIn, ...] | None = None
    """By default all four, or the last two beside groups or destroy operators of the user's own."""
    repair_seconds: RepairSeconds = 1.0
    repair_nodes: RepairNodes = 200
    proof_share: Annotated[float, Field(ge=0, le=1)] | None = None
    """Of one thread's time, for the whole MIP. By default all of it, or 30% if it is the only thread."""
