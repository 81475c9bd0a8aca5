"""Why hours are short of a skill. An insertion has one employee work a shift on it that reaches those hours.

Either they have that shift, and switch its skill. Or they take another pattern or starting week, whose other
shifts each get the skill that is worth most.
"""

from collections.abc import Iterator
from functools import cache, cached_property, partial, reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.explanation.insertion_filter import (
    PINS,
    Criterion,
    Insertion,
    InsertionFilter,
    Obstacle,
    Shortfall,
    TooManyInsertionsError,
    sifting,
)
from shiftroute.problems.patterns.arrays import InstanceArrays
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.margins import OFF, Margins, wanted_and_supply
from shiftroute.problems.patterns.plan import Plan
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY, format_clock

# Valuing every line cannot be cut short. These keep it to a few seconds.
_MOST_LINES = 5_000_000
_MOST_STEPS = 10_000_000_000
_STEPS_A_GAIN = 10
_NO_SHIFT = Criterion("duties", "availability", "no pattern has a shift then")
_NOBODY_ELSE = Criterion(
    "preferred_only", "availability", "nobody else has or prefers a pattern with a shift then"
)
_EVERYBODY = Criterion("one_pattern", "availability", "everybody works that skill then already")
_CAPS = (
    Criterion("pattern_changes", "busy", "only another pattern would bring somebody, and no more may change"),
    Criterion(
        "week_changes", "busy", "only another starting week would bring somebody, and no more may change"
    ),
)


def seconds_to_prepare(instance: Instance) -> float:
    options = sum(len(pattern.weeks) for pattern in instance.patterns)
    steps = options + _STEPS_A_GAIN * len(instance.skills) * HOURS_A_DAY
    return len(instance.employees) * instance.horizon.days * (1e-6 + 1e-9 * steps)


def shortfalls(
    instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None = None
) -> Iterator[Shortfall]:
    region = cache(lambda: _Explainer(InstanceArrays.of(instance), plan, reference))

    def proof(first: int, last: int) -> Obstacle | None:
        return None if region().workable[first:last].any() else Obstacle(*_NO_SHIFT[1:])

    def insertion_filter(skill: int, first: int, last: int) -> InsertionFilter:
        return region().insertion_filter(skill, first, last)

    wanted, supply = wanted_and_supply(instance, plan)
    for skill, unmet in enumerate(np.maximum(0, wanted - supply).T):
        name, sums = quote(instance.skills[skill]), np.r_[0, np.cumsum(unmet)].tolist()
        for first, last in _stretches(unmet > 0):
            (day, hour), hours = divmod(first, HOURS_A_DAY), round(sums[last] - sums[first], 9)
            span = "-".join(format_clock(HOUR * each) for each in (hour, hour + last - first))
            lack = f"{hours:g} hour{'s' * (hours != 1)} short"
            subject = f"skill {name} on {instance.horizon.label(day)}, {span}, {lack}"
            obstacle = partial(proof, first, last)
            yield Shortfall(subject, hours, obstacle, partial(insertion_filter, skill, first, last))


def _stretches(short: Flags) -> Iterator[tuple[int, int]]:
    """Hours in a row, within one day."""
    by_day = np.pad(short.reshape(-1, HOURS_A_DAY), ((0, 0), (1, 1)))
    day, hour = np.nonzero(by_day[:, 1:] != by_day[:, :-1])
    edges = (HOURS_A_DAY * day + hour).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


class _Lines(NamedTuple):
    """Every option of every employee."""

    employee: Ints
    option: Ints
    cost: Floats
    """Of taking it with the best skills. For the present option, of nothing."""
    within_caps: Flags
    unpinned: Flags


