"""The dial-a-ride heuristic: cheapest insertion, and ruin and recreate under annealing."""

import math
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.fleet_minimisation import FleetSearch
from shiftroute.heuristics.darp.kernels.data import new_data
from shiftroute.heuristics.darp.kernels.ruin import MoveParameters, nearest_requests
from shiftroute.heuristics.darp.local_search import DarpSearch, RouteEvaluator
from shiftroute.heuristics.darp.parameters import FOR_A_MIXED_FLEET, FOR_A_TIGHT_FLEET, RuinParameters
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.warm_start import warm_start
from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run, random_walk
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp import Call, Fleet, Instance, Place, Plan, Request
from shiftroute.problems.darp.arcs import keeping_pins
from shiftroute.problems.darp.arrays import InstanceArrays, Route
from shiftroute.problems.darp.diagnosis import PARTIAL_PLAN, impossible_requests, tied_to_pins
from shiftroute.problems.darp.held_breaks import with_breaks_held
from shiftroute.problems.darp.reference import busy_until, clashes, with_reference
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal
from shiftroute.search.budget import Budget
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# A run should not end with no plan, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_REQUESTS_A_BATCH = 20
# Fleet minimisation takes at most this share of a search, and gives up after this share of that in vain.
_MOST_FOR_THE_FLEET, _PATIENCE = 0.55, 0.5
_ROUTES_WORTH_A_VEHICLE = 2.0
_POOLED_ROUTES = 20_000
_SHARE_OF_A_LEG_TO_REPLAN = 0.4


@cache
def precompile_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    heuristic = smallest_heuristic()
    heuristic.construct()
    heuristic.local_search(heuristic.run.rng).advance(1, 1.0)
    heuristic.best.plan()


