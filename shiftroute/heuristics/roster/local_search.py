"""The kernels as Python sees them: one search's arrays, and rosters in and out."""

from dataclasses import replace

import numpy as np

from shiftroute.heuristics.roster.kernels import loading, moves
from shiftroute.heuristics.roster.kernels.building import new_desk, new_pad, new_sheet
from shiftroute.heuristics.roster.kernels.data import Ward
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.pricing import rebuilding
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.problems.arrays import Ints
from shiftroute.problems.roster.arrays import ANY_SKILL, Tables
from shiftroute.problems.roster.roster import Grid, Roster

# At this stiffness, prices no longer steer: a move is judged by its true cost.
RIGID = 2.0


class Walker:
    """Holds a current roster, at first only the pins, and the best valid one. Each thread needs its own."""

    def __init__(self, tables: Tables, ward: Ward, graphs: Graphs, rng: np.random.Generator) -> None:
        self.tables, self.ward, self.graphs = tables, ward, graphs
        self.sheet, self.desk, self.pad = new_sheet(ward), new_desk(ward, graphs), new_pad(ward, rng)
        self.tolls = np.zeros(ward.limits.shape)
        self.steer(RIGID, aiming=False)
        loading.clear(ward, self.sheet)
        if (at_work := tables.held_skill != ANY_SKILL).any():
            pinned = (tables.price.argmin(axis=2) * at_work).astype(np.int8)
            loading.overwrite(ward, self.sheet, self.pad, pinned, tables.held_skill * at_work)
        self.sheet.totals["cost"] = self.current().cost
        self.forget_best()

    def steer(self, stiffness: float, *, aiming: bool) -> None:
        self.pad.judge["stiffness"], self.pad.judge["aiming"] = stiffness, aiming

    def load(self, shifts: Grid, skills: Grid) -> Roster:
        """Moves to this roster, and returns it with its cost."""
        loading.overwrite(self.ward, self.sheet, self.pad, shifts, skills)
        roster = self.current()
        self.forget_best()
        return roster

    def restart(self, roster: Roster) -> None:
        self.load(roster.shifts, roster.skills)

    def anneal(self, count: int, temperature: float, only: int = -1) -> None:
        moves.anneal(self.ward, self.sheet, self.pad, count, float(temperature), only)

    def rebuild(
        self, employees: Ints, scope: Scope, *, worsening: float, toll_step: float = 0.0, noise: float = 0.0
    ) -> None:
        self.pad.judge["breaches"], self.pad.judge["worsening"] = 0, worsening
        arrays = (self.ward, self.graphs, self.sheet, self.desk, self.pad)
        rebuilding.rebuild_lines(*arrays, employees, scope, (self.tolls, float(toll_step), float(noise)))

    def in_breach(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.sheet.breaches).tolist())

    def best_cost(self) -> float:
        return float(self.sheet.totals["best_cost"])

    def best(self) -> Roster:
        """The current roster, if none has been valid."""
        if self.best_cost() == np.inf:
            return self.current()
        roster = self._roster(self.sheet.best[0], self.sheet.best[1], ())
        self.sheet.totals["cost"] += roster.cost - self.best_cost()
        self.sheet.totals["best_cost"] = roster.cost
        return roster

    def current(self) -> Roster:
        roster = self._roster(self.sheet.shifts, self.sheet.skills, self.in_breach())
        self.sheet.totals["cost"] = roster.cost
        return roster

    def _roster(self, shifts: Grid, ranks: Grid, in_breach: tuple[int, ...]) -> Roster:
        """Costed afresh: a running total loses small costs to rounding once it has held large ones."""
        tables, works = self.tables, shifts > 0
        skills = np.take_along_axis(self.ward.skills["number"].astype(np.int8), ranks, axis=1) * works
        roster = Roster(tables, shifts.copy(), skills, 0.0, in_breach)
        spare = roster.supply() - tables.demand
        cost = loading.own_costs(self.ward, roster.shifts, self.desk.tallies)
        cost += np.maximum(spare * tables.over, -spare * tables.under).sum()
        cost += ranks.sum(dtype=int) * tables.weights.skill_rank
        for heads in (works[:, day::7].sum(axis=0) for day in range(min(7, tables.days))):
            uneven = abs(heads - heads.mean()) > self.ward.setting["tolerance"]
            cost += uneven.sum() * tables.weights.headcount
        return replace(roster, cost=float(cost))

    def forget_best(self, *, even_the_current: bool = False) -> None:
        sheet, totals = self.sheet, self.sheet.totals
        sheet.best[:], sheet.is_changed[:], totals["changed"] = (sheet.shifts, sheet.skills), 0, 0
        totals["best_cost"] = np.inf if totals["breaches"] or even_the_current else totals["cost"]
