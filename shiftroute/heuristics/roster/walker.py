"""The kernels as Python sees them: one search's arrays, and rosters in and out."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from shiftroute.heuristics.roster import loading, moves, rebuilding
from shiftroute.heuristics.roster.data import ANY_SHIFT, ANY_WEEKDAY, Ward, new_desk, new_pad, new_sheet
from shiftroute.heuristics.roster.graphs import Graphs, build_graphs
from shiftroute.heuristics.roster.lines import Found, Scope, price_lines
from shiftroute.heuristics.roster.trackers import Cap, trackers_of
from shiftroute.problems.arrays import Flags, Floats, Ints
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
        self.steer(RIGID, aiming=False)
        loading.clear(ward, self.sheet)
        self.current()
        self.forget_best()

    def relaxed(self, counted: Sequence[Sequence[int]] = ()) -> Self:
        """The same walker for proofs: its path search never rounds minutes, and keeps the `counted` caps."""
        twin, employees = copy(self), self.ward.employees.copy()
        employees["unit"] *= 1 - employees["rounds_minutes"]
        if counted:
            twin.graphs, employees["graph"] = build_graphs(
                self.tables, trackers_of(self.tables, self._caps(counted))
            )
            twin.desk = new_desk(self.ward, twin.graphs)
        twin.ward = self.ward._replace(employees=employees)
        return twin

    def _caps(self, counted: Sequence[Sequence[int]]) -> list[list[Cap]]:
        def cap(employee: int, tally: int) -> Cap:
            weekday, shift = divmod(tally, self.tables.choices)
            most = int(self.ward.limits[employee, tally]["most"])
            return Cap(
                None if weekday == ANY_WEEKDAY else weekday, None if shift == ANY_SHIFT else shift, most
            )

        return [[cap(employee, tally) for tally in own] for employee, own in enumerate(counted)]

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
        rebuilding.rebuild_lines(*arrays, employees, scope, self.tolls, float(toll_step), float(noise))

    def price(
        self,
        employees: Ints,
        guides: Grid,
        closed: Flags,
        tolls: Floats,
        worth: Floats,
        scope: Scope,
        found: Found,
    ) -> None:
        own = (
            employees,
            np.ascontiguousarray(guides),
            np.ascontiguousarray(closed),
            np.ascontiguousarray(tolls),
        )
        price_lines(self.ward, self.graphs, self.desk, *own, worth, scope, found)

    def blank_lines(self, count: int) -> Found:
        shifts, skills = np.zeros((2, count, self.tables.days), dtype=np.int8)
        tallies = np.zeros((count, self.ward.limits.shape[1]), dtype=np.int32)
        return Found(
            shifts, skills, np.zeros(count), np.zeros(count), np.zeros(count, dtype=np.int64), tallies
        )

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
        spare, heads = roster.supply() - tables.demand, works.sum(axis=0)
        means = np.array([heads[day::7].mean() for day in range(min(7, tables.days))])[
            np.arange(tables.days) % 7
        ]
        cost = loading.own_costs(self.ward, roster.shifts, self.desk.tallies)
        cost += np.maximum(spare * tables.over, -spare * tables.under).sum()
        cost += ranks.sum(dtype=int) * tables.weights.skill_rank
        cost += (abs(heads - means) > self.ward.setting["tolerance"]).sum() * tables.weights.headcount
        return replace(roster, cost=float(cost))

    def forget_best(self, *, even_the_current: bool = False) -> None:
        sheet, totals = self.sheet, self.sheet.totals
        sheet.best[:], sheet.is_changed[:] = (sheet.shifts, sheet.skills), 0
        totals["changed"], totals["best_cost"] = (
            0,
            np.inf if totals["breaches"] or even_the_current else totals["cost"],
        )
