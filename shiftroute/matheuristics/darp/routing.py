"""OR-Tools at work: on a whole instance, on groups of a plan's routes, and as the method `ortools`."""

from collections.abc import Callable, Mapping

from numpy.random import Generator

from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.parameters import RoutingParameters
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.matheuristics.darp.groups import Group
from shiftroute.models.job import Task
from shiftroute.models.solver_process.client import prestart, run_task
from shiftroute.problems.darp import Instance
from shiftroute.problems.darp.arrays import InstanceArrays, Route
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
    if not (heuristic := DarpHeuristic.open(instance, run, DarpHeuristic.precompile)):
        return
    if heuristic.arrays.requests <= MOST_REQUESTS_ROUTED:
        # OR-Tools inserts one request at a time, and each may need company.
        if heuristic.arrays.roads.lacks_legs or needs_a_start(heuristic.arrays):
            heuristic.construct()
        start = run.incumbent.solution.typed_routes if run.incumbent.solution else {}
        Router(heuristic, parameters, run.budget.phase(), run.rng).route_all(start)
        return
    run.incumbent.notes.append(
        f"past {MOST_REQUESTS_ROUTED} requests, OR-Tools improves groups of the routes of a greedy plan"
    )
    heuristic.construct()
    budget = run.budget.phase()
    lns([Router(heuristic, parameters, budget, run.rng).operator()], run.incumbent, budget, run.rng)


def needs_a_start(arrays: InstanceArrays) -> bool:
    """OR-Tools' insertion heuristics are blind to breaks, ties and a choice of layouts, and often fail."""
    has_ties = any(len(group) > 1 for group in arrays.tied)
    return has_ties or any(each.breaks or len(each.room) > 1 for each in arrays.types)


class Router:
    """One thread's use of OR-Tools. In a counted run, each of its solutions is an iteration."""

    def __init__(
        self, heuristic: DarpHeuristic, parameters: RoutingParameters, budget: Budget, rng: Generator
    ) -> None:
        self._heuristic, self._parameters, self._budget, self._rng = heuristic, parameters, budget, rng
        self._evaluator = heuristic.evaluator(rng)

    def route_all(self, start: Mapping[Route, int]) -> None:
        """Offers each plan as it appears. OR-Tools has no seed, so the requests are shuffled instead."""
        arrays = self._heuristic.arrays
        vehicles = [each.vehicles for each in arrays.types]
        shuffled = Group.of(arrays, self._rng.permutation(arrays.requests), vehicles, start)

        def on_routes(routes: list[Route]) -> None:
            if solution := self._evaluator.adopt(shuffled.whole_plan(routes)):
                self._heuristic.pool.add(solution)
                self._heuristic.run.incumbent.offer(solution, "ortools")

        self._route(shuffled.arrays, shuffled.routes, self._budget, on_routes)

    def operator(self) -> Operator[Solution]:
        return Operator("ortools-groups", self._route_group)

    def _route_group(self, solution: Solution, rng: Generator) -> Solution | None:
        related = self._heuristic.moves.neighbours[rng.integers(solution.arrays.requests)].tolist()
        group, found = Group.around(solution, related, _GROUP_SIZE), list[list[Route]]()
        budget = self._budget.phase(at_most=_GROUP_SECONDS, iterations=_GROUP_SOLUTIONS)
        self._route(group.arrays, group.routes, budget, found.append)
        if improved := found and self._evaluator.adopt(group.whole_plan(found[-1])):
            self._heuristic.pool.add(improved)
        return improved or None

    def _route(
        self,
        arrays: InstanceArrays,
        start: Mapping[Route, int],
        budget: Budget,
        on_routes: Callable[[list[Route]], None],
    ) -> None:
        arguments = (arrays, start, self._parameters, budget.iterations)
        run_task(Task("heuristics.darp.routing:route", arguments, "OR-Tools"), budget, on_routes)
