"""The rostering heuristic: a valid line for everybody, and then rounds of an augmented Lagrangian."""

from collections.abc import Callable
from functools import cache, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.errors import quote, some
from shiftroute.heuristics.driver import Driver
from shiftroute.heuristics.roster.construction import first_lines, mend_lines, without_a_path
from shiftroute.heuristics.roster.kernels.building import new_ward
from shiftroute.heuristics.roster.local_search import RIGID, Walker
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.heuristics.roster.pricing.pricer import Pricer
from shiftroute.heuristics.roster.rounds import Rounds
from shiftroute.heuristics.roster.warm_start import allowed_cells, clashing_pins
from shiftroute.notices import warn
from shiftroute.problems.roster import Employee, Instance, Shift
from shiftroute.problems.roster.arrays import Tables
from shiftroute.problems.roster.diagnosis import contradictions, reversed_runs
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing
from shiftroute.search.budget import Budget
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

Filler = Callable[[Walker, Budget, Generator], None]

_NO_LINE_YET = "not every line was valid when the run ended; give it longer, or let `auto` test the rules"
_LEAST_SECONDS_TO_MEND = 1.0
# Random moves tried for each cell of the roster.
_SHAKES = (0.5, 2, 8, 32)


def smallest_walker() -> Walker:
    instance = Instance(
        days=1, shifts=(Shift(id="day", minutes=1),), employees=(Employee(id="one"),), demand=()
    )
    tables = Tables(instance)
    return Walker(tables, *new_ward(tables), np.random.default_rng(0))


@cache
def exercise_kernels() -> None:
    walker = smallest_walker()
    walker.rebuild(np.arange(1), Scope(0, 1, 1, 1), worsening=0)
    walker.anneal(1, 1.0)
    walker.restart(walker.best())
    Pricer(walker.tables, walker.ward, walker.graphs).unrestricted(np.arange(1), walker.sheet.worth, Budget())


class Workbench(Driver[Instance, SearchParameters, Roster]):
    precompile = staticmethod(exercise_kernels)

    def __init__(self, tables: Tables, run: Run[Roster], parameters: SearchParameters) -> None:
        self.tables, self.run = tables, run
        self._ward, self._graphs = new_ward(tables)
        self.builder, self._rounds = self.walker(), Rounds(tables, run.board, parameters, self.walker)

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Roster], parameters: SearchParameters | None = None
    ) -> Self | None:
        tables = Tables(instance, run.anchor)
        for doubt in reversed_runs(tables):
            warn(doubt)
        if reasons := (run.anchor and clashing_pins(tables, run.anchor.bookings)) or contradictions(tables):
            run.board.notes += reasons[:-1]
            run.board.prove_infeasible(reasons[-1])
            return None
        return cls(tables, run, parameters or SearchParameters())

    def search(self, budget: Budget, rng: Generator) -> None:
        if not budget.exhausted():
            self._rounds.search(self.best, budget, rng)

    def improve(self) -> None:
        if self.keep_mending():
            super().improve()

    def warm_up(self, rng: Generator | None = None) -> None:
        self._rounds.warm_up(self.best, self.run.budget, rng or self.run.rng)

    def shakes(self, rng: Generator) -> list[Operator[Roster]]:
        return shakes_by_strength(partial(_shake, self.walker(rng)), _SHAKES)

    def acceptance_cooling(self) -> Annealing:
        return Annealing(5 * self.tables.grain, 0.2 * self.tables.grain)

    def walker(self, rng: Generator | None = None) -> Walker:
        return Walker(self.tables, self._ward, self._graphs, rng or self.run.rng)

    def pricer(self) -> Pricer:
        return Pricer(self.tables, self._ward, self._graphs)

    def keep_mending(self) -> bool:
        """Whether a valid roster is found within the budget."""
        budget = self.run.budget
        while not self.best.feasible and not budget.exhausted():
            mend_lines(self.builder, budget, self.run.rng)
            budget.spent += self.tables.staff
            self.run.board.offer(self.builder.best(), "construction")
        if not self.best.feasible:
            self.run.board.notes.append(_NO_LINE_YET)
        return self.best.feasible

    def construct(self, fill: Filler | None = None) -> None:
        """The roster may be in breach. `fill` may fill it in part, before its lines are completed."""
        run, builder = self.run, self.builder
        if former := self.tables.former:
            run.board.offer(builder.load(*allowed_cells(self.tables, former)), "start")
            if self.best.feasible:
                return
        # A run should not end with no plan, so only Ctrl-C cuts the first tries short.
        unhurried = Budget(halt=run.budget.halt)
        # Cells that lack more people pull harder. No aims are set, so half-built headcounts are ignored.
        if not former:
            builder.steer(1 / max(1, self.tables.demand.max()), aiming=True)
        if fill and not former:
            fill(builder, run.budget, run.rng)
        first_lines(builder, unhurried, run.rng, everybody=not (fill or former))
        # One line in breach leaves the run with no plan, so mending may take as long again.
        budget = run.budget.to_construct(max(_LEAST_SECONDS_TO_MEND, unhurried.elapsed()), share=1)
        mend_lines(builder, budget, run.rng)
        builder.steer(RIGID, aiming=False)
        run.board.offer(builder.best(), "start" if former else "construction")
        in_breach = builder.in_breach()
        if hopeless := without_a_path(self.pricer(), in_breach, budget) if in_breach else []:
            self.prove_no_line(hopeless)

    def prove_no_line(self, employees: list[int]) -> None:
        names = some([quote(self.tables.terms[each].id) for each in employees])
        self.run.board.prove_infeasible(f"no line keeps all the rules of {names}")


def _shake(walker: Walker, moves_a_cell: float, roster: Roster, _: Generator) -> Roster:
    """Random moves, at a temperature that passes a request or two but seldom a loss of cover."""
    walker.restart(roster)
    walker.anneal(min(10**6, int(np.ceil(moves_a_cell * roster.shifts.size))), roster.tables.grain)
    return walker.current()
