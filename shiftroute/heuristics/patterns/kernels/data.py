"""The arrays that the kernels work on."""

from collections import Counter
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.random_state import RandomState, new_random_state
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.patterns.arrays import NOTHING, InstanceArrays

Numbers = NDArray[np.int32]

_OPTION = record(ints="first stop pattern week")
# `may_stay`: the pins allow their current option. The last three are their `ReferenceLine`'s.
_EMPLOYEE = record(floats="cost", ints="first stop current may_stay reference bookings")
_REFERENCE = record(ints="slot skill pinned")
_CELL = record(ints="first levels")
_TALLY = record(floats="points best", ints="pattern_changes week_changes")


class ProblemData(NamedTuple):
    """The instance, which all searches share."""

    spans: Numbers
    options: Records
    """Each works `slots[first:stop]`."""
    slots: Numbers
    employees: Records
    """Each may have any option of `menus[first:stop]`."""
    menus: Numbers
    loss: Floats
    cells: Records
    gains: Floats
    max_pattern_changes: int
    max_week_changes: int
    days: Numbers
    """By slot."""
    formers: Records
    """By employee and day: the duties that they are tied to. Without any, it has no room for one."""


class Lines(NamedTuple):
    """A plan: each employee's option, and a skill for each of its slots."""

    option: Numbers
    skills: NDArray[np.int8]

    def copy(self) -> Self:
        return type(self)(self.option.copy(), self.skills.copy())


class SolutionState(NamedTuple):
    """One search: its plan, what follows from that, and room to work in."""

    lines: Lines
    kept: Lines
    """What a ruin took out."""
    best: Lines
    supply: Numbers
    margin: Floats
    """By segment and skill: what one more person would add."""
    running: Floats
    """The margins, summed over all earlier segments."""
    slot_worth: Floats
    slot_known: NDArray[np.bool_]
    odds: Floats
    ruined: Numbers
    tally: Records
    random: RandomState


def new_data(arrays: InstanceArrays) -> ProblemData:
    options, cover = arrays.options, arrays.cover
    distinct = {id(menu): menu for menu in arrays.menus}
    spans = dict(zip(distinct, pairwise(accumulate(map(len, distinct.values()), initial=0)), strict=True))
    employees = [
        (
            reference_line.cost,
            *spans[id(menu)],
            now,
            arrays.allows(employee, now),
            reference_line.option,
            reference_line.bookings,
        )
        for employee, (menu, now, reference_line) in enumerate(
            zip(arrays.menus, arrays.current, arrays.reference_lines, strict=True)
        )
    ]
    return ProblemData(
        cover.spans.astype(np.int32),
        _records(_OPTION, options.ends[:-1], options.ends[1:], options.pattern, options.week),
        options.slots.astype(np.int32),
        np.array(employees, dtype=_EMPLOYEE),
        np.concatenate(list(distinct.values()), dtype=np.int32),
        arrays.loss,
        _records(_CELL, cover.first, cover.levels),
        cover.gains,
        *arrays.caps,
        options.day.astype(np.int32),
        _formers(arrays),
    )


def first_skills(arrays: InstanceArrays, chosen: Ints) -> Lines:
    favourites = np.array([own[:1] for own in arrays.listed], dtype=np.int8)
    return Lines(chosen.astype(np.int32), np.repeat(favourites, np.diff(arrays.options.ends).max(), axis=1))


def new_state(arrays: InstanceArrays, rng: Generator) -> SolutionState:
    """It has no plan until one is loaded."""
    (segments, skills), slots = arrays.cover.first.shape, len(arrays.options.day)
    lines = first_skills(arrays, arrays.current)
    return SolutionState(
        lines=lines,
        kept=lines.copy(),
        best=lines.copy(),
        supply=np.zeros((segments, skills), dtype=np.int32),
        margin=np.zeros((segments, skills)),
        running=np.zeros((segments + 1, skills)),
        slot_worth=np.zeros(slots),
        slot_known=np.zeros(slots, dtype=np.bool_),
        odds=np.zeros(skills),
        ruined=np.zeros(arrays.staff, dtype=np.int32),
        tally=np.zeros(1, dtype=_TALLY),
        random=new_random_state(rng),
    )


def _formers(arrays: InstanceArrays) -> Records:
    days, taken, rows = arrays.options.day.tolist(), Counter[tuple[int, int]](), {}
    for employee, reference_line in enumerate(arrays.reference_lines):
        for slot, reference in reference_line.duties.items():
            rows[employee, days[slot], taken[employee, days[slot]]] = (slot, *reference)
            taken[employee, days[slot]] += 1
    formers = np.zeros(
        (arrays.staff, arrays.instance.horizon.days, max(taken.values(), default=0)), _REFERENCE
    )
    formers["slot"] = NOTHING
    for place, row in rows.items():
        formers[place] = row
    return formers


def _records(kind: np.dtype, *columns: Ints) -> Records:
    records = np.zeros(columns[0].shape, dtype=kind)
    for name, column in zip(kind.names or (), columns, strict=True):
        records[name] = column
    return records
