"""What one more person is worth to SC1 and SC4, at any time and in any skill.

Hours that every shift covers alike form a segment, and share its supply. A cell is a segment and a skill.
Each hour keeps its own demand, so a cell's gains are the sum of its hours'. They never rise with the supply.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.patterns.demand import people_wanted
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.options import Options
from shiftroute.problems.schema.clock import HOURS_A_DAY


@dataclass(frozen=True)
class Cover:
    spans: Ints
    """By slot: its first segment, and the one after its last."""
    hours: Ints
    """By segment."""
    first: Ints
    """By segment and skill: where its gains begin. They end with a 0, after `levels` others."""
    levels: Ints
    gains: Floats
    """In points: what the first, second, ... person adds."""
    point: float
    """The fitness that a point stands for: what an hour of demand is worth on average."""
    unmanned: float
    """The weighted SC1 and SC4 of no supply at all: 0, unless there is no demand either."""
    wanted: int
    """The number of hours and skills with demand."""

    @classmethod
    def of(cls, instance: Instance, options: Options) -> Self:
        spans, cuts = _segments(instance, options)
        hour, skill, people = _demand(instance)
        shares, shape = instance.weights.shares(), (len(cuts) - 1, len(instance.skills))
        both = shares["demand"] + shares["evenness"]
        cell = (np.searchsorted(cuts, hour, side="right") - 1) * shape[1] + skill
        needed = np.minimum(np.ceil(people), len(instance.employees)).astype(np.int64)
        levels = np.zeros(shape[0] * shape[1], dtype=np.int64)
        np.maximum.at(levels, cell, needed)
        first = np.r_[0, np.cumsum(levels + 1)]
        # One entry for each person that each hour could use.
        owner = np.repeat(np.arange(len(people)), needed)
        level = np.arange(len(owner)) - (np.cumsum(needed) - needed)[owner]
        before = people[owner] - level
        after = np.maximum(before - 1, 0)
        worth = shares["demand"] * (before - after) / people.sum()
        worth += (
            shares["evenness"] * ((before / people[owner]) ** 2 - (after / people[owner]) ** 2) / len(people)
        )
        point = (both or 1) / max(1.0, float(np.ceil(people).sum()))
        gains = totals(first[cell[owner]] + level, worth / point, first[-1])
        unmanned = 0.0 if len(people) else both
        by_cell = first[:-1].reshape(shape), levels.reshape(shape)
        return cls(spans, np.diff(cuts), *by_cell, gains, point, unmanned, len(people))

    def margins(self, supply: Ints | int) -> Floats:
        """By segment and skill: what one more person would add."""
        return self.gains[self.first + np.minimum(supply, self.levels)]

    def by_slot(self, amounts: Floats) -> Floats:
        """Amounts by segment and skill, summed over each slot's segments."""
        running = np.vstack([np.zeros(amounts.shape[1]), np.cumsum(amounts, axis=0)])
        return running[self.spans[:, 1]] - running[self.spans[:, 0]]

    def supply_from(self, slots: Ints, skills: Ints) -> Ints:
        """By segment and skill, with one person in each of these slots."""
        steps = np.zeros((len(self.hours) + 1, self.first.shape[1]), dtype=np.int64)
        np.add.at(steps, (self.spans[slots, 0], skills), 1)
        np.add.at(steps, (self.spans[slots, 1], skills), -1)
        return np.cumsum(steps, axis=0)[:-1]


def _segments(instance: Instance, options: Options) -> tuple[Ints, Ints]:
    """Each slot's segments, and the hours at which segments meet. The horizon cuts the last night short."""
    end = instance.horizon.days * HOURS_A_DAY
    own = np.array([(shift.hours.start, shift.hours.stop) for shift in instance.shifts])
    hours = np.minimum(own[options.shift] + HOURS_A_DAY * options.day[:, None], end)
    cuts = np.unique(np.r_[0, end, hours.ravel()])
    return np.searchsorted(cuts, hours), cuts


def _demand(instance: Instance) -> tuple[Ints, Ints, Floats]:
    wanted = people_wanted(instance.demand, instance.horizon)
    number = {skill: index for index, skill in enumerate(instance.skills)}
    cells = np.array([(hour, number[skill]) for hour, skill in wanted], dtype=np.int64).reshape(-1, 2)
    return cells[:, 0], cells[:, 1], np.array(list(wanted.values()), dtype=float)