class _Explainer(Margins):
    @cached_property
    def workable(self) -> Flags:
        """By hour: whether any pattern has a shift then."""
        opened, closed = (
            np.bincount(each, minlength=len(self.wanted) + 1) for each in (self.begins, self.ends)
        )
        return np.cumsum(opened - closed) > 0

    @cached_property
    def _works(self) -> csr_array:
        """By option and slot."""
        options = self.arrays.options
        shape = len(options.pattern), len(options.day)
        return csr_array((np.ones(len(options.slots)), options.slots, options.ends), shape)

    @cached_property
    def _every_line(self) -> _Lines:
        arrays = self.arrays
        steps = len(arrays.options.slots) + _STEPS_A_GAIN * len(self.instance.skills) * (
            len(self.wanted) + len(self.begins)
        )
        if sum(map(len, arrays.menus)) > _MOST_LINES or arrays.staff * steps > _MOST_STEPS:
            raise TooManyInsertionsError
        employee, option = (
            np.repeat(np.arange(arrays.staff), list(map(len, arrays.menus))),
            np.concatenate(arrays.menus),
        )
        costs = [own for who in row_blocks(arrays.staff, self.wanted.size) for own in self._line_costs(who)]
        room = arrays.room(np.arange(arrays.staff), self.chosen)[:, None]
        within = arrays.changes(employee, option) - arrays.changes(employee, self.chosen[employee]) <= room
        pinned = np.array(
            [bool(self.reference and (e.id,) in self.reference.pinned) for e in self.instance.employees]
        )
        return _Lines(employee, option, np.concatenate(costs), within.T, ~pinned[employee])

    def _line_costs(self, who: Ints) -> Iterator[Floats]:
        gains = self.gains(who, np.arange(len(self.begins)))
        worths = self._works @ _best(gains).T
        for employee, own, worth in zip(who.tolist(), gains, worths.T, strict=True):
            slots, menu = np.flatnonzero(self.duties[employee] != OFF), self.arrays.menus[employee]
            present = own[slots, self.duties[employee, slots]].sum()
            present += self.line_refunds(employee, self.chosen[[employee]])[0]
            yield (present - worth[menu] - self.line_refunds(employee, menu)) * (
                menu != self.chosen[employee]
            )

    def insertion_filter(self, skill: int, first: int, last: int) -> InsertionFilter:
        slots = np.flatnonzero((self.begins < last) & (self.ends > first))
        if not len(slots):
            return InsertionFilter([_NO_SHIFT], lambda _: None)
        lines, everybody = self._every_line, np.arange(self.arrays.staff)
        gains, duties = self.gains(everybody, slots), self.duties[:, slots]
        elsewhere = np.cumsum(np.insert(self.doing[:, first:last] != skill, 0, False, axis=1), axis=1)
        since, until = ((edges[slots] - first).clip(0, last - first) for edges in (self.begins, self.ends))
        adds = elsewhere[:, until] > elsewhere[:, since]
        line, slot = (
            self._works[:, slots].toarray().astype(bool)[lines.option] & adds[lines.employee]
        ).nonzero()
        who = lines.employee[line]
        stays = lines.option[line] == self.chosen[who]
        instead = np.where(stays, gains[who, slot, duties[who, slot]], _best(gains)[who, slot])
        costs = lines.cost[line] + instead - gains[who, slot, skill]
        tests = [
            (
                _NOBODY_ELSE if self.instance.rules.preferred_only else _EVERYBODY,
                np.ones(len(line), dtype=bool),
            ),
            *zip(_CAPS, lines.within_caps[line].T, strict=True),
        ]
        if self.reference and self.reference.has_pins:
            tests.append(
                (PINS, np.where(stays, ~self.pinned(everybody, slots)[who, slot], lines.unpinned[line]))
            )
        return sifting(tests, costs, lambda at: self._insertion(line[at], slots[slot[at]], float(costs[at])))

    def _insertion(self, line: int, slot: int, cost: float) -> Insertion:
        instance, options = self.instance, self.arrays.options
        employee, option = self._every_line.employee[line], self._every_line.option[line]
        name, pattern, week = (
            instance.employees[employee].id,
            instance.patterns[options.pattern[option]].id,
            int(options.week[option]),
        )
        day, shift = int(options.day[slot]), instance.shifts[options.shift[slot]].id
        how = (
            f"in place of the skill {quote(instance.skills[self.duties[employee, slot]])}"
            if option == self.chosen[employee]
            else f"by changing to pattern {quote(pattern)} from week {week}"
        )
        return Insertion(
            f"{quote(name)} on shift {quote(shift)} of day {day}, {how}",
            cost,
            (name, pattern, week, day, shift),
        )


def _best(gains: Floats) -> Floats:
    """The maximum over skills. NumPy's own is slow along a short last axis."""
    return reduce(np.maximum, np.moveaxis(gains, -1, 0))
