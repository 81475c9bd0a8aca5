"""Why shifts are short. An insertion gives somebody the shift in place of their rest or work on that day."""

from collections.abc import Iterator
from functools import cache, cached_property, partial

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.explanation.insertion_filter import (
    PINS,
    Criterion,
    Insertion,
    InsertionFilter,
    Obstacle,
    Shortfall,
    sifting,
)
from shiftroute.problems.explanation.side_filter import CONSTRAINTS, SideFilter
from shiftroute.problems.planning.reference_plan import ReferencePlan, spelt
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.bookings import REST
from shiftroute.problems.roster.checker import Cover, cell_name, cover_of
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.roster.roster import Roster, grids_of
from shiftroute.problems.roster.rule_swaps import RuleSwaps
from shiftroute.problems.roster.swaps import Ledger, Swaps
from shiftroute.problems.schema.clock import DAY

_ABSENT = "everybody else who could work it has the day off, or a cap of 0 on it"
_BUSY = "everybody else who could work it would break a rule, given their other days"
_EVERYBODY = Criterion("one_shift_a_day", "availability", "every employee works it already")


def seconds_to_prepare(instance: Instance) -> float:
    return 1e-6 * len(instance.employees) * instance.days * (1 + 2 * min(len(instance.rules), 20))


def shortfalls(
    instance: Instance,
    plan: Plan,
    reference: ReferencePlan[Plan] | None = None,
    side: SideFilter | None = None,
) -> Iterator[Shortfall]:
    explainer = cache(partial(_Explainer, instance, plan, reference, side))
    shifts = {shift.id: number for number, shift in enumerate(instance.shifts, 1)}
    skills = {None: 0} | {skill.id: number for number, skill in enumerate(instance.skills)}

    def numbers(cover: Cover) -> tuple[int, int, int]:
        return cover.day, shifts[cover.shift], skills[cover.skill]

    def shortfall(cover: Cover) -> Shortfall:
        subject = f"{cell_name(instance, cover.day, cover.shift, cover.skill)}, {cover.short} short"
        cell = numbers(cover)
        importance = cover.short * cover.need.under
        return Shortfall(
            subject,
            importance,
            lambda: explainer().obstacle(*cell),
            lambda: explainer().insertion_filter(*cell),
        )

    short = (cover for cover in cover_of(instance, lines_of(instance, plan)) if cover.short)
    return map(shortfall, sorted(short, key=numbers))


class _Explainer:
    def __init__(
        self, instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None, side: SideFilter | None
    ) -> None:
        self._side = side
        self._arrays, self._reference = InstanceArrays(instance), reference
        self.roster = Roster(self._arrays, *grids_of(self._arrays, plan), cost=0.0)
        self._shift_ids = [None, *self._arrays.shift_number]

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.roster)

    @cached_property
    def _rule_swaps(self) -> RuleSwaps:
        return RuleSwaps(self._ledger)

    def obstacle(self, day: int, shift: int, skill: int) -> Obstacle | None:
        if not len(others := self._others(day, shift, skill)):
            return Obstacle(*self._nobody_else(skill)[1:])
        return (
            None
            if np.isfinite(self._arrays.price[others, day, shift]).any()
            else Obstacle("availability", _ABSENT)
        )

    def insertion_filter(self, day: int, shift: int, skill: int) -> InsertionFilter:
        swaps = Swaps(self._ledger, self._others(day, shift, skill), day, shift, skill)
        tests = [(self._nobody_else(skill), np.ones(len(swaps.who), dtype=bool))]
        tests += [(Criterion(rule, "availability", _ABSENT), kept) for rule, kept in swaps.absences()]
        tests += [(Criterion(rule, "busy", _BUSY), kept) for rule, kept in swaps.limits()]
        costs = swaps.costs()
        rules, of_rules = self._rule_swaps.judge(swaps, np.logical_and.reduce([kept for _, kept in tests]))
        tests += [(Criterion(rule, "busy", _BUSY), kept) for rule, kept in rules]
        costs = costs + of_rules
        if self._reference and self._reference.binds:
            unpinned, charges = self._ties(self._reference, swaps)
            tests, costs = [*tests, (PINS, unpinned)], costs + charges
        broken: list[str | None] = [None] * len(costs)
        for index in np.flatnonzero(np.logical_and.reduce([kept for _, kept in tests])) if self._side else ():
            added, broken[index] = self._judge(swaps, int(index))
            costs[index] += added
        if self._side:
            tests.append((CONSTRAINTS, np.array([each is None for each in broken], dtype=bool)))
        return sifting(
            tests, costs, lambda at: self._insertion(swaps, at, float(costs[at]))._replace(rule=broken[at])
        )

    def _judge(self, swaps: Swaps, index: int) -> tuple[float, str | None]:
        assert self._side
        cell = (int(swaps.who[index]) * self._arrays.days + swaps.day) * self._arrays.choices
        return self._side.judge({cell + int(swaps.old[index]): 0, cell + swaps.shift: 1})

    def _others(self, day: int, shift: int, skill: int) -> Ints:
        """Those with the skill who do not cover this already."""
        covers = (self.roster.shifts[:, day] == shift) & (self.roster.skills[:, day] == skill)
        return np.flatnonzero(np.isfinite(self._arrays.skill_cost[:, skill]) & ~covers)

    def _nobody_else(self, skill: int) -> Criterion:
        holders = np.isfinite(self._arrays.skill_cost[:, skill])
        if holders.all():
            return _EVERYBODY
        who = "nobody else" if holders.any() else "nobody"
        return Criterion("skills", "skill", f"{who} has the skill {quote(self._arrays.skill_ids[skill])}")

    def _ties(self, reference: ReferencePlan[Plan], swaps: Swaps) -> tuple[Flags, Floats]:
        keys = [(self._arrays.terms[each].id, swaps.day) for each in swaps.who]
        values = np.array([REST if name is None else spelt(name) for name in self._shift_ids])
        previous = np.array([reference.bookings[key].value for key in keys], dtype=str)
        changes = (previous != values[swaps.shift]).astype(int) - (previous != values[swaps.old])
        counts = np.array([reference.bookings[key].counts for key in keys], dtype=bool)
        unpinned = np.array([key not in reference.pinned for key in keys], dtype=bool)
        return unpinned & (DAY * swaps.day >= reference.now), reference.change_cost * changes * counts

    def _insertion(self, swaps: Swaps, index: int, cost: float) -> Insertion:
        arrays, employee, old = self._arrays, swaps.who[index], swaps.old[index]
        name, skill = arrays.terms[employee].id, arrays.skill_ids[self.roster.skills[employee, swaps.day]]
        instead = f"the skill {quote(skill)}" if old == swaps.shift else quote(self._shift_ids[old])
        shift = arrays.instance.shifts[swaps.shift - 1].id
        detail = Assignment(employee=name, day=swaps.day, shift=shift, skill=arrays.skill_ids[swaps.skill])
        return Insertion(f"{quote(name)}, in place of {instead if old else 'a rest day'}", cost, detail)
