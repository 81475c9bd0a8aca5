"""The settings of a search on any MIP."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.matheuristics.engine.parameters import (
    REPAIR_CONDITIONS,
    Moves,
    Neighbourhoods,
    RepairNodes,
    RepairSeconds,
    WithMoves,
)

BuiltIn = Literal[
    "constraint-graph",
    "support",
    "rins",
    "costly",
    "jump",
    "window",
    "region",
    "reduced-costs",
    "mutation",
    "crossover",
    "rens",
    "dins",
    "proximity",
    "local-branching",
]


class ModelParameters(WithMoves):
    conditions = REPAIR_CONDITIONS

    neighbourhoods: Neighbourhoods[BuiltIn] = None
    """By default all, or rins and local-branching beside groups or destroy operators of your own."""
    moves: Moves = ("stay", "differ")
    """After a repair that gains nothing, the next draws one of these. To differ, it must be no worse."""
    repair_seconds: RepairSeconds = 0.5
    repair_nodes: RepairNodes = 200
    cp_sat: bool = True
    """Whether CP-SAT shares the repairs with HiGHS, on a model that suits it."""
    proof_share: Annotated[float, Field(ge=0, le=1)] | None = None
    """Of one thread's time, for the whole MIP. By default 30%, and more while a proof is in sight."""
