"""The kernels as Python sees them: one search's arrays, and rosters in and out."""

import numpy as np

from shiftroute.heuristics.roster import moves, rebuilding
from shiftroute.heuristics.roster.data import Ward, new_desk, new_pad, new_sheet
from shiftroute.heuristics.roster.graphs import Graphs
from shiftroute.heuristics.roster.lines import Scope
from shiftroute.problems.arrays import Ints
from shiftroute.problems.roster.roster import Grid, Roster
from shiftroute.problems.roster.tables import Tables

# At this stiffness, prices no longer steer: a move is judged by its true cost.
RIGID = 2.0


class Walker:
    """Holds a current roster, at first empty, and the best valid one. Each thread needs its own."""

    def __init__(self, tables: Tables, ward: Ward, graphs: Graphs, rng: np.random.Generator) -> None:
        self.tables, self.ward, self.graphs = tables, ward, graphs
        self.sheet, self.desk, self.pad = new_sheet(ward), new_desk(ward, graphs), new_pad(ward, rng)
        self.tolls = np.zeros(ward.limits.shape)
        self.steer(RIGID, 0.0)
        self.sheet.totals["cost"] = (tables.demand * tables.under).sum()
        rebuilding.clear(ward, self.sheet)
        self._forget_best()

    def steer(self, stiffness: float, softness: float) -> None:
        self.pad.judge["stiffness"], self.pad.judge["softness"] = stiffness, softness

    def load(self, shifts: Grid, skills: Grid) -> Roster:
        """Moves to this roster, and returns it with its cost."""
        rebuilding.overwrite(self.ward, self.sheet, self.pad, shifts, skills)
        self._forget_best()
        return Roster(self.tables, shifts, skills, float(self.sheet.totals["cost"]), self.in_breach())

    def restart(self, roster: Roster) -> None:
        self.load(roster.shifts, roster.skills)

    def anneal(self, count: int, temperature: float, only: int = -1) -> None:
        moves.anneal(self.ward, self.sheet, self.pad, count, float(temperature), only)

    def rebuild(
        self, employees: Ints, scope: Scope, *, worsening: float, toll_step: float = 0.0, noise: float = 0.0
    ) -> None:
        self.pad.judge["breaches"], self.pad.judge["worsening"] = 0, worsening
        arrays = (self.ward, self.graphs, self.sheet, self.desk, self.pad)
        rebuilding.rebuild_lines(*arrays, employees, scope, self.tolls, float(toll_step), float(noise))

    def in_breach(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.sheet.breaches).tolist())

    def best_cost(self) -> float:
        return float(self.sheet.totals["best_cost"])

    def best(self) -> Roster:
        """The current roster, if none has been valid."""
        if self.best_cost() == np.inf:
            return self.current()
        return self._roster(*self.sheet.best, self.best_cost(), ())

    def current(self) -> Roster:
        return self._roster(self.sheet.shifts, self.sheet.skills, self.sheet.totals["cost"], self.in_breach())

    def _roster(self, shifts: Grid, ranks: Grid, cost: float, in_breach: tuple[int, ...]) -> Roster:
        skills = np.take_along_axis(self.ward.skills["number"].astype(np.int8), ranks, axis=1) * (shifts > 0)
        return Roster(self.tables, shifts.copy(), skills, float(cost), in_breach)

    def _forget_best(self) -> None:
        sheet, totals = self.sheet, self.sheet.totals
        sheet.best[:], sheet.is_changed[:] = (sheet.shifts, sheet.skills), 0
        totals["changed"], totals["best_cost"] = 0, np.inf if totals["breaches"] else totals["cost"]
