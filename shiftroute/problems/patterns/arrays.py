"""An instance as arrays, for the model and the kernels. Values are in points: see `Cover.point`."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.patterns.cover import Cover
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.options import Options

NOTHING = -1


class ReferenceDuty(NamedTuple):
    """A duty of the reference plan."""

    skill: int
    pinned: bool


class ReferenceLine(NamedTuple):
    """An employee's line in the reference plan, with its pins and change cost."""

    option: int
    """NOTHING if it is gone."""
    duties: dict[int, ReferenceDuty]
    """By slot: those that are pinned, or that it costs something to change."""
    bookings: int
    """The changes that a line makes if it keeps neither the option nor any duty."""
    cost: float
    """Of one change."""

    def cost_of(self, option: int, slots: list[int]) -> float:
        """If every slot that it shares with the previous line keeps its skill."""
        return self.cost and self.cost * (
            self.bookings - (option == self.option) - len(self.duties.keys() & slots)
        )


@dataclass(frozen=True)
class InstanceArrays:
    instance: Instance
    options: Options
    cover: Cover
    current: Ints
    """By employee: their option in the current roster."""
    menus: list[Ints]
    """By employee: the options that HC4 and the pins allow. Those who may have any share one array."""
    listed: list[tuple[int, ...]]
    """By employee: their skills, the favourite first."""
    loss: Floats
    """By employee and skill: what a shift takes from SC2 and SC3."""
    unlisted_loss: float
    caps: tuple[int, int]
    """On changes of pattern, and of starting week."""
    reference_lines: list[ReferenceLine]

    @classmethod
    def of(cls, instance: Instance) -> Self:
        options, staff, rules = Options.of(instance), instance.employees, instance.rules
        cover, shares = Cover.of(instance, options), instance.weights.shares()
        patterns = {pattern.id: index for index, pattern in enumerate(instance.patterns)}
        skills = {skill: index for index, skill in enumerate(instance.skills)}
        current = np.array([options.first_of[patterns[each.pattern]] + each.start_week for each in staff])
        menus, counts = _menus(instance, options, patterns), np.diff(options.ends)
        most = (
            sum(counts[menu].max() for menu in menus) if rules.preferred_only else counts.max() * len(staff)
        )
        a_shift = 1 / (max(1, int(most)) * cover.point)
        listed = [tuple(skills[name] for name in each.skills) for each in staff]
        unlisted_loss = (shares["listed_skills"] + shares["skill_ranks"]) * a_shift
        loss = np.full((len(staff), len(skills)), unlisted_loss)
        for employee, own in enumerate(listed):
            loss[employee, list(own)] = shares["skill_ranks"] * a_shift * np.arange(len(own)) / len(own)
        caps = (_cap(rules.max_pattern_changes, len(staff)), _cap(rules.max_week_changes, len(staff)))
        reference_lines = [ReferenceLine(NOTHING, {}, 0, 0.0)] * len(staff)
        return cls(
            instance, options, cover, current, menus, listed, loss, unlisted_loss, caps, reference_lines
        )

    @property
    def staff(self) -> int:
        return len(self.current)

    @cached_property
    def profiles(self) -> list[int]:
        """By employee: a number that they share with those who value every slot as they do."""
        numbers: dict[object, int] = {}
        traits = (
            (own, reference_line.cost, *reference_line.duties.items())
            for own, reference_line in zip(self.listed, self.reference_lines, strict=True)
        )
        return [numbers.setdefault(own, len(numbers)) for own in traits]

    def allows(self, employee: int, option: int) -> bool:
        menu = self.menus[employee]
        return option != NOTHING and (len(menu) == len(self.options.pattern) or option in menu)

    def fitness(self, points: float) -> float:
        shares = self.instance.weights.shares()
        return (
            self.cover.unmanned + shares["listed_skills"] + shares["skill_ranks"] + self.cover.point * points
        )

    def changes(self, employees: Ints | int, chosen: Ints) -> Ints:
        """Two rows of 0 and 1: whether each option changes its employee's pattern, and starting week."""
        now, options = self.current[employees], self.options
        return np.array(
            [each[chosen] != each[now] for each in (options.pattern, options.week)], dtype=np.int64
        )

    def room(self, employees: Ints, chosen: Ints) -> Ints:
        """What these employees' options leave of the two caps."""
        return np.array(self.caps) - self.changes(employees, chosen).sum(axis=1)

    def supply(self, chosen: Ints, skills: NDArray[np.integer]) -> Ints:
        """By segment and skill, from these options, each with a padded row of skills."""
        places = self.options.ends[chosen][:, None] + np.arange(skills.shape[1])
        worked = places < self.options.ends[chosen + 1][:, None]
        return self.cover.supply_from(self.options.slots[places[worked]], skills[worked].astype(np.int64))


def _cap(cap: int | None, staff: int) -> int:
    return staff if cap is None else min(cap, staff)


def _menus(instance: Instance, options: Options, patterns: dict[str, int]) -> list[Ints]:
    every = np.arange(len(options.pattern))
    if not instance.rules.preferred_only:
        return [every] * len(instance.employees)
    by_pattern = np.split(every, options.first_of[1:-1])
    return [
        np.concatenate(
            [by_pattern[patterns[name]] for name in dict.fromkeys((each.pattern, *each.preferred_patterns))]
        )
        for each in instance.employees
    ]
