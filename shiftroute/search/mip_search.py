"""What `lns-mip` and `vns-mip` are for every problem: the two loops on all threads, and their settings."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, Literal

from numpy.random import Generator
from pydantic import Field

from shiftroute.problems.fields import AnyCase, Condition
from shiftroute.search.acceptance import Acceptance, no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.plugins import Repairer, operators_of
from shiftroute.search.run import Run
from shiftroute.search.scoreboard import S
from shiftroute.search.vns import vns

RepairSeconds = Annotated[float, Field(ge=0.05, le=3600, description="The time limit of one repair.")]
RepairNodes = Annotated[
    int,
    Field(
        ge=1,
        le=10**9,
        description="The node limit of one repair, which stands in for its time limit under --iterations.",
    ),
]
AcceptanceName = Annotated[
    Literal["no-worse", "annealing", "threshold"],
    AnyCase,
    Field(description="Which repaired plans the search moves to."),
]

# Without a `heuristic` start there is no annealing, and its temperatures serve only the acceptance rule.
_WARM: Condition = {"initial": ("heuristic",)}
REPAIR_CONDITIONS: dict[str, Condition] = {
    "repair_seconds": {"counted": (False,)},
    "repair_nodes": {"counted": (True,)},
}
VNS_CONDITIONS = REPAIR_CONDITIONS | dict.fromkeys(
    ("round_length", "first_temperature", "last_temperature", "first_stiffness", "last_stiffness"), _WARM
)
LNS_CONDITIONS = VNS_CONDITIONS | dict.fromkeys(
    ("first_temperature", "last_temperature"), _WARM | {"acceptance": ("annealing", "threshold")}
)

# Each thread makes its own operators, from its budget and its random numbers.
Repairs = Callable[[Budget, Generator], Repairer[S]]
Shakes = Callable[[Generator], Sequence[Operator[S]]]

# Neighbourhoods are drawn at random, so one failure says little: a descent gives each this many.
_DRAWS = 4


def lns_on_all_threads(run: Run[S], repairs: Repairs[S], accept: Acceptance) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        operators = operators_of(repairs(budget, rng), run.plugins)
        lns(operators, run.board, budget, rng, run.plugins.accept or accept)

    run.on_all_threads(search, run.budget.phase())


def vns_on_all_threads(run: Run[S], shakes: Shakes[S], repairs: Repairs[S], draws: int = _DRAWS) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        shaking, descents = shakes(rng), operators_of(repairs(budget, rng), run.plugins) * draws
        vns(shaking, descents, run.board, budget, rng, run.plugins.accept or no_worse)

    run.on_all_threads(search, run.budget.phase())


def shakes_by_steps(
    shake: Callable[[Any, S, Generator], S], strengths: Sequence[float] = (1, 2, 4, 8)
) -> list[Operator[S]]:
    return [Operator(f"shake-{steps:g}", partial(shake, steps)) for steps in strengths]
