"""An instance as arrays. The models and the kernels read these; the checker does not.

Shift types are numbered from 1, and 0 is a rest day. An instance without skills has one, which all share.
"""

from functools import cached_property, lru_cache

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.planning.reference_plan import ReferencePlan, surcharges
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.placement import placement_of
from shiftroute.problems.roster.plan import Plan
from shiftroute.problems.roster.reference import ReferenceRoster
from shiftroute.problems.roster.resolved_rules import setting_of
from shiftroute.problems.roster.rule_rows import RuleRows
from shiftroute.problems.roster.team_rules import team_rules_of
from shiftroute.problems.roster.terms import Need, Needs, forbidden_successions, terms_of
from shiftroute.problems.roster.windows import amounts_of, windows_of
from shiftroute.problems.side.building import Joined, joined
from shiftroute.problems.side.rows import SideRows

REST = 0
ANY_SKILL = -1
_STIFFNESS_A_TYPICAL_COST = 10


class InstanceArrays:
    def __init__(
        self, instance: Instance, reference: ReferencePlan[Plan] | None = None, side: SideRows | None = None
    ) -> None:
        self._users_side = side
        self.instance, self.horizon, self.weights = instance, instance.horizon, instance.weights
        self.staff, self.days = len(instance.employees), instance.days
        self.terms = terms_of(instance)
        self.tolerance = instance.headcount_tolerance + 1e-9
        """SC5's, widened so that a headcount exactly at it is inside, however the mean rounds."""
        self.shift_number = {shift.id: number for number, shift in enumerate(instance.shifts, 1)}
        self.skill_ids: list[str | None] = [skill.id for skill in instance.skills] or [None]
        self.skill_number = {skill: number for number, skill in enumerate(self.skill_ids)}
        self.choices = len(instance.shifts) + 1
        self.weekday = np.array([self.horizon.weekday(day) for day in range(self.days)])
        self.minutes = np.array([0, *(shift.length for shift in instance.shifts)])
        self.forbidden = np.zeros((self.choices, self.choices), dtype=bool)
        for first, second in forbidden_successions(instance):
            self.forbidden[self.shift_number[first], self.shift_number[second]] = True
        self.demand, self.under, self.over, self.least, self.most = self._cover()
        """By day, shift and skill."""
        self.has_hard_cover = bool(self.least.any() or np.isfinite(self.most).any())
        self.placements = list(map(placement_of, self.terms))
        self.skill_cost = self._skill_costs()
        """By employee and skill; infinite for a skill that they lack."""
        self.price = self._prices()
        """By employee, day and shift: the requests left unmet; infinite where the choice is ruled out."""
        self.held_skill = np.full((self.staff, self.days), ANY_SKILL, dtype=np.int8)
        """By employee and day: the skill that a pin holds."""
        self.change_cost = reference.change_cost if reference else 0.0
        self.reference = ReferenceRoster.of(instance, reference) if reference else None
        if reference and self.reference and reference.binds:
            self._apply_reference(self.reference)

    @cached_property
    def rule_rows(self) -> RuleRows:
        rows = RuleRows(setting_of(self.instance), [terms.id for terms in self.terms])
        for employee, placement in enumerate(self.placements):
            for own in placement.rows:
                rows.add_count(employee, own)
        for team in team_rules_of(self.instance, self.terms):
            rows.add_team(team)
        return rows

    @cached_property
    def own_side(self) -> SideRows | None:
        return self.rule_rows.side_rows()

    @cached_property
    def joined_side(self) -> Joined | None:
        return joined(self._users_side, self.own_side) if self._users_side and self.own_side else None

    @cached_property
    def side(self) -> SideRows | None:
        """The rows of the user's constraints, and those of the instance's linear rules."""
        return self.joined_side.rows if self.joined_side else self._users_side or self.own_side

    @cached_property
    def resource(self) -> Ints:
        """By employee and shift: what the path search adds up, which is minutes or else shifts."""
        counts_shifts = np.array([each.counts_shifts for each in self.placements])
        return np.where(counts_shifts[:, None], np.arange(self.choices) > REST, self.minutes)

    def _apply_reference(self, reference: ReferenceRoster) -> None:
        fees = np.where(reference.counts, self.change_cost, 0.0)
        self.price += surcharges(reference.shifts, self.choices, reference.pinned, fees)
        at_work = reference.pinned & (reference.shifts > REST)
        self.held_skill[at_work] = reference.skills[at_work]
        self.price[at_work & ~self.has_skills(reference.skills)] = np.inf

    def has_skills(self, skills: Ints) -> Flags:
        """By employee and day."""
        return (skills >= 0) & np.isfinite(np.take_along_axis(self.skill_cost, skills, axis=1))

    @cached_property
    def whole_costs(self) -> bool:
        """Whether every roster costs a whole number, so that a bound may be rounded up."""
        costs = (self.under, self.over, self.price, np.array(list(self.weights.model_dump().values())))
        is_whole = all(np.array_equal(each, np.rint(each)) for each in (*costs, self._rule_weights[0]))
        return self.has_integral_side and is_whole

    @property
    def has_integral_side(self) -> bool:
        return self.side is None or self.side.is_integral

    @cached_property
    def prohibitive(self) -> float:
        """Well above what any roster costs: what search charges for breaking a side row, or hard cover."""
        own = self.price.max(initial=0, where=np.isfinite(self.price)) + self.over.max()
        a_cell = own + len(self.skill_ids) * self.weights.skill_rank + self._pattern_weights().sum()
        total = (self.demand * self.under).sum() + self.staff * self.days * a_cell + self._most_rule_cost()
        return 8 * float(1 + total + (self.side.cost_range if self.side else 0))

    @cached_property
    def hard_cost(self) -> float:
        """What missing a hard row by one costs in a relaxation: far more than any one shift can gain."""
        costs = (self.under + self.over).max(), self.unit, *self.weights.model_dump().values()
        return 20 * float(max(*costs, self.change_cost, *self._side_weights()))

    @cached_property
    def stiffness(self) -> Floats:
        """By day, shift and skill: what the penalty parameter is multiplied by in that cover row.

        Under general rules, cover's own weights would settle it long before the side rows have any effect.
        """
        if self.typical_cost is None:
            return self.under + self.over
        return np.full(self.demand.shape, _STIFFNESS_A_TYPICAL_COST * self.typical_cost)

    @cached_property
    def typical_cost(self) -> float | None:
        """Of a broken wish, in an instance with general rules or hard cover."""
        if not (self.has_hard_cover or self.instance.rules):
            return None
        kinds = self._side_weights(), self.price[np.isfinite(self.price)], self._pattern_weights(), self.over
        medians = [np.median(costs[costs > 0]) for costs in kinds if costs.any()]
        return float(np.exp(np.mean(np.log(medians)))) if medians else self.unit

    @cached_property
    def unit(self) -> float:
        """The typical cost of one person in the wrong place. Steps and temperatures are multiples of it."""
        weights = self._pattern_weights()
        for costs in (
            (self.under + self.over)[self.demand > 0],
            self.price[np.isfinite(self.price)],
            weights,
            self._side_weights(),
        ):
            if costs.any():
                return float(np.median(costs[costs > 0]))
        return 1.0

    @cached_property
    def grain(self) -> float:
        """The least cost that a search should mind: a hundredth of the unit, or a smaller typical cost."""
        kinds = (
            self.under,
            self.over,
            self.price,
            self.skill_cost,
            self._pattern_weights(),
            self._side_weights(),
        )
        positive = (costs[(costs > 0) & np.isfinite(costs)] for costs in kinds)
        return min([self.unit / 100, *(float(np.quantile(costs, 0.25)) for costs in positive if costs.size)])

    def _side_weights(self) -> Floats:
        """Of the side rows, and of the general rules that are none."""
        return np.r_[self.side.costs_of_a_step if self.side else [], self._rule_weights[1]]

    @cached_property
    def _rule_weights(self) -> Floats:
        """Of the soft rules that lines keep: for one unit of their amounts, and for one shift."""
        soft = [own for each in self.placements for own in each.totals + each.automata]
        weights = [
            (own.rule.weight, own.rule.weight * (self.minutes.max() if own.rule.scale > 1 else 1))
            for own in soft
            if own.rule.weight and not own.rule.is_hard
        ]
        return np.array(weights, dtype=float).reshape(-1, 2).T

    def _most_rule_cost(self) -> float:
        total = 0.0
        for own in (own for each in self.placements for own in each.totals + each.automata):
            if not (rule := own.rule).is_hard:
                missed = self.days * max(1, rule.least)
                if rule.kind == "count":
                    top = max(amounts_of(rule, own.setting).values())
                    missed = sum(window.least + top * len(window.slots) for window in windows_of(own))
                total += rule.weight * missed
        return total

    def _pattern_weights(self) -> Floats:
        weights = self.weights
        return np.array([weights.split_rest, weights.shift_spread, weights.weekday_spread, weights.headcount])

    def _cover(self) -> list[Floats]:
        needs = Needs(self.instance)
        cells = np.zeros((self.days, self.choices, len(self.skill_ids), len(Need._fields)))
        cells[:, REST] = Need(0, 0, 0)
        cells[:, 1:] = [needs.otherwise(skill) for skill in self.skill_ids]
        for (day, shift, skill), need in needs.given.items():
            cells[day, self.shift_number[shift], self.skill_number[skill]] = need
        return list(np.moveaxis(cells, -1, 0).copy())

    def _skill_costs(self) -> Floats:
        costs = np.full((self.staff, len(self.skill_ids)), np.inf)
        for own, employee in zip(costs, self.instance.employees, strict=True):
            for rank, skill in enumerate(employee.skills or [None]):
                own[self.skill_number[skill]] = rank * self.weights.skill_rank
        return costs

    def _request_costs(self, shift: str | None, wants: str, weight: float) -> Floats:
        choices = np.arange(self.choices)
        named = choices > REST if shift is None else choices == self.shift_number[shift]
        return np.where(named if wants == "off" else ~named, weight, 0.0)

    def _prices(self) -> Floats:
        price = np.zeros((self.staff, self.days, self.choices))
        rows = {terms.id: own for terms, own in zip(self.terms, price, strict=True)}
        costs_of = lru_cache(maxsize=1024)(self._request_costs)
        for request in self.instance.requests:
            days, own = self.horizon.resolve(request.day), rows[request.employee]
            own[days.start : days.stop : days.step] += costs_of(request.shift, request.wants, request.weight)
        for terms, own in zip(self.terms, price, strict=True):
            own[sorted(terms.days_off), 1:] = np.inf
            for count in (count for count, limits in terms.counts.items() if limits.most == 0):
                when = slice(None) if count.weekday is None else self.weekday == count.weekday
                own[when, slice(1, None) if count.shift is None else self.shift_number[count.shift]] = np.inf
        return price
