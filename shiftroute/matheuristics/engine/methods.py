"""The start of every matheuristic, and the methods `lns-mip` and `vns-mip`."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.matheuristics.engine.parameters import RepairSettings, options_of
from shiftroute.matheuristics.engine.repair import MipRepair
from shiftroute.matheuristics.engine.side_rows import while_infeasible
from shiftroute.models.solver_process.client import prestart, require_known_options
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.acceptance import acceptance_named, no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.moves import Mover
from shiftroute.search.operators import Operator
from shiftroute.search.plugins import Plugins
from shiftroute.search.protocols import Bounds, Heuristic, MipLimits, Subproblems
from shiftroute.search.run import Run
from shiftroute.search.vns import vns

Instance = TypeVar("Instance")
H = TypeVar("H", bound=Heuristic[Any])
B = TypeVar("B", bound=Bounds)
R = TypeVar("R", bound=RepairSettings)

# (the heuristic, the repairs, their budget, random numbers)
Loop = Callable[[Any, list[Operator[Any]], Budget, Generator], None]

_COMPILED_SHARE, _SHARE_TO_REFUTE = 0.8, 0.5
# Annealing needs long runs, so the two searches take turns seldom.
_SECONDS_A_TURN, _MOST_TURNS = 30, 4
_ITERATIONS_A_REPAIR = 20


@dataclass(frozen=True, kw_only=True)
class Engine(Generic[Instance, H, B, R]):
    """A problem's heuristic `H`, bounds `B` and subproblems, with the parameters `R` of its repairs."""

    prepare: Callable[[Instance, Run[Any], Any], H | None]
    bounds: Callable[[H], B]
    subproblems: Callable[[H, B, R, Generator], Subproblems[Any, Any]]
    precompile: Callable[[], None]
    precompile_repairs: Callable[[], None] | None = None
    """In place of `precompile`, if `lns-mip` and `vns-mip` need fewer kernels."""
    relaxation_share: float = 0.15
    """Of the time that `lns-mip` and `vns-mip` have left."""
    relaxes_first: bool = True
    """False if the relaxation takes its first multipliers from the incumbent, and so follows the warm-up."""
    relaxes_with_repairs: bool = False
    """Whether one thread works on it once the repairs begin, from the multipliers of the compiled search."""
    needs_solver: Callable[[R], bool] = lambda _: True
    """Whether repairs with these parameters call a MIP solver, whose processes then start early."""
    refute: Callable[[B, Budget], None] | None = None
    """Tries to prove that no plan keeps the side rows."""
    draws: int = 4
    """How often a descent tries each neighbourhood. They are random, so one failure says little."""

    def start(
        self, instance: Instance, parameters: Parameters, run: Run[Any], solvers: int = 0
    ) -> tuple[H, B] | None:
        """Gives the run an incumbent and a bound, and starts so many solver processes. None if it is over."""
        compile_first(self.precompile, run.budget)
        return self._start(instance, parameters, run, solvers)

    def lns_mip(self, instance: Instance, parameters: R, run: Run[Any]) -> None:
        def loop(heuristic: H, repairs: list[Operator[Any]], budget: Budget, rng: Generator) -> None:
            rule = getattr(parameters, "acceptance", "no-worse")
            accept = run.plugins.accept or acceptance_named(rule, heuristic.acceptance_cooling())
            lns(repairs, run.incumbent, budget, rng, accept)

        self._alternate(loop, instance, parameters, run)

    def vns_mip(self, instance: Instance, parameters: R, run: Run[Any]) -> None:
        def loop(heuristic: H, repairs: list[Operator[Any]], budget: Budget, rng: Generator) -> None:
            accept = run.plugins.accept or no_worse
            vns(heuristic.shakes(rng), repairs * self.draws, run.incumbent, budget, rng, accept)

        self._alternate(loop, instance, parameters, run)

    def repairs(
        self, heuristic: H, bounds: B, parameters: R, budget: Budget, rng: Generator
    ) -> list[Operator[Any]]:
        """One thread's operators, a user's included."""
        run = heuristic.run
        polishes = (
            _compiled_share(parameters, run.plugins) > 0 if parameters.polish is None else parameters.polish
        )
        repair = MipRepair(
            self.subproblems(heuristic, bounds, parameters, rng),
            _limits(parameters, run.solver, budget),
            run.incumbent.tolerance,
            Mover(parameters.moves),
            heuristic.polisher(rng) if polishes else None,
        )
        return repair.operators(run.plugins, parameters.neighbourhoods)

    def _alternate(self, loop: Loop, instance: Instance, parameters: R, run: Run[Any]) -> None:
        """The compiled search and the repairs take turns, each on all threads and from the incumbent."""
        if not (started := self._start_repairs(instance, parameters, run)):
            return
        (heuristic, bounds), share = started, _compiled_share(parameters, run.plugins)
        heuristic.pools_every_batch = True

        def repair(budget: Budget, rng: Generator) -> None:
            if repairs := self.repairs(heuristic, bounds, parameters, budget, rng):
                loop(heuristic, repairs, budget, rng)

        def relax_then_repair(budget: Budget, rng: Generator) -> None:
            may_be_infeasible = run.side or not (run.incumbent.solution and run.incumbent.solution.feasible)
            if may_be_infeasible and self.refute and to_refute.acquire(blocking=False):
                self.refute(bounds, while_infeasible(run, budget.phase(_SHARE_TO_REFUTE)))
            if to_relax.acquire(blocking=False):
                self._relax(bounds, run, 0.0)
            repair(budget.phase(), rng)

        to_relax, to_refute = threading.Semaphore(self.relaxes_with_repairs), threading.Semaphore(bool(share))
        for turns_left in range(_turns(run.budget) if share else 1, 0, -1):
            turn = run.budget.phase(1 / turns_left)
            if share:
                count = round(_ITERATIONS_A_REPAIR * (turn.iterations or 0) * share / (1 - share))
                heuristic.on_threads(heuristic.search, turn.phase(share, iterations=count))
            run.on_all_threads(relax_then_repair, turn.phase())

    def _relax(self, bounds: B, run: Run[Any], compiled_share: float) -> None:
        """It guides the repairs, so it gets less time where they do."""
        if self.relaxation_share:
            bounds.relaxation(run.budget.phase(self.relaxation_share * (1 - 0.75 * compiled_share)))

    def _start(
        self, instance: Instance, parameters: object, run: Run[Any], solvers: int
    ) -> tuple[H, B] | None:
        if not (heuristic := self.prepare(instance, run, parameters)):
            return None
        prestart(solvers)
        run.incumbent.tally.lap()
        heuristic.construct()
        if run.incumbent.proven_infeasible or not (bounds := self.bounds(heuristic)).quick():
            return None
        return None if run.budget.out_of_time() else (heuristic, bounds)

    def _start_repairs(self, instance: Instance, parameters: R, run: Run[Any]) -> tuple[H, B] | None:
        compile_first(self.precompile_repairs or self.precompile, run.budget)
        if started := self._start(instance, parameters, run, run.threads * self.needs_solver(parameters)):
            heuristic, bounds = started
            if parameters.neighbourhoods is not None:  # a wrong choice is refused before time is spent
                self.repairs(heuristic, bounds, parameters, run.budget, np.random.default_rng(0))
            require_known_options(_limits(parameters, run.solver, run.budget))
            share = _compiled_share(parameters, run.plugins)
            warms_up = parameters.initial == "heuristic" and (run.budget.counted or not share)
            if warms_up and not self.relaxes_first:
                heuristic.warm_up()
            if not self.relaxes_with_repairs:
                self._relax(bounds, run, share)
            if warms_up and self.relaxes_first:
                heuristic.warm_up()
        return started


def _limits(parameters: RepairSettings, solver: str, budget: Budget) -> MipLimits:
    options = options_of(parameters.solver_options)
    return MipLimits(solver, parameters.repair_seconds, parameters.repair_nodes, budget, options)


def _turns(budget: Budget) -> int:
    return 1 if budget.counted else min(1 + int(budget.seconds / _SECONDS_A_TURN), _MOST_TURNS)


def _compiled_share(parameters: RepairSettings, plugins: Plugins) -> float:
    """Whoever brings an operator wants to see it at work, so there is then none by default."""
    if parameters.compiled_share is None:
        return _COMPILED_SHARE * (
            parameters.initial == "heuristic" and not (plugins.destroy or plugins.repair or plugins.accept)
        )
    return parameters.compiled_share
