"""What every rostering method starts with, and the method `heuristic`."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.errors import quote, some
from shiftroute.heuristics.compiling import compile_first
from shiftroute.heuristics.roster.construction import first_lines, mend_lines, without_a_path
from shiftroute.heuristics.roster.data import new_ward
from shiftroute.heuristics.roster.lines import Scope
from shiftroute.heuristics.roster.market import Annealer, Market, stiffening
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.walker import RIGID, Walker
from shiftroute.problems.roster import Employee, Instance, Plan, Shift
from shiftroute.problems.roster.diagnosis import contradictions, reversed_runs
from shiftroute.problems.roster.roster import Roster, grids_of
from shiftroute.problems.roster.tables import Tables
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

log = logging.getLogger("shiftroute")

_NO_LINE_YET = "not every line was valid when the run ended; give it longer, or let `auto` test the rules"
_LEAST_SECONDS_TO_MEND = 1.0
# Naming, checking and writing a large roster takes seconds, which are kept back from the search.
_SECONDS_A_CELL_TO_FINISH = 2e-5
# Prices start far from their level, which a stiff pull finds in few sweeps.
_SETTLING_STIFFNESS = 0.3
_SWEEPS_TO_SETTLE = 100
_SWEEPS_TO_WARM_UP = 300
_SWEEPS_TO_POLISH = 100


def heuristic(instance: Instance, parameters: SearchParameters, run: Run[Roster]) -> None:
    if (bench := Workbench.open(instance, parameters, run)) and bench.keep_mending():
        bench.on_all_threads(bench.search, run.budget)


class Workbench:
    """An instance made ready for search."""

    def __init__(self, tables: Tables, parameters: SearchParameters, run: Run[Roster]) -> None:
        self.tables, self.run, self._parameters = tables, run, parameters
        self._ward, self._graphs = new_ward(tables)
        self._stiffening = stiffening(tables, parameters)
        self.builder = self.walker()

    @classmethod
    def open(
        cls,
        instance: Instance,
        parameters: SearchParameters,
        run: Run[Roster],
        draft: Callable[[Walker, Budget, Generator], None] | None = None,
        exercise: Callable[[], None] | None = None,
    ) -> Self | None:
        """With a first roster on the scoreboard, which may be in breach. None if no valid one exists.

        `draft` may fill the roster in part, before its lines are completed. `exercise` compiles its kernels.
        """
        tables = Tables(instance)
        for doubt in reversed_runs(tables):
            log.warning(doubt)
            run.board.notes.append(doubt)
        if reasons := contradictions(tables):
            run.board.notes += reasons[:-1]
            run.board.prove_infeasible(reasons[-1])
            return None
        compile_first(exercise or exercise_kernels, run.budget)
        run.budget.seconds -= min(
            run.budget.seconds / 2, _SECONDS_A_CELL_TO_FINISH * tables.staff * tables.days
        )
        bench = cls(tables, parameters, run)
        return bench if bench._construct(draft) else None

    @property
    def best(self) -> Roster:
        assert self.run.board.best is not None
        return self.run.board.best

    def walker(self, rng: Generator | None = None) -> Walker:
        return Walker(self.tables, self._ward, self._graphs, rng or self.run.rng)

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

    def on_all_threads(self, work: Callable[[Budget, Generator], object], budget: Budget) -> None:
        self.run.side_by_side(
            [partial(work, replace(budget), rng) for rng in self.run.rng.spawn(self.run.threads)]
        )

    def search(self, budget: Budget, rng: Generator) -> None:
        """One thread's rounds of priced lines, from the best roster. Annealing polishes the best of each."""
        if budget.exhausted():
            return
        market, polisher = self._settled_market(budget, rng), self.walker(rng)
        polish = partial(self._polish, polisher, budget)
        length = self._parameters.round_length * self.tables.staff
        anneal_in_rounds(market, self._stiffening, length, self.run.board, budget.phase(0.98), polish)

    def warm_up(self, rng: Generator) -> None:
        """One short round, to give exact methods a good roster to start from."""
        budget = self.run.budget.phase(0.15, iterations=_SWEEPS_TO_WARM_UP * min(self.tables.staff, 50))
        if not budget.exhausted():
            market = self._settled_market(budget, rng)
            anneal(market, self._stiffening, self.run.board, self._sweeps(budget, 0.9, _SWEEPS_TO_WARM_UP))
            self._polish(market.walker, budget, market.best())

    def _settled_market(self, budget: Budget, rng: Generator) -> Market:
        walker = self.walker(rng)
        walker.restart(self.best)
        market, settling = (
            Market(walker, self._parameters, rng),
            self._sweeps(budget, 0.15, _SWEEPS_TO_SETTLE),
        )
        anneal(market, Annealing(_SETTLING_STIFFNESS, self._stiffening.first), self.run.board, settling)
        budget.spent += settling.spent
        market.reheat(self._stiffening.first)
        return market

    def _polish(self, walker: Walker, budget: Budget, roster: Roster) -> None:
        walker.restart(roster)
        cooling = Annealing(0.3 * self.tables.grain, 0.1 * self.tables.grain)
        anneal(Annealer(walker), cooling, self.run.board, self._sweeps(budget, 1, _SWEEPS_TO_POLISH))

    def _sweeps(self, budget: Budget, share: float, sweeps: int) -> Budget:
        """So many sweeps over the staff, or a share of the budget if that ends first."""
        return budget.phase(share).capped(sweeps * self.tables.staff)

    def _construct(self, draft: Callable[[Walker, Budget, Generator], None] | None) -> bool:
        run, builder = self.run, self.builder
        if isinstance(run.start, Plan):
            return run.board.offer(builder.load(*grids_of(self.tables, run.start)), "start")
        # A run should not end with no plan, so only Ctrl-C cuts the first tries short.
        unhurried = Budget(halt=run.budget.halt)
        # Cells that lack more people pull harder. No aims are set, so half-built headcounts are ignored.
        builder.steer(1 / max(1, self.tables.demand.max()), aiming=True)
        if draft:
            draft(builder, run.budget, run.rng)
        first_lines(builder, unhurried, run.rng, everybody=draft is None)
        budget = Budget(max(run.budget.seconds_left(), _LEAST_SECONDS_TO_MEND), halt=run.budget.halt)
        mend_lines(builder, budget, run.rng)
        builder.steer(RIGID, aiming=False)
        run.board.offer(builder.best(), "construction")
        if hopeless := without_a_path(builder, budget):
            self.prove_no_line(hopeless)
        return not hopeless

    def prove_no_line(self, employees: list[int]) -> None:
        names = some([quote(self.tables.terms[each].id) for each in employees])
        self.run.board.prove_infeasible(f"no line keeps all the rules of {names}")


def smallest_walker() -> Walker:
    instance = Instance(
        days=1, shifts=(Shift(id="day", minutes=1),), employees=(Employee(id="one"),), demand=()
    )
    tables = Tables(instance)
    return Walker(tables, *new_ward(tables), np.random.default_rng(0))


@cache
def exercise_kernels() -> None:
    """Calls every entry point once, so that all of them compile together."""
    walker = smallest_walker()
    walker.rebuild(np.arange(1), Scope(0, 1, 1, 1), worsening=0)
    walker.anneal(1, 1.0)
    walker.restart(walker.best())
    own = np.arange(1), walker.sheet.shifts, np.isinf(walker.tables.price), walker.tolls, walker.sheet.worth
    walker.price(*own, Scope(0, 1, 1, 1), walker.blank_lines(1))
