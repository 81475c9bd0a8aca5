"""One thread's search: the kernels' arrays, with rosters in and out."""

from dataclasses import replace

import numpy as np

from shiftroute.heuristics.roster.kernels import loading, moves
from shiftroute.heuristics.roster.kernels.building import new_state, new_trial_move, new_workspace
from shiftroute.heuristics.roster.kernels.data import RIGID, ProblemData
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.pricing import rebuilding
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.heuristics.side_rows import SideState, copied, refresh
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.arrays import ANY_SKILL, InstanceArrays
from shiftroute.problems.roster.roster import Grid, Roster


class RosterSearch:
    """Holds a current roster, at first only the pins, and the best valid one. Each thread needs its own."""

    def __init__(
        self,
        arrays: InstanceArrays,
        data: ProblemData,
        graphs: Graphs,
        side: SideState,
        rng: np.random.Generator,
    ) -> None:
        self.arrays, self.data, self.graphs = arrays, data, graphs
        self.state = new_state(data)
        self.workspace = new_workspace(data, graphs, len(side.rows))
        self.trial = new_trial_move(data, copied(side), rng)
        self.multipliers = np.zeros(data.limits.shape)
        self.set_penalty(RIGID, targeting=False)
        loading.clear(data, self.state)
        self.trial.side.columns["value"][: side.totals["first_start"]] = 0
        self.adapt_side()
        if (at_work := arrays.held_skill != ANY_SKILL).any():
            pinned = (arrays.price.argmin(axis=2) * at_work).astype(np.int8)
            loading.overwrite(data, self.state, self.trial, pinned, arrays.held_skill * at_work)
        self.current()
        self.forget_best()

    def set_penalty(self, penalty: float, *, targeting: bool) -> None:
        self.trial.acceptance["penalty"], self.trial.acceptance["targeting"] = penalty, targeting
        if (totals := self.trial.side.totals)["active"]:
            rigid = totals["prohibitive"] / totals["lightest"]
            totals["penalty"], totals["quadratic"] = penalty if targeting else rigid, targeting

    def adapt_side(self, rate: float = 0.0, growth: float = 1.0, decay: float = 1.0) -> None:
        if self.arrays.side:
            refresh(self.trial.side, float(rate), growth, decay)

    def side_duals(self) -> Floats:
        duals, rows = np.zeros(len(self.arrays.side.defines) if self.arrays.side else 0), self.trial.side.rows
        duals[rows["number"]] = -rows["multiplier"]
        return duals

    def load(self, shifts: Grid, skills: Grid, side_values: Floats | None = None) -> Roster:
        """Moves to this roster, and returns it with its cost. Free columns change only if they are given."""
        loading.overwrite(self.data, self.state, self.trial, shifts, skills)
        if self.arrays.side and side_values is not None:
            self.trial.side.columns["value"][self.arrays.side.free] = side_values[self.arrays.side.free]
        self.adapt_side()
        roster = self.current()
        self.forget_best()
        return roster

    def restart(self, roster: Roster) -> None:
        self.load(roster.shifts, roster.skills, roster.side and roster.side.values)

    def anneal(self, count: int, temperature: float, only: int = -1) -> None:
        moves.anneal(self.data, self.state, self.trial, count, float(temperature), only)

    def rebuild(
        self, employees: Ints, scope: Scope, *, worsening: float, step: float = 0.0, noise: float = 0.0
    ) -> None:
        self.trial.acceptance["breaches"], self.trial.acceptance["worsening"] = 0, worsening
        arrays = (self.data, self.graphs, self.state, self.workspace, self.trial)
        rebuilding.rebuild_lines(*arrays, employees, scope, (self.multipliers, float(step), float(noise)))

    def in_breach(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.state.breaches).tolist())

    def best_cost(self) -> float:
        return float(self.state.totals["best_cost"])

    def best(self) -> Roster:
        """The current roster, if none has been valid."""
        if self.best_cost() == np.inf:
            return self.current()
        roster = self._with_side(self._roster(self.state.best[0], self.state.best[1], ()))
        self.state.totals["cost"] += roster.cost - self.best_cost()
        self.state.totals["best_cost"] = roster.cost
        return roster

    def current(self) -> Roster:
        roster = self._roster(self.state.shifts, self.state.skills, self.in_breach())
        self.state.totals["cost"], roster = roster.cost, self._with_side(roster)
        if roster.side:
            self.state.totals["side"] = roster.side.penalised(self.arrays.prohibitive)
        return roster

    def _with_side(self, roster: Roster) -> Roster:
        """Any roster of valid lines then beats one in breach, whatever side rows it breaks."""
        if (side := self.arrays.side) is None:
            return replace(roster, cost=np.inf) if roster.in_breach and self.arrays.has_hard_cover else roster
        cells, shifts = np.divmod(side.decisions, self.arrays.choices)
        values = side.values_with(
            1.0 * (roster.shifts.ravel()[cells] == shifts), self.trial.side.columns["value"]
        )
        appraisal = side.appraise(values)
        cost = np.inf if roster.in_breach else roster.cost + appraisal.penalised(self.arrays.prohibitive)
        return replace(roster, cost=cost, side=appraisal)

    def _roster(self, shifts: Grid, ranks: Grid, in_breach: tuple[int, ...]) -> Roster:
        """Costed afresh: a running total loses small costs to rounding once it has held large ones."""
        arrays, works = self.arrays, shifts > 0
        skills = np.take_along_axis(self.data.skills["number"].astype(np.int8), ranks, axis=1) * works
        roster = Roster(arrays, shifts.copy(), skills, 0.0, in_breach)
        spare = roster.supply() - arrays.demand
        cost = loading.own_costs(self.data, roster.shifts, self.workspace.tallies)
        cost += np.maximum(spare * arrays.over, -spare * arrays.under).sum()
        cost += ranks.sum(dtype=int) * arrays.weights.skill_rank
        for heads in (works[:, day::7].sum(axis=0) for day in range(min(7, arrays.days))):
            uneven = abs(heads - heads.mean()) > self.data.setting["tolerance"]
            cost += uneven.sum() * arrays.weights.headcount
        if missed := int(roster.cover_misses().sum()) if arrays.has_hard_cover else 0:
            cost += missed * arrays.prohibitive
        return replace(roster, cost=float(cost), cover_missed=missed)

    def forget_best(self, *, even_the_current: bool = False) -> None:
        state, totals = self.state, self.state.totals
        state.best[:], state.is_changed[:], totals["changed"] = (state.shifts, state.skills), 0, 0
        totals["best_cost"] = (
            np.inf if totals["breaches"] or even_the_current else totals["cost"] + totals["side"]
        )
