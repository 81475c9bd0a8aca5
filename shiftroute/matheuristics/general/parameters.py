"""The settings of a search on a user's model."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from shiftroute.matheuristics.engine.parameters import REPAIR_CONDITIONS, RepairNodes, RepairSeconds
from shiftroute.problems.schema.fields import AnyCase, Parameters

BuiltIn = Annotated[Literal["constraint-graph", "support", "rins", "local-branching"], AnyCase]


def _split(value: Any) -> Any:
    return value.split(",") if isinstance(value, str) else value


class ModelParameters(Parameters):
    conditions = REPAIR_CONDITIONS

    neighbourhoods: Annotated[tuple[BuiltIn, ...], BeforeValidator(_split)] | None = None
    """By default all four, or the last two beside groups or destroy operators of the user's own."""
    repair_seconds: RepairSeconds = 1.0
    repair_nodes: RepairNodes = 200
    proof_share: Annotated[float, Field(ge=0, le=1)] | None = None
    """Of one thread's time, for the whole MIP. By default all of it, or 30% if it is the only thread."""
