"""The rostering heuristic: a valid line for everybody, and then rounds of an augmented Lagrangian."""

from collections.abc import Callable
from functools import cache, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.errors import quote, some
from shiftroute.heuristics.driver import Driver
from shiftroute.heuristics.roster.augmented_lagrangian import MeanMultipliers
from shiftroute.heuristics.roster.construction import first_lines, repair_lines, without_a_path
from shiftroute.heuristics.roster.kernels.building import new_data
from shiftroute.heuristics.roster.kernels.data import RIGID
from shiftroute.heuristics.roster.local_search import RosterSearch
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.heuristics.roster.pricing.pricer import Pricer
from shiftroute.heuristics.roster.rounds import Rounds
from shiftroute.heuristics.roster.warm_start import allowed_cells, clashing_pins
from shiftroute.heuristics.side_rows import new_side_state, refresh
from shiftroute.notices import warn
from shiftroute.problems.roster import Employee, Instance, Shift
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.diagnosis import contradictions, reversed_runs
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing
from shiftroute.search.budget import Budget
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

Filler = Callable[[RosterSearch, Budget, Generator], None]

_NO_LINE_YET = "not every line was valid when the run ended; give it longer, or let `auto` test the rules"
_LEAST_SECONDS_TO_REPAIR = 1.0
# Random moves tried for each cell of the roster.
_MOVES_TO_POLISH, _MOVES_TO_REHEAT = 5, 100
# Of cover's. Stiffer side rows make their multipliers swing. Under general rules, cover is soft already.
_SIDE_WEIGHT, _RULE_WEIGHT = 0.1, 2.0
_SHAKES = (0.5, 2, 8, 32)


def smallest_search() -> RosterSearch:
    instance = Instance(
        days=1, shifts=(Shift(id="day", minutes=1),), employees=(Employee(id="one"),), demand=()
    )
    arrays = InstanceArrays(instance)
    return RosterSearch(arrays, *new_data(arrays), new_side_state(), np.random.default_rng(0))


@cache
def precompile_kernels() -> None:
    local_search = smallest_search()
    local_search.rebuild(np.arange(1), Scope(0, 1, 1, 1), worsening=0)
    local_search.anneal(1, 1.0)
    refresh(local_search.trial.side, 0.0, 1.0, 1.0)
    local_search.restart(local_search.best())
    Pricer(local_search.arrays, local_search.data, local_search.graphs).unrestricted(
        np.arange(1), local_search.state.worth, Budget()
    )


