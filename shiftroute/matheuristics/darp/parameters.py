"""The settings of the dial-a-ride methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.darp.parameters import RuinParameters
from shiftroute.matheuristics.engine.parameters import (
    VNS_CONDITIONS,
    Neighbourhoods,
    RepairNodes,
    RepairSeconds,
    WithAcceptance,
    WithInitial,
    WithRepairs,
)

MOST_FRAGMENTS = 1_000_000


class AutoParameters(RuinParameters):
    repairs: bool = True
    """Whether set partitioning recombines the search's routes near the end."""


class StartParameters(WithInitial, RuinParameters):
    pass


class ExactParameters(StartParameters):
    max_fragments: Annotated[int, Field(ge=0, le=20_000_000)] = MOST_FRAGMENTS
    """The most fragments to hold at once. If the fragment model needs more, the compact one is solved."""


class RepairParameters(WithRepairs, StartParameters):
    conditions = VNS_CONDITIONS

    free_requests: Annotated[int, Field(ge=2, le=200)] = 8
    """How many requests a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: RepairSeconds = 1.0
    repair_nodes: RepairNodes = 100
    neighbourhoods: Neighbourhoods[
        Literal["related-requests", "time-slice", "one-route", "set-partitioning"]
    ] = None


class LnsParameters(WithAcceptance, RepairParameters):
    pass
