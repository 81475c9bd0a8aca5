"""Operators that rebuild part of a roster exactly: with the MIP, or by a dive in column generation."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.roster.workbench import Workbench
from shiftroute.matheuristics.roster.branching import LineBranching
from shiftroute.matheuristics.roster.neighbourhoods import NEIGHBOURHOODS, Neighbourhood
from shiftroute.matheuristics.roster.parameters import RepairParameters
from shiftroute.matheuristics.roster.relaxation import Relaxation
from shiftroute.models.columns.diving import dive
from shiftroute.models.columns.master import Master
from shiftroute.models.door import solve_repair
from shiftroute.models.job import deferred
from shiftroute.models.roster.part import Draft, part_of
from shiftroute.problems.arrays import Flags
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes, Choice

# (roster, free cells) -> new lines if any were found, and the share of its limit that the repair took
Repair = Callable[[Roster, Flags], tuple[Draft | None, float]]

_CORRIDOR = (4, 2)
_ROUNDS_A_DECISION = 5
_FIRST_ROUNDS = 40


class Repairer:
    """One thread's exact operators."""

    def __init__(
        self,
        bench: Workbench,
        relaxation: Relaxation,
        parameters: RepairParameters,
        budget: Budget,
        rng: Generator,
    ) -> None:
        self._bench, self._relaxation, self._parameters, self._budget = bench, relaxation, parameters, budget
        self._walker, self._pricer = bench.walker(rng), bench.pricer()

    def operators(self) -> list[Operator[Roster]]:
        tables, kind = self._bench.tables, self._parameters.repair
        repairs: dict[str, Repair] = {"mip": self._by_mip, "dive": self._by_dive}
        if kind != "both" or tables.weights.headcount:
            del repairs["mip" if kind == "dive" else "dive"]
        return [
            Operator(f"{how}-{name}", partial(self._repair, choose, repair, self._first_size()))
            for how, repair in repairs.items()
            for name, choose in NEIGHBOURHOODS.items()
        ]

    def axes(self) -> Axes:
        tables = self._bench.tables
        return {"employee": [each.id for each in tables.instance.employees], "day": range(tables.days)}

    def custom(self, name: str, choose: Choice[Roster]) -> Operator[Roster]:
        def cells(roster: Roster, _: object, size: int, rng: Generator) -> Flags:
            free = np.zeros(roster.shifts.shape, dtype=bool)
            free[tuple(choose(roster, size, rng).T)] = True
            return free

        dives = self._parameters.repair == "dive" and not self._bench.tables.weights.headcount
        repair = self._by_dive if dives else self._by_mip
        return Operator(name, partial(self._repair, cells, repair, self._first_size()))

    def _first_size(self) -> AdaptiveSize:
        tables = self._bench.tables
        return AdaptiveSize(self._parameters.free_cells, 2, max(2, tables.staff * tables.days))

    def _repair(
        self, choose: Neighbourhood, repair: Repair, size: AdaptiveSize, roster: Roster, rng: Generator
    ) -> Roster | None:
        free = choose(roster, self._relaxation.disagreement(roster), int(size), rng)
        if not free.any():
            return None
        draft, used = repair(roster, free)
        size.adapt(used)
        repaired = draft and self._walker.load(*draft.laid_over(roster))
        return repaired if repaired and repaired.feasible else None

    def _by_mip(self, roster: Roster, free: Flags) -> tuple[Draft | None, float]:
        build = deferred("roster.formulation:formulate", part_of(roster, free))
        limits = self._parameters.repair_seconds, self._parameters.repair_nodes
        return solve_repair(build, self._bench.run.solver, *limits, self._budget)

    def _by_dive(self, roster: Roster, free: Flags) -> tuple[Draft | None, float]:
        tables, parameters = roster.tables, self._parameters
        budget = self._budget.phase(at_most=parameters.repair_seconds, iterations=parameters.repair_nodes)
        # Past its limit a dive is too large, but worth finishing.
        allowed = self._budget.phase(at_most=3 * parameters.repair_seconds, iterations=0)
        lines = LineBranching(self._pricer, roster, free, _CORRIDOR, allowed)
        present = lines.present_lines()
        value = present.cost.sum() + lines.rows.penalty(present.activity(len(lines.rows.least)))
        columns = dive(
            Master(lines.rows, lines.blocks, present),
            lines,
            lines.duals_from(*self._relaxation.prices),
            allowed,
            rounds=(_FIRST_ROUNDS, _ROUNDS_A_DECISION),
            cutoff=value - (1 - 1e-3 if tables.whole_costs else 1e-4 * tables.grain),
        )
        budget.spent = allowed.spent
        return columns and lines.draft(columns), budget.progress()