class DarpHeuristic(MultiStartAnnealing[Instance, RuinParameters, Solution]):
    precompile = staticmethod(precompile_kernels)

    def __init__(self, arrays: InstanceArrays, run: Run[Solution], ruin: RuinParameters) -> None:
        self.arrays, self.run, self._ruin = arrays, run, ruin
        self.data, self._has_minimised_fleet = new_data(arrays), False
        self.pool = RoutePool[Solution, Route](_POOLED_ROUTES, lambda solution: solution.routes)

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: RuinParameters | None = None
    ) -> Self | None:
        arrays = InstanceArrays.of(with_breaks_held(instance, run.reference), busy_until(run.reference))
        if not arrays.requests:
            run.incumbent.offer(Solution(arrays, new_data(arrays), (), (), 0.0), "construction")
            run.incumbent.prove(0.0, "no requests")
            return None
        reasons = impossible_requests(arrays)
        advice = [PARTIAL_PLAN] * bool(reasons and not arrays.optional.any())
        if run.reference:
            arrays = with_reference(arrays, run.reference)
        if not reasons and (reasons := clashes(arrays)):
            advice = tied_to_pins(arrays, range(arrays.requests))
        if reasons:
            for reason in reasons:
                run.incumbent.prove_infeasible(reason)
            run.incumbent.notes += advice
            return None
        heuristic = cls(arrays, run, parameters or RuinParameters())
        if run.reference:
            heuristic._repair(run.reference)
        return heuristic

    def _repair(self, reference: ReferencePlan[Plan]) -> None:
        evaluator = self.evaluator(self.run.rng)
        complete = partial(self._completed, evaluator, self._time_to_construct())
        self.run.incumbent.offer(warm_start(evaluator, reference, complete), "start")

    @cached_property
    def arcs(self) -> Flags:
        """Those that a plan may use. The kernels have more, as they pass through plans with broken links."""
        return keeping_pins(self.arrays, self.data.arcs)

    def evaluator(self, rng: Generator) -> RouteEvaluator:
        return RouteEvaluator(self.arrays, self.data, rng)

    def local_search(self, rng: Generator) -> DarpSearch:
        local_search = DarpSearch(self.best, self.moves, self._ruin.blink, rng)
        local_search.on_batch = self.pool.add if self.pools_every_batch else None
        return local_search

    def construct(self) -> None:
        """A first plan from nothing, unless the search must stay near the previous one."""
        if not (self.run.reference and self.run.reference.binds):
            first = self._completed(self.evaluator(self.run.rng), self._time_to_construct(), [], [])
            self.run.incumbent.offer(first, "construction")

    def _time_to_construct(self) -> Budget:
        return self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)

    def _completed(
        self, evaluator: RouteEvaluator, budget: Budget, routes: list[Route], kinds: list[int]
    ) -> Solution:
        """Cheapest insertion, by priority and time. If time runs out, like vehicles take one each."""
        arrays = self.arrays
        evaluator.load(routes, kinds)
        waiting = evaluator.current().left_out
        waiting = waiting[np.lexsort(((arrays.earliest + arrays.latest)[waiting], -arrays.penalty[waiting]))]
        while len(waiting) and not budget.out_of_time():
            evaluator.insert(waiting[:_REQUESTS_A_BATCH])
            waiting = waiting[_REQUESTS_A_BATCH:]
        if not len(waiting):
            evaluator.insert_together()
        if len(arrays.types) == 1:
            alone = evaluator.direct_tours(waiting[~arrays.optional[waiting]])
            evaluator.load([*evaluator.current().routes, *alone][: arrays.limits.vehicles])
        return evaluator.current()

    def on_threads(self, work: Callable[[Budget, Generator], None], budget: Budget, count: int = 0) -> None:
        if self.minimise_fleet(budget):
            budget = budget.phase()
        super().on_threads(work, budget, count)

    def minimise_fleet(self, budget: Budget) -> bool:
        """Once in a run, on all threads, while it goes on saving vehicles. False if it is not due."""
        if self._has_minimised_fleet or not self._fleet_comes_first:
            return False
        self._has_minimised_fleet, whole = True, budget.phase(_MOST_FOR_THE_FLEET)

        def minimise(own: Budget, rng: Generator) -> None:
            search = FleetSearch(self.run.incumbent, self.moves, self._ruin.blink, rng)
            seconds, steps = _PATIENCE * own.seconds, math.ceil(_PATIENCE * (own.iterations or 0))
            vehicles = math.inf
            while len(self.best.routes) < vehicles and not own.exhausted():
                vehicles, attempt = len(self.best.routes), own.phase(at_most=seconds, iterations=steps)
                attempt = attempt.until(partial(self._has_fewer_routes, vehicles))
                anneal(search, self.cooling, self.run.incumbent, attempt)
                own.spent += attempt.spent

        super().on_threads(minimise, whole)
        budget.spent += whole.iterations or 0
        return True

    def _has_fewer_routes(self, count: float) -> bool:
        return len(self.best.routes) < count

    @property
    def _fleet_comes_first(self) -> bool:
        """Annealing saves a vehicle only by chance, which will not do if one costs more than its route."""
        arrays, best = self.arrays, self.best
        if arrays.optional.any() or arrays.charges is not None or not best.feasible or len(best.routes) < 2:
            return False
        vehicles = sum(arrays.types[kind].fixed_cost for kind in best.kinds)
        return arrays.limits.fixed_cost > _ROUTES_WORTH_A_VEHICLE * (best.cost - vehicles) / len(best.routes)

    def after_round(self, solution: Solution) -> None:
        self.pool.add(solution)

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(partial(_shake, self.local_search(rng)))

    @property
    def phases(self) -> Phases:
        count = self.arrays.requests
        return Phases(
            round_length=self._ruin.round_length * count,
            polish_share=0.06,
            polish_temperatures=(1.5, 0.2),
            warm_up_seconds=0.05 + 0.0003 * count**2,
            warm_up_iterations=100 * min(count, 100),
        )

    @cached_property
    def _scaled(self) -> RuinParameters:
        if self.run.incumbent.solution and self._fleet_comes_first:
            return self._ruin.scaled(FOR_A_TIGHT_FLEET)
        return self._ruin.scaled(FOR_A_MIXED_FLEET) if len(self.arrays.types) > 1 else self._ruin

    @cached_property
    def moves(self) -> MoveParameters:
        ruin = self._scaled
        smallest = min(ruin.min_removed, max(1, self.arrays.requests // 4))
        return MoveParameters(
            nearest_requests(self.arrays), smallest, ruin.max_removed, ruin.string, ruin.tail_swaps
        )

    @cached_property
    def cooling(self) -> Annealing:
        """Temperatures from a first plan's own costs, so that no unit or scale of cost needs tuning for."""
        first, arrays = self.best, self.arrays
        serving = first.routes_cost - float(np.sum(arrays.charge(*first.arcs())))
        legs = max(1, sum(len(route) + 1 for route in first.routes))
        on_the_road = serving - sum(arrays.types[kind].fixed_cost for kind in first.kinds)
        # Where travel and waiting are free, the vehicles set the scale.
        leg = (on_the_road if on_the_road > 1e-6 * serving else serving) / legs
        leg = leg if leg > 1e-12 else 1.0
        # Under a change cost, it must be hot enough to try a change, and cool enough to find the way back.
        change = float(arrays.reference.change_cost.max()) if arrays.reference else 0.0
        unit = max(change, _SHARE_OF_A_LEG_TO_REPLAN * leg) if change else leg
        return Annealing(
            self._scaled.first_temperature * unit, self._scaled.last_temperature * min(unit, leg)
        )


def _shake(local_search: DarpSearch, steps: int, solution: Solution, rng: Generator) -> Solution:
    """At any cost, short of losing a request or a pin."""
    shaken = random_walk(local_search, np.inf, steps, solution, rng)
    harmed = len(shaken.left_out) > len(solution.left_out) or len(shaken.unpinned) > len(solution.unpinned)
    return solution if harmed else shaken


def smallest_heuristic() -> DarpHeuristic:
    """One ride, to compile the kernels on."""
    call = Call(place="here")
    instance = Instance(
        places=(Place(id="here", x=0, y=0),),
        fleet=Fleet(depot="here"),
        requests=(Request(id="ride", pickup=call, delivery=call),),
    )
    return DarpHeuristic(InstanceArrays.of(instance), idle_run(), RuinParameters())
