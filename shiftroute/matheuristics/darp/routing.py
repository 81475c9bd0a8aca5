"""OR-Tools at work: on a whole instance, on groups of a plan's routes, and as the method `ortools`."""

from collections.abc import Callable, Sequence

from numpy.random import Generator

from shiftroute.heuristics.darp.heuristic import Workbench
from shiftroute.heuristics.darp.parameters import RoutingParameters
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.matheuristics.darp.groups import Group
from shiftroute.models.job import Errand
from shiftroute.models.solver_process.client import prestart, run_errand
from shiftroute.problems.darp import Instance
from shiftroute.problems.darp.arrays import Route, Tables
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.run import Run

# OR-Tools' first plan takes seconds at half this size, and its matrices grow with the square of it.
MOST_REQUESTS_ROUTED = 400
TO_A_LOCAL_OPTIMUM = RoutingParameters(metaheuristic="greedy-descent")
_GROUP_SIZE = 30
_GROUP_SECONDS = 0.5
_GROUP_SOLUTIONS = 10


def ortools(instance: Instance, parameters: RoutingParameters, run: Run[Solution]) -> None:
    prestart(1)
    if not (bench := Workbench.open(instance, run, Workbench.precompile)):
        return
    if bench.tables.requests <= MOST_REQUESTS_ROUTED:
        if bench.tables.roads.lacks_legs:  # OR-Tools inserts one request at a time, and each may need company
            bench.construct()
        start = run.board.best.routes if run.board.best else ()
        Router(bench, parameters, run.budget.phase(), run.rng).route_all(start)
        return
    run.board.notes.append(
        f"past {MOST_REQUESTS_ROUTED} requests, OR-Tools improves groups of the routes of a greedy plan"
    )
    bench.construct()
    budget = run.budget.phase()
    lns([Router(bench, parameters, budget, run.rng).operator()], run.board, budget, run.rng)


class Router:
    """One thread's use of OR-Tools. In a counted run, each of its solutions is an iteration."""

    def __init__(
        self, bench: Workbench, parameters: RoutingParameters, budget: Budget, rng: Generator
    ) -> None:
        self._bench, self._parameters, self._budget, self._rng = bench, parameters, budget, rng
        self._garage = bench.garage(rng)

    def route_all(self, start: Sequence[Route]) -> None:
        """Offers each plan as it appears. OR-Tools has no seed, so the requests are shuffled instead."""
        tables = self._bench.tables
        shuffled = Group.of(tables, self._rng.permutation(tables.requests), tables.limits.vehicles, start)

        def on_routes(routes: list[Route]) -> None:
            if solution := self._garage.adopt(shuffled.whole_plan(routes)):
                self._bench.pool.add(solution)
                self._bench.run.board.offer(solution, "ortools")

        self._route(shuffled.tables, shuffled.routes, self._budget, on_routes)

    def operator(self) -> Operator[Solution]:
        return Operator("ortools-groups", self._route_group)

    def _route_group(self, solution: Solution, rng: Generator) -> Solution | None:
        related = self._bench.mix.neighbours[rng.integers(solution.tables.requests)].tolist()
        group, found = Group.around(solution, related, _GROUP_SIZE), list[list[Route]]()
        budget = self._budget.phase(at_most=_GROUP_SECONDS, iterations=_GROUP_SOLUTIONS)
        self._route(group.tables, group.routes, budget, found.append)
        if improved := found and self._garage.adopt(group.whole_plan(found[-1])):
            self._bench.pool.add(improved)
        return improved or None

    def _route(
        self, tables: Tables, start: Sequence[Route], budget: Budget, on_routes: Callable[[list[Route]], None]
    ) -> None:
        arguments = (tables, start, self._parameters, budget.iterations)
        run_errand(Errand("heuristics.darp.routing:route", arguments, "OR-Tools"), budget, on_routes)
