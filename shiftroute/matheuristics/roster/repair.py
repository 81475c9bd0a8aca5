"""Operators that rebuild part of a roster exactly: with the MIP, or by a dive in column generation."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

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
        size = AdaptiveSize(self._parameters.free_cells, 2, max(2, tables.staff * tables.days))
        return [
            Operator(f"{how}-{name}", partial(self._repair, choose, repair, replace(size)))
            for how, repair in repairs.items()
            for name, choose in NEIGHBOURHOODS.items()
        ]

    def _repair(
        self, choose: Neighbourhood, repair: Repair, size: AdaptiveSize, roster: Roster, rng: Generator
    ) -> Roster | None:
        draft, used = repair(roster, choose(roster, self._relaxation.disagreement(roster), int(size), rng))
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
