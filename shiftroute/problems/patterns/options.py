"""Every pattern from every starting week, as the slots that it works. A slot is one shift on one day."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.parts import Pattern


@dataclass(frozen=True)
class Options:
    """Options are numbered pattern by pattern, and then by week. Only slots that one works have a number."""

    pattern: Ints
    week: Ints
    first_of: Ints
    """By pattern: its first option. One more entry ends the last pattern's."""
    ends: Ints
    """Option i works `slots[ends[i] : ends[i + 1]]`."""
    slots: Ints
    day: Ints
    """By slot, as is `shift`."""
    shift: Ints

    @classmethod
    def of(cls, instance: Instance) -> Self:
        kinds = {shift.id: index for index, shift in enumerate(instance.shifts)}
        lengths = np.array([len(pattern.weeks) for pattern in instance.patterns])
        codes = [each for pattern in instance.patterns for each in _unrolled(pattern, instance.weeks, kinds)]
        every = np.concatenate(codes)
        used = np.bincount(every, minlength=1) > 0
        pattern, first_of = np.repeat(np.arange(len(lengths)), lengths), np.r_[0, np.cumsum(lengths)]
        ends, week = np.r_[0, np.cumsum(list(map(len, codes)))], np.arange(len(codes)) - first_of[pattern]
        day, shift = np.divmod(np.flatnonzero(used), len(kinds))
        return cls(pattern, week, first_of, ends, (np.cumsum(used) - 1)[every], day, shift)

    def slots_of(self, option: int) -> Ints:
        return self.slots[self.ends[option] : self.ends[option + 1]]

    def working(self, slot: int) -> Flags:
        """By option: whether it has the slot."""
        return np.diff(np.searchsorted(np.flatnonzero(self.slots == slot), self.ends)) > 0


def _unrolled(pattern: Pattern, weeks: int, kinds: dict[str, int]) -> list[Ints]:
    """From each starting week, its shifts as day x kinds + kind, in the order of `Pattern.worked`."""
    length, a_week = len(pattern.weeks), 7 * len(kinds)
    once = np.array(
        [day * len(kinds) + kinds[name] for day, name in pattern.worked(0, length)], dtype=np.int64
    )
    codes = (once + a_week * length * np.arange(2 + weeks // length)[:, None]).ravel()
    ends = np.searchsorted(codes // a_week, np.arange(length + weeks)).tolist()
    return [codes[ends[start] : ends[start + weeks]] - start * a_week for start in range(length)]
