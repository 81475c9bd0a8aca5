"""Roster subproblems: freed cells, optimised by the MIP or by a dive in column generation."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.engine.whole_model import WholeModel
from shiftroute.matheuristics.roster.branching import LineBranching
from shiftroute.matheuristics.roster.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, around_a_side_row
from shiftroute.matheuristics.roster.parameters import RepairParameters
from shiftroute.matheuristics.roster.relaxation import Relaxation
from shiftroute.matheuristics.roster.sliced import repair_choices
from shiftroute.models.column_generation.diving import dive
from shiftroute.models.column_generation.master import Master
from shiftroute.models.column_generation.side_rows import SideMaster
from shiftroute.models.roster.subproblem import SubproblemSolution
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.roster import Plan
from shiftroute.problems.roster.roster import Roster, grids_of
from shiftroute.problems.side.restriction import block_around
from shiftroute.search import protocols
from shiftroute.search.operators import AdaptiveSize
from shiftroute.search.plugins import Axes
from shiftroute.search.protocols import MipLimits, Repair, Subproblems

# How they are repaired, and the cells.
Freed = tuple[str, Flags]

_USED_BY_THE_LP = 0.02
_FIRST_PACE, _LAST_PACE = 5, 2
_CORRIDOR = (4, 2)
_ROUNDS_A_DECISION = 5
_FIRST_ROUNDS = 40


class RosterSubproblems(Subproblems[Roster, Freed]):
    def __init__(
        self,
        heuristic: RosterHeuristic,
        relaxation: Relaxation,
        whole_model: WholeModel,
        parameters: RepairParameters,
        rng: Generator,
    ) -> None:
        self._arrays, self._relaxation, self._parameters = heuristic.arrays, relaxation, parameters
        self._local_search, self._pricer = heuristic.local_search(rng), heuristic.pricer()
        self._heuristic, self._whole_model = heuristic, whole_model

    def neighbourhoods(self) -> dict[str, protocols.Neighbourhood[Roster, Freed]]:
        repair, has_heads = self._parameters.repair, self._arrays.weights.headcount
        kinds = NEIGHBOURHOODS | ({"side-rows": around_a_side_row} if self._arrays.side else {})
        by_mip = [("mip", name) for name in kinds] + [("kernel", "days"), ("kernel", "uncovered")]
        by_dive = [("dive", name) for name in kinds]
        ways = {"mip": by_mip, "dive": by_dive, "both": by_mip if has_heads else by_dive + by_mip}[repair]
        return {f"{how}-{name}": partial(self._cells, how, kinds[name]) for how, name in ways}

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        return AdaptiveSize(
            self._parameters.free_cells,
            2,
            max(2, self._arrays.staff * self._arrays.days),
            _FIRST_PACE,
            _LAST_PACE,
        )

    def axes(self) -> Axes:
        return {
            "employee": [each.id for each in self._arrays.instance.employees],
            "day": range(self._arrays.days),
        }

    def free(self, solution: Roster, parts: Ints, rng: Generator) -> Freed:
        cells = np.zeros(solution.shifts.shape, dtype=bool)
        cells[tuple(parts.T)] = True
        return (
            "dive" if self._parameters.repair == "dive" and not self._arrays.weights.headcount else "mip",
            cells,
        )

    def parts(self, freed: Freed) -> Ints:
        return np.argwhere(freed[1])

    def solution_of(self, plan: Plan) -> Roster:
        side = self._heuristic.best.side
        return self._local_search.load(*grids_of(self._arrays, plan), side and side.values)

    def _cells(
        self, how: str, choose: Neighbourhood, roster: Roster, size: int, rng: Generator
    ) -> Freed | None:
        cells = choose(roster, self._relaxation.disagreement(roster), size, rng)
        return (how, cells) if cells.any() else None

    def solve(self, solution: Roster, freed: Freed, limits: MipLimits, rng: Generator) -> Repair[Roster]:
        (how, cells), leader = freed, self._heuristic.best
        used: float | None
        if how == "dive":
            answer, used = self._dive(solution, cells, limits)
        else:
            answer, used = repair_choices(
                self._whole_model, solution, cells[:, :, None] & self._choices(how, solution), limits
            )
        repaired = answer and self._local_search.load(*answer.laid_over(solution))
        if repaired is None or repaired.in_breach or (solution.feasible and not repaired.feasible):
            return None, used
        return repaired if self._heuristic.best is leader else self._merged(solution, repaired), used

    def _merged(self, start: Roster, repaired: Roster) -> Roster:
        """Another thread has moved on meanwhile. Its changes and these may well fit together."""
        leader = self._heuristic.best
        changed = (repaired.shifts != start.shifts) | (repaired.skills != start.skills)
        grids = (
            np.where(changed, repaired.shifts, leader.shifts),
            np.where(changed, repaired.skills, leader.skills),
        )
        both = self._local_search.load(*grids)
        return both if both.feasible and both.cost < repaired.cost else repaired

    def _choices(self, how: str, roster: Roster) -> Flags:
        """By employee, day and shift. A kernel has only the present ones, and those that the LP uses."""
        shares = self._relaxation.shares
        shifts = np.arange(np.size(shares, 2))
        if how != "kernel":
            return shifts >= 0
        return (shares > _USED_BY_THE_LP) | (roster.shifts[:, :, None] == shifts)

    def _dive(
        self, roster: Roster, free: Flags, limits: MipLimits
    ) -> tuple[SubproblemSolution | None, float]:
        arrays, budget = roster.arrays, limits.budget.phase(at_most=limits.seconds, iterations=limits.nodes)
        # Past its limit a dive is too large, but worth finishing.
        allowed = limits.budget.phase(at_most=3 * limits.seconds, iterations=0)
        lines = LineBranching(self._pricer, roster, free, _CORRIDOR, allowed, side=_side_master(roster, free))
        present = lines.present_lines()
        columns = dive(
            Master(lines.rows, lines.blocks, present),
            lines,
            lines.duals_from(self._relaxation.prices),
            allowed,
            rounds=(_FIRST_ROUNDS, _ROUNDS_A_DECISION),
            cutoff=lines.value_of(present) - (1 - 1e-3 if arrays.whole_costs else 1e-4 * arrays.grain),
        )
        budget.spent = allowed.spent
        return columns and lines.answer(columns), budget.progress()


def _side_master(roster: Roster, free: Flags) -> SideMaster | None:
    """Over all the days that a dive's columns span."""
    arrays, days = roster.arrays, np.flatnonzero(free.any(axis=0))
    if arrays.side is None or roster.side is None:
        return None
    spanned = np.zeros(free.shape, dtype=bool)
    spanned[free.any(axis=1), days[0] : days[-1] + 1] = True
    freed, cost = spanned.ravel()[arrays.side.decisions // arrays.choices], arrays.hard_cost
    return SideMaster(
        block_around(arrays.side, roster.side, freed, cost, opens_free=False), arrays.price.size, cost
    )
