"""What `lns-mip` and `vns-mip` are for every problem: the two loops on all threads, and their settings."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, Literal

from numpy.random import Generator
from pydantic import Field

from shiftroute.problems.fields import AnyCase
from shiftroute.search.acceptance import Acceptance
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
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

# Each thread makes its own operators, from its budget and its random numbers.
Repairs = Callable[[Budget, Generator], Sequence[Operator[S]]]
Shakes = Callable[[Generator], Sequence[Operator[S]]]

# Neighbourhoods are drawn at random, so one failure says little: a descent gives each this many.
_DRAWS = 4


def lns_on_all_threads(run: Run[S], repairs: Repairs[S], accept: Acceptance) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        lns(repairs(budget, rng), run.board, budget, rng, accept)

    run.on_all_threads(search, run.budget.phase())


def vns_on_all_threads(run: Run[S], shakes: Shakes[S], repairs: Repairs[S], draws: int = _DRAWS) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        vns(shakes(rng), list(repairs(budget, rng)) * draws, run.board, budget, rng)

    run.on_all_threads(search, run.budget.phase())


def shakes_by_steps(
    shake: Callable[[Any, S, Generator], S], strengths: Sequence[float] = (1, 2, 4, 8)
) -> list[Operator[S]]:
    return [Operator(f"shake-{steps:g}", partial(shake, steps)) for steps in strengths]