class RosterHeuristic(Driver[Instance, SearchParameters, Roster]):
    precompile = staticmethod(precompile_kernels)

    def __init__(self, arrays: InstanceArrays, run: Run[Roster], parameters: SearchParameters) -> None:
        self.arrays, self.run = arrays, run
        self._data, self._graphs = new_data(arrays)
        weight = (
            _SIDE_WEIGHT * arrays.unit
            if arrays.typical_cost is None
            else _RULE_WEIGHT * arrays.stiffness.max()
        )
        self._side = new_side_state(
            arrays.side, arrays.price.size, weight, arrays.prohibitive if arrays.side else 0
        )
        self.builder, self.multipliers = self.local_search(), MeanMultipliers()
        parameters = parameters if arrays.typical_cost is None else parameters.for_general_rules()
        self._rounds = Rounds(arrays, run.incumbent, parameters, self.local_search, self.multipliers)

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Roster], parameters: SearchParameters | None = None
    ) -> Self | None:
        arrays = InstanceArrays(instance, run.reference, run.side)
        for warning in reversed_runs(arrays):
            warn(warning)
        if reasons := (run.reference and clashing_pins(arrays, run.reference.bookings)) or contradictions(
            arrays
        ):
            run.incumbent.notes += reasons[:-1]
            run.incumbent.prove_infeasible(reasons[-1])
            return None
        return cls(arrays, run, parameters or SearchParameters())

    def search(self, budget: Budget, rng: Generator) -> None:
        if not budget.exhausted():
            self._rounds.search(self.best, budget, rng)

    def improve(self) -> None:
        if self.repair_until_feasible():
            super().improve()

    def warm_up(self, rng: Generator | None = None) -> None:
        self._rounds.warm_up(self.best, self.run.budget, rng or self.run.rng)

    def shakes(self, rng: Generator) -> list[Operator[Roster]]:
        return shakes_by_strength(partial(_shake, self.local_search(rng)), _SHAKES)

    def reheating(self, rng: Generator) -> Operator[Roster]:
        """A shake that is hot enough to change which days pay for their headcount."""
        return Operator("reheat", partial(_reheated, self.local_search(rng)))

    def polisher(self, rng: Generator) -> Callable[[Roster], Roster]:
        return partial(_polished, self.local_search(rng))

    def acceptance_cooling(self) -> Annealing:
        return Annealing(5 * self.arrays.grain, 0.2 * self.arrays.grain)

    def local_search(self, rng: Generator | None = None) -> RosterSearch:
        return RosterSearch(self.arrays, self._data, self._graphs, self._side, rng or self.run.rng)

    def pricer(self) -> Pricer:
        return Pricer(self.arrays, self._data, self._graphs)

    def repair_until_feasible(self) -> bool:
        """Whether every line becomes valid within the budget."""
        budget = self.run.budget
        while self.best.in_breach and not budget.exhausted():
            repair_lines(self.builder, budget, self.run.rng)
            budget.spent += self.arrays.staff
            self.run.incumbent.offer(self.builder.best(), "construction")
        if self.best.in_breach:
            self.run.incumbent.notes.append(_NO_LINE_YET)
        return not self.best.in_breach

    def construct(self, fill: Filler | None = None) -> None:
        """The roster may be in breach. `fill` may fill it in part, before its lines are completed."""
        run, builder = self.run, self.builder
        if reference := self.arrays.reference:
            run.incumbent.offer(builder.load(*allowed_cells(self.arrays, reference)), "start")
            if not self.best.in_breach:
                return
        # A run should not end with no plan, so only Ctrl-C cuts the first tries short.
        unhurried = Budget(halt=run.budget.halt)
        # The penalty grows with a cell's shortage. No targets are set, so half-built headcounts are ignored.
        if not reference:
            builder.set_penalty(1 / max(1, self.arrays.demand.max()), targeting=True)
        if fill and not reference:
            fill(builder, run.budget, run.rng)
        first_lines(builder, unhurried, run.rng, everybody=not (fill or reference))
        # One line in breach leaves the run with no plan, so repairing may take as long again.
        budget = run.budget.to_construct(max(_LEAST_SECONDS_TO_REPAIR, unhurried.elapsed()), share=1)
        repair_lines(builder, budget, run.rng)
        builder.set_penalty(RIGID, targeting=False)
        run.incumbent.offer(builder.best(), "start" if reference else "construction")
        in_breach = builder.in_breach()
        if hopeless := without_a_path(self.pricer(), in_breach, budget) if in_breach else []:
            self.prove_no_line(hopeless)

    def prove_no_line(self, employees: list[int]) -> None:
        names = some([quote(self.arrays.terms[each].id) for each in employees])
        self.run.incumbent.prove_infeasible(f"no line keeps all the rules of {names}")


def _shake(local_search: RosterSearch, moves_a_cell: float, roster: Roster, _: Generator) -> Roster:
    """Random moves, at a temperature that passes a request or two but seldom a loss of cover."""
    local_search.restart(roster)
    local_search.anneal(min(10**6, int(np.ceil(moves_a_cell * roster.shifts.size))), roster.arrays.grain)
    return local_search.current()


def _reheated(local_search: RosterSearch, roster: Roster, _: Generator) -> Roster:
    local_search.restart(roster)
    for temperature in roster.arrays.unit * np.geomspace(0.8, 0.03, 20):
        local_search.anneal(_MOVES_TO_REHEAT * roster.shifts.size, temperature)
    return local_search.current()


def _polished(local_search: RosterSearch, roster: Roster) -> Roster:
    local_search.restart(roster)
    local_search.anneal(min(10**5, _MOVES_TO_POLISH * roster.shifts.size), 0.1 * roster.arrays.grain)
    return local_search.best()
