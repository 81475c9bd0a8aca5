"""Why shifts are short. An insertion gives somebody the shift in place of their rest or work on that day."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.clock import DAY
from shiftroute.problems.funnel import PINS, Funnel, Hurdle, Insertion, Obstacle, Shortfall, sifting
from shiftroute.problems.replanning import Anchor, spelt
from shiftroute.problems.roster.bookings import REST
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.roster.roster import Roster, grids_of
from shiftroute.problems.roster.swaps import Ledger, Swaps
from shiftroute.problems.roster.tables import Tables

_ABSENT = "everybody else who could work it has the day off, or a cap of 0 on it"
_BUSY = "everybody who could work it would break a rule, given their other days"


def shortfalls(instance: Instance, plan: Plan, anchor: Anchor[Plan] | None = None) -> Iterator[Shortfall]:
    tables = Tables(instance)
    ward = _Ward(Roster(tables, *grids_of(tables, plan), cost=0.0), anchor)
    short = tables.demand - ward.roster.supply()
    for day, shift, skill in np.argwhere(short > 0).tolist():
        cell, name = (day, shift, skill), tables.skill_ids[skill]
        what = f"shift {quote(instance.shifts[shift - 1].id)}" + f", skill {quote(name)}," * (
            name is not None
        )
        subject = f"{what} on {instance.horizon.label(day)}, {short[cell]:g} short"
        yield Shortfall(
            subject, short[cell] * tables.under[cell], ward.obstacle(*cell), partial(ward.funnel, *cell)
        )


class _Ward:
    def __init__(self, roster: Roster, anchor: Anchor[Plan] | None) -> None:
        self.roster, self._tables, self._anchor = roster, roster.tables, anchor
        self._shift_ids = [None, *self._tables.shift_number]

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.roster)

    def obstacle(self, day: int, shift: int, skill: int) -> Obstacle | None:
        if not len(others := self._others(day, shift, skill)):
            return Obstacle("skill", self._nobody_else(skill))
        return (
            None
            if np.isfinite(self._tables.price[others, day, shift]).any()
            else Obstacle("availability", _ABSENT)
        )

    def funnel(self, day: int, shift: int, skill: int) -> Funnel:
        swaps = Swaps(self._ledger, self._others(day, shift, skill), day, shift, skill)
        tests = [(Hurdle("skills", "skill", self._nobody_else(skill)), np.ones(len(swaps.who), dtype=bool))]
        tests += [(Hurdle(rule, "availability", _ABSENT), kept) for rule, kept in swaps.absences()]
        tests += [(Hurdle(rule, "busy", _BUSY), kept) for rule, kept in swaps.limits()]
        costs = swaps.costs()
        if self._anchor and self._anchor.binds:
            unpinned, charges = self._ties(self._anchor, swaps)
            tests, costs = [*tests, (PINS, unpinned)], costs + charges
        return sifting(tests, costs, lambda index: self._insertion(swaps, index, float(costs[index])))

    def _others(self, day: int, shift: int, skill: int) -> Ints:
        """Those with the skill who do not cover this already."""
        covers = (self.roster.shifts[:, day] == shift) & (self.roster.skills[:, day] == skill)
        return np.flatnonzero(np.isfinite(self._tables.skill_cost[:, skill]) & ~covers)

    def _nobody_else(self, skill: int) -> str:
        if (name := self._tables.skill_ids[skill]) is None:
            return "every employee works it already"
        is_held = np.isfinite(self._tables.skill_cost[:, skill]).any()
        return f"{'nobody else' if is_held else 'nobody'} has the skill {quote(name)}"

    def _ties(self, anchor: Anchor[Plan], swaps: Swaps) -> tuple[Flags, Floats]:
        keys = [(self._tables.terms[each].id, swaps.day) for each in swaps.who]
        values = np.array([REST if name is None else spelt(name) for name in self._shift_ids])
        previous = np.array([anchor.bookings[key].value for key in keys], dtype=str)
        changes = (previous != values[swaps.shift]).astype(int) - (previous != values[swaps.old])
        unpinned = np.array([key not in anchor.pinned for key in keys], dtype=bool)
        return unpinned & (DAY * swaps.day >= anchor.now), anchor.change_cost * changes

    def _insertion(self, swaps: Swaps, index: int, cost: float) -> Insertion:
        tables, employee, old = self._tables, swaps.who[index], swaps.old[index]
        name, skill = tables.terms[employee].id, tables.skill_ids[self.roster.skills[employee, swaps.day]]
        instead = f"the skill {quote(skill)}" if old == swaps.shift else quote(self._shift_ids[old])
        shift = tables.instance.shifts[swaps.shift - 1].id
        detail = Assignment(employee=name, day=swaps.day, shift=shift, skill=tables.skill_ids[swaps.skill])
        return Insertion(f"{quote(name)}, in place of {instead if old else 'a rest day'}", cost, detail)
