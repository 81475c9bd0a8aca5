"""The start of every matheuristic, and the methods `lns-mip` and `vns-mip`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.matheuristics.engine.parameters import RepairSettings
from shiftroute.matheuristics.engine.repair import MipRepair
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.acceptance import acceptance_named, no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.protocols import Bounds, Heuristic, MipLimits, Subproblems
from shiftroute.search.run import Run
from shiftroute.search.vns import vns

Instance = TypeVar("Instance")
H = TypeVar("H", bound=Heuristic[Any])
B = TypeVar("B", bound=Bounds)
R = TypeVar("R", bound=RepairSettings)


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
    needs_solver: Callable[[R], bool] = lambda _: True
    """Whether repairs with these parameters call a MIP solver, whose processes then start early."""
    draws: int = 4
    """How often a descent tries each neighbourhood. They are random, so one failure says little."""

    def start(
        self, instance: Instance, parameters: Parameters, run: Run[Any], solvers: int = 0
    ) -> tuple[H, B] | None:
        """Gives the run an incumbent and a bound, and starts so many solver processes. None if it is over."""
        compile_first(self.precompile, run.budget)
        return self._start(instance, parameters, run, solvers)

    def lns_mip(self, instance: Instance, parameters: R, run: Run[Any]) -> None:
        def search(budget: Budget, rng: Generator) -> None:
            lns(self.repairs(heuristic, bounds, parameters, budget, rng), run.incumbent, budget, rng, accept)

        if started := self._start_repairs(instance, parameters, run):
            (heuristic, bounds), rule = started, getattr(parameters, "acceptance", "no-worse")
            accept = run.plugins.accept or acceptance_named(rule, heuristic.acceptance_cooling())
            run.on_all_threads(search, run.budget.phase())

    def vns_mip(self, instance: Instance, parameters: R, run: Run[Any]) -> None:
        def search(budget: Budget, rng: Generator) -> None:
            shakes, repairs = heuristic.shakes(rng), self.repairs(heuristic, bounds, parameters, budget, rng)
            vns(shakes, repairs * self.draws, run.incumbent, budget, rng, run.plugins.accept or no_worse)

        if started := self._start_repairs(instance, parameters, run):
            heuristic, bounds = started
            run.on_all_threads(search, run.budget.phase())

    def repairs(
        self, heuristic: H, bounds: B, parameters: R, budget: Budget, rng: Generator
    ) -> list[Operator[Any]]:
        """One thread's operators, a user's included."""
        limits = MipLimits(heuristic.run.solver, parameters.repair_seconds, parameters.repair_nodes, budget)
        return MipRepair(self.subproblems(heuristic, bounds, parameters, rng), limits).operators(
            heuristic.run.plugins
        )

    def _start(
        self, instance: Instance, parameters: object, run: Run[Any], solvers: int
    ) -> tuple[H, B] | None:
        if not (heuristic := self.prepare(instance, run, parameters)):
            return None
        prestart(solvers)
        heuristic.construct()
        if run.incumbent.proven_infeasible or not (bounds := self.bounds(heuristic)).quick():
            return None
        return None if run.budget.out_of_time() else (heuristic, bounds)

    def _start_repairs(self, instance: Instance, parameters: R, run: Run[Any]) -> tuple[H, B] | None:
        compile_first(self.precompile_repairs or self.precompile, run.budget)
        if started := self._start(instance, parameters, run, run.threads * self.needs_solver(parameters)):
            heuristic, bounds = started
            if parameters.initial == "heuristic" and not self.relaxes_first:
                heuristic.warm_up()
            if self.relaxation_share:
                bounds.relaxation(run.budget.phase(self.relaxation_share))
            if parameters.initial == "heuristic" and self.relaxes_first:
                heuristic.warm_up()
        return started
