"""The arrays that the roster kernels work on.

A tally is a total over one line: of a shift type on a weekday, of either alone, of minutes, or of weekends.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.random_state import RandomState
from shiftroute.heuristics.side_rows import SideState
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.roster import Grid

SmallInts = NDArray[np.int32]

# Tallies of shifts are numbered weekday * choices + shift, with these for "any".
ANY_WEEKDAY, ANY_SHIFT = 7, 0
NO_CAP = 2**30
# At this penalty parameter the multipliers have no effect, and a move has its true cost.
RIGID = 2.0

MOVE = np.dtype([("cost", "f8"), ("after", "i4"), ("breach", "i2"), ("weekend", "i2")], align=True)
SETTING = record(
    ints="staff days choices minutes_tally weekends_tally prunes", floats="per_uneven_day tolerance"
)
# The path search counts minutes in levels of `unit`, or not at all if that is 0.
# A line works at most `longest_run` days of any `run_cycle`.
EMPLOYEE = record(
    ints="graph automata skills shifts unit rounds_minutes longest_run run_cycle has_soft_totals"
)
SKILL = record(ints="number", floats="cost")
# Past `least` and `most`, a person costs `prohibitive`, and steers by at most `hard`.
NEED = record(ints="least most", floats="people under over stiffness hard prohibitive")
# Only minutes and weekends have a soft range, from `low` to `high`.
LIMIT = record(ints="least most step low high", floats="under over")
# `cost` leaves out the side rows' true cost, `side`, and `best_cost` includes it.
TOTALS = record(ints="breaches changed", floats="cost side best_cost")
EDIT = record(ints="employee day shift skill old_shift old_skill")
# How strictly a move is judged; see `edits.attempt`.
ACCEPTANCE = record(ints="breaches targeting", floats="worsening penalty")
# A headcount's range, with a multiplier and a penalty of at most `limit` a person: see `headcount_targets`.
TARGET = record(floats="least most price penalty limit")
# The search for one side row's price in one line: see `side.correct_prices`.
BRACKET = record(floats="change low high centre price step")
# An employee's multipliers, and what the last relaxation gave: see `pruning`.
PRUNING = record(floats="level weekend level_slope weekend_slope bound cutoff")
DAY_RANGE = record(ints="low high weekends first_live", floats="cheapest")


@dataclass(frozen=True, eq=False)
class Automaton:
    """Days of one kind, and shifts with one symbol, are alike to it."""

    rule: str
    kind_of_day: Ints
    symbol_of_shift: Ints
    moves: Records
    """By kind of day, state and symbol. Several automata may share them."""
    start: int = 0


class ProblemData(NamedTuple):
    """The instance. Never changed, so threads share it."""

    setting: Records
    employees: Records
    skills: Records
    """By employee: their own, most preferred first."""
    shifts: Ints
    """By employee: those that they may ever work."""
    price: Floats
    held_rank: Grid
    """By employee and day: the rank of the skill that a pin holds, or else a negative number."""
    needs: Records
    limits: Records
    """By employee and tally. Each `step` outside them counts as one breach."""
    minutes: Ints
    """By employee and shift. For somebody whose total is limited in shifts, each is 1."""
    weekday: Ints
    automata: Ints
    first_move: Ints
    """By automaton and day. A move's index is this, plus the state, plus the symbol."""
    symbol: Ints
    moves: Records


class SolutionState(NamedTuple):
    """A roster under search, and the best valid one that it has been."""

    totals: Records
    shifts: Grid
    skills: Grid
    states: SmallInts
    """By employee, automaton and day: the state before that day."""
    tallies: SmallInts
    breaches: Ints
    supply: SmallInts
    heads: Ints
    """By day, and then seven totals: of day 0 and its weekday, of day 1 and its weekday, and so on."""
    targets: Records
    uneven_days: Ints
    """By weekday."""
    worth: Floats
    """By day, shift and skill: the multiplier of its cover row."""
    best: Grid
    """Shifts and skills."""
    changed: Ints
    """The employees whose line is no longer the best roster's."""
    is_changed: Grid


class Workspace(NamedTuple):
    """One thread's scratch space for the path search."""

    value: Floats
    """By day, shift and skill: the marginal gain of one more person."""
    cost: Floats
    """By day and shift."""
    skill: Grid
    group_cost: Floats
    group_shift: Grid
    level: Ints
    """By group."""
    ranges: Records
    to_go: Floats
    slot: SmallInts
    live: SmallInts
    table: SmallInts
    line: Grid
    tallies: SmallInts
    brackets: Records
    pruning: Records
    priced: Floats
    """By day and group: the cost with the multiplier of its level."""
    so_far: Floats
    """By node: the least such cost up to it."""


class TrialMove(NamedTuple):
    """One thread's move under trial."""

    edits: Records
    acceptance: Records
    random: RandomState
    side: SideState
