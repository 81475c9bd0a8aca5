"""The settings of the shuttle methods that use a MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.problems.fields import AnyCase


class StartParameters(SearchParameters):
    initial: Annotated[Literal["heuristic", "construction"], AnyCase] = "heuristic"
    """Where the MIP work starts from: a short `heuristic` run, or each worker's best duty in turn."""


class RepairParameters(StartParameters):
    free_duties: Annotated[int, Field(ge=1, le=1000)] = 10
    """How many workers' days a repair frees at first. Each neighbourhood then adapts its own size."""
    repair_seconds: Annotated[float, Field(ge=0.05, le=3600)] = 1.0
    """The time limit of one repair."""
    repair_nodes: Annotated[int, Field(ge=1, le=10**9)] = 100
    """The node limit of one repair, which stands in for its time limit under --iterations."""


class LnsParameters(RepairParameters):
    acceptance: Annotated[Literal["no-worse", "annealing", "threshold"], AnyCase] = "no-worse"
    """Which repaired plans the search moves to."""
