"""What a problem supplies to the shared methods. `S` is its solution, and `F` what a repair frees."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from numpy.random import Generator

from shiftroute.problems.arrays import Ints
from shiftroute.search.acceptance import Annealing
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import S, Solution
from shiftroute.search.moves import Move
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes
from shiftroute.search.run import Run

F = TypeVar("F")
S_co = TypeVar("S_co", bound=Solution, covariant=True)

# (the current solution, about how much to free, random numbers) -> what is freed, if anything can be
Neighbourhood = Callable[[S, int, Generator], F | None]
# The repaired solution, if there is one, and the share of its limit that the solver took, if it ran.
Repair = tuple[S | None, float | None]


class Annealable(Protocol[S_co]):
    """A compiled search, which one thread advances in batches."""

    name: str

    def advance(self, iterations: int, temperature: float) -> None: ...

    def best_cost(self) -> float: ...

    def best(self) -> S_co: ...


class LocalSearch(Annealable[S_co], Protocol):
    def reheat(self, temperature: float) -> None:
        """Moves off at this temperature and forgets its best, so that the next round has its own."""


class Heuristic(Protocol[S]):
    """An instance prepared for search. It offers every solution that it finds to the run."""

    run: Run[S]
    pools_every_batch: bool
    """Whether a search that has a pool of routes fills it all along, for set partitioning."""

    def construct(self) -> None: ...

    def warm_up(self) -> None:
        """A short search, to give a MIP a good incumbent."""

    def search(self, budget: Budget, rng: Generator) -> None:
        """One thread's search, from the incumbent."""

    def on_threads(self, work: Callable[[Budget, Generator], None], budget: Budget, count: int = 0) -> None:
        """By default on all. Each gets its own copy of the budget."""

    def improve(self) -> None:
        """Searches on all threads, for the rest of the run."""

    def shakes(self, rng: Generator) -> Sequence[Operator[S]]:
        """One thread's perturbations for VNS, weakest first."""

    def polisher(self, rng: Generator) -> Callable[[S], S]:
        """One thread's few milliseconds of compiled search, which return a solution that is no worse."""

    def acceptance_cooling(self) -> Annealing:
        """The temperatures of LNS's acceptance rules, in units of cost."""


class MipLimits(NamedTuple):
    """Of one repair. In a counted run, `nodes` stands in for `seconds`."""

    solver: str
    seconds: float
    nodes: int
    budget: Budget
    options: Mapping[str, Any] = {}
    """A user's, for the solver."""
    move: Move | None = None


class Subproblems(Protocol[S, F]):
    """One thread's way to free part of a solution, and to optimise that part exactly."""

    def neighbourhoods(self) -> Mapping[str, Neighbourhood[S, F]]: ...

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        """None stands for a user's destroy operator."""

    def axes(self) -> Axes:
        """How users name a part of a plan: by a visit's id, say, or by an employee's and a day."""

    def free(self, solution: S, parts: Ints, rng: Generator) -> F | None:
        """What a user's operator chose: a row for each part, with its position on each axis."""

    def parts(self, freed: F) -> Ints:
        """The other way round, for a user's repair operator."""

    def solution_of(self, plan: Any) -> S | None:
        """From a valid plan, such as that operator returns."""

    def solve(self, solution: S, freed: F, limits: MipLimits, rng: Generator) -> Repair[S]:
        """May raise ModelTooLarge."""

    def other_operators(self, limits: MipLimits) -> Sequence[Operator[S]]:
        """Those that are no destroy and repair, such as set partitioning."""
        return ()


class Bounds(Protocol):
    """Lower bounds for the whole instance, from the cheapest to the exact. Each goes to the run."""

    def quick(self) -> bool:
        """False if there is no feasible solution to go on from."""

    def relaxation(self, budget: Budget) -> None: ...

    def solve_full_model(self, budget: Budget) -> None:
        """From the incumbent. Raises ModelTooLarge."""
