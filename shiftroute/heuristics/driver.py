"""The life cycle of every problem's heuristic: compile, prepare, construct, and search on all threads."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar, cast

import numpy as np
from numpy.random import Generator

from shiftroute.errors import InputError
from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent, S
from shiftroute.search.protocols import Heuristic, LocalSearch
from shiftroute.search.run import Run

Instance = TypeVar("Instance")
Parameters = TypeVar("Parameters")

_STEPS_TO_POLISH = 100


class Driver(Heuristic[S], Generic[Instance, Parameters, S]):
    pools_every_batch = False

    @property
    def left_to_a_solver(self) -> list[str]:
        """The variables of the side constraints that the compiled search cannot choose."""
        side = self.run.side
        return [side.variable_name(at) for at in np.flatnonzero(side.free)[:3].tolist()] if side else []

    @staticmethod
    @abstractmethod
    def precompile() -> None:
        """Calls every entry point of the search once, so that all of them compile together."""

    @classmethod
    @abstractmethod
    def prepare(cls, instance: Instance, run: Run[S], parameters: Parameters | None = None) -> Self | None:
        """Builds the arrays, and offers any warm start. None if that settles the instance."""

    @classmethod
    def open(
        cls,
        instance: Instance,
        run: Run[S],
        precompile: Callable[[], None],
        parameters: Parameters | None = None,
    ) -> Self | None:
        """Compiles, and prepares. A baseline gives its own `precompile`, and no parameters."""
        compile_first(precompile, run.budget)
        run.incumbent.tally.lap()
        return cls.prepare(instance, run, parameters)

    @classmethod
    def solve(cls, instance: Instance, parameters: Parameters, run: Run[S]) -> None:
        """The method `heuristic`."""
        if heuristic := cls.open(instance, run, cls.precompile, parameters):
            if names := heuristic.left_to_a_solver:
                raise InputError(
                    f"heuristic cannot choose {', '.join(names)} in these constraints, as that takes a "
                    "solver; use the method auto"
                )
            heuristic.construct()
            if not run.incumbent.proven_infeasible:
                heuristic.improve()

    @property
    def best(self) -> S:
        assert self.run.incumbent.solution is not None
        return self.run.incumbent.solution

    def improve(self) -> None:
        self.on_threads(self.search, self.run.budget.phase())

    def on_threads(self, work: Callable[[Budget, Generator], None], budget: Budget, count: int = 0) -> None:
        self.run.on_all_threads(work, budget, self._streams(count or self.run.threads))

    def _streams(self, threads: int) -> Sequence[Generator]:
        """A random stream for each search that is to run."""
        return self.run.rng.spawn(threads)


class Phases(NamedTuple):
    """How multi-start annealing divides its effort on one instance."""

    round_length: int
    polish_share: float
    polish_temperatures: tuple[float, float]
    """As multiples of the last temperature of a round."""
    warm_up_seconds: float
    warm_up_iterations: int


class MultiStartAnnealing(Driver[Instance, Parameters, S]):
    """Independent rounds of simulated annealing from the incumbent, and then a cold one to polish it."""

    @property
    @abstractmethod
    def phases(self) -> Phases: ...

    @property
    @abstractmethod
    def cooling(self) -> Annealing: ...

    @abstractmethod
    def local_search(self, rng: Generator) -> LocalSearch[S]:
        """One that starts from the incumbent."""

    def after_round(self, solution: S) -> None:
        """Is given the best solution of each round."""

    def search(self, budget: Budget, rng: Generator) -> None:
        exploring = budget.phase(1 - self.phases.polish_share)
        self.explore(exploring, rng)
        budget.spent += exploring.iterations or 0
        self.polish(budget.phase(), rng)

    def explore(self, budget: Budget, rng: Generator) -> None:
        if not budget.exhausted():
            local_search, length = self.local_search(rng), self.phases.round_length
            anneal_in_rounds(local_search, self.cooling, length, self.run.incumbent, budget, self.after_round)

    def polish(self, budget: Budget, rng: Generator) -> None:
        if not budget.exhausted():
            cooling = Annealing(*(each * self.cooling.last for each in self.phases.polish_temperatures))
            anneal(self.local_search(rng), cooling, self.run.incumbent, budget)

    def warm_up(self, share: float = 0.2, threads: int = 0) -> None:
        self.on_threads(self.search, self.warm_up_budget(share), threads)

    def warm_up_budget(self, share: float = 0.2) -> Budget:
        seconds, iterations = self.phases.warm_up_seconds, self.phases.warm_up_iterations
        return self.run.budget.phase(share, at_most=seconds, iterations=iterations)

    def polisher(self, rng: Generator) -> Callable[[S], S]:
        local_search = cast(Restartable[S], self.local_search(rng))

        def polish(solution: S) -> S:
            local_search.restart(solution)
            local_search.advance(_STEPS_TO_POLISH, self.cooling.last)
            return min(solution, local_search.best(), key=lambda each: (not each.feasible, each.cost))

        return polish

    def acceptance_cooling(self) -> Annealing:
        return self.cooling


class Restartable(Protocol[S]):
    def restart(self, solution: S) -> None: ...

    def advance(self, iterations: int, temperature: float) -> None: ...

    def current(self) -> S: ...

    def best(self) -> S: ...


def random_walk(local_search: Restartable[S], temperature: float, steps: int, solution: S, _: Generator) -> S:
    """A shake: a few moves of the local search, of which nearly all are accepted."""
    local_search.restart(solution)
    local_search.advance(steps, temperature)
    return local_search.current()


def idle_run() -> Run[Any]:
    """Without limits, for compiling kernels on a trivial instance."""
    budget = Budget()
    return Run(budget, Incumbent(budget), np.random.default_rng(0))
