"""The arrays that the roster kernels work on.

A tally is a total over one line: of a shift type on a weekday, of either alone, of minutes, or of weekends.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.heuristics.chance import Dice, new_dice
from shiftroute.heuristics.compiling import Records, record
from shiftroute.heuristics.roster.graphs import Graphs, build_graphs
from shiftroute.heuristics.roster.trackers import MOVE, Tracker, trackers_of
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.roster.roster import Grid
from shiftroute.problems.roster.tables import Tables
from shiftroute.problems.roster.terms import Terms

SmallInts = NDArray[np.int32]

# Tallies of shifts are numbered weekday * choices + shift, with these for "any".
ANY_WEEKDAY, ANY_SHIFT = 7, 0
NO_CAP = 2**30
# Values of the path search's table: 64 MB, of which only the part in use is ever touched.
TABLE_SIZE = 2**24
_MOST_LEVELS_A_SHIFT = 32

SETTING = record(ints="staff days choices minutes_tally weekends_tally", floats="per_uneven_day tolerance")
# The path search counts minutes in levels of `unit`, or not at all if that is 0.
# A line works at most `longest_run` days of any `run_cycle`.
EMPLOYEE = record(ints="graph trackers skills shifts unit rounds_minutes longest_run run_cycle")
SKILL = record(ints="number", floats="cost")
NEED = record(floats="people under over")
LIMIT = record(ints="least most step")
TOTALS = record(ints="breaches changed", floats="cost best_cost")
EDIT = record(ints="employee day shift skill old_shift old_skill")
# How strictly a move is judged; see `edits.attempt`.
JUDGE = record(ints="breaches aiming", floats="worsening stiffness")
# A range for a headcount, with a price and a pull of at most `limit` a person; see `aims.py`.
AIM = record(floats="least most price stiffness limit")
DAY_RANGE = record(ints="low high weekends first_live", floats="cheapest")


class Ward(NamedTuple):
    """The instance. Never changed, so threads share it."""

    setting: Records
    employees: Records
    skills: Records
    """By employee: their own, most preferred first."""
    shifts: Ints
    """By employee: those that they may ever work."""
    price: Floats
    needs: Records
    limits: Records
    """By employee and tally. Each `step` outside them counts as one breach."""
    minutes: Ints
    weekday: Ints
    trackers: Ints
    first_move: Ints
    """By tracker and day. A move's index is this, plus the state, plus the symbol."""
    symbol: Ints
    moves: Records


class Sheet(NamedTuple):
    """A roster under search, and the best valid one that it has been."""

    totals: Records
    shifts: Grid
    skills: Grid
    states: SmallInts
    """By employee, tracker and day: the state before that day."""
    tallies: SmallInts
    breaches: Ints
    supply: SmallInts
    heads: Ints
    """By day, and then seven totals: of day 0 and its weekday, of day 1 and its weekday, and so on."""
    aims: Records
    uneven_days: Ints
    """By weekday."""
    worth: Floats
    """By day, shift and skill: the price of one person, which steers the search."""
    best: Grid
    """Shifts and skills."""
    changed: Ints
    """The employees whose line is no longer the best roster's."""
    is_changed: Grid


class Desk(NamedTuple):
    """One thread's scratch space for the path search."""

    value: Floats
    """By day, shift and skill: what one more person is worth."""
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


class Pad(NamedTuple):
    """One thread's move under trial."""

    edits: Records
    judge: Records
    dice: Dice


def new_ward(tables: Tables) -> tuple[Ward, Graphs]:
    own_trackers = trackers_of(tables)
    graphs, graph_of = build_graphs(tables, own_trackers)
    numbers = {
        each: index for index, each in enumerate(dict.fromkeys(t for own in own_trackers for t in own))
    }
    trackers = np.zeros((tables.staff, max(map(len, own_trackers))), dtype=np.int64)
    for row, own in zip(trackers, own_trackers, strict=True):
        row[: len(own)] = [numbers[tracker] for tracker in own]
    may_work = np.isfinite(tables.price[:, :, 1:].min(axis=1))
    employees = np.zeros(tables.staff, EMPLOYEE)
    employees["graph"], employees["trackers"] = graph_of, list(map(len, own_trackers))
    employees["skills"], employees["shifts"] = (
        np.isfinite(tables.skill_cost).sum(axis=1),
        may_work.sum(axis=1),
    )
    for row, terms, allowed in zip(employees, tables.terms, may_work, strict=True):
        lengths = tables.minutes[1:][allowed].tolist()
        row["unit"] = _unit(tables, terms, lengths)
        row["rounds_minutes"] = row["unit"] not in (0, math.gcd(*lengths))
        row["longest_run"] = min(terms.work_run.most, tables.days)
        row["run_cycle"] = row["longest_run"] + min(max(1, terms.rest_run.least), tables.days)
    needs = np.zeros(tables.demand.shape, NEED)
    needs["people"], needs["under"], needs["over"] = tables.demand, tables.under, tables.over
    shifts = np.argsort(~may_work, axis=1, kind="stable") + 1
    rules = (
        _limits(tables, may_work),
        tables.minutes,
        tables.weekday,
        trackers,
        *_flattened(tables, list(numbers)),
    )
    return Ward(_setting(tables), employees, _skills(tables), shifts, tables.price, needs, *rules), graphs


def _setting(tables: Tables) -> Records:
    tallies = (ANY_WEEKDAY * tables.choices + ANY_SHIFT, (ANY_WEEKDAY + 1) * tables.choices)
    costs = (tables.weights.headcount, tables.instance.headcount_tolerance + 1e-9)
    return np.array([(*costs, tables.staff, tables.days, tables.choices, *tallies)], SETTING)[0]


def _skills(tables: Tables) -> Records:
    skills = np.zeros(tables.skill_cost.shape, SKILL)
    for row, employee in zip(skills, tables.instance.employees, strict=True):
        row["number"][: len(employee.skills)] = [tables.skill_number[skill] for skill in employee.skills]
    skills["cost"] = np.take_along_axis(tables.skill_cost, skills["number"].astype(np.int64), axis=1)
    return skills


def _unit(tables: Tables, terms: Terms, lengths: list[int]) -> int:
    """The divisor of all lengths or, if that is tiny, a coarser unit in which they are rounded."""
    longest = max(lengths, default=0)
    if not terms.minutes.least and terms.minutes.most >= tables.days * longest:
        return 0
    divisor = math.gcd(*lengths)
    return divisor if longest <= divisor * _MOST_LEVELS_A_SHIFT else longest // (_MOST_LEVELS_A_SHIFT // 2)


def _limits(tables: Tables, may_work: Flags) -> Records:
    setting = _setting(tables)
    limits = np.zeros((tables.staff, setting["weekends_tally"] + 1), LIMIT)
    limits["most"], limits["step"] = NO_CAP, 1
    minute_step = max(1, tables.minutes[1:].min())
    for own, terms, allowed in zip(limits, tables.terms, may_work, strict=True):
        for (weekday, shift), (least, most) in terms.counts.items():
            row = ANY_WEEKDAY if weekday is None else weekday
            column = ANY_SHIFT if shift is None else tables.shift_number[shift]
            own[row * tables.choices + column] = least, min(most, NO_CAP), 1
        # Rounding inwards, to totals that shifts can add up to, tightens the bound.
        unit, (least, most) = math.gcd(*tables.minutes[1:][allowed].tolist()) or 1, terms.minutes
        most = NO_CAP if most == math.inf else most - most % unit
        own[setting["minutes_tally"]] = least + -least % unit, most, minute_step
        if terms.weekends < len(tables.horizon.weekends):
            own[setting["weekends_tally"]] = 0, terms.weekends, 1
    return limits


def _flattened(tables: Tables, trackers: list[Tracker]) -> tuple[Ints, Ints, Records]:
    first_move = np.zeros((len(trackers), tables.days), dtype=np.int64)
    symbol = np.zeros((len(trackers), tables.choices), dtype=np.int64)
    moves, first = np.zeros(sum(each.moves.size for each in trackers), MOVE), 0
    for index, tracker in enumerate(trackers):
        _, states, symbols = tracker.moves.shape
        first_move[index], symbol[index] = (
            first + tracker.kind_of_day * states * symbols,
            tracker.symbol_of_shift,
        )
        own = moves[first : first + tracker.moves.size]
        own[:] = tracker.moves.ravel()
        own["after"] *= symbols
        first += tracker.moves.size
    return first_move, symbol, moves


def new_sheet(ward: Ward) -> Sheet:
    staff, days, _ = ward.price.shape
    return Sheet(
        totals=np.zeros(1, TOTALS)[0],
        shifts=np.zeros((staff, days), dtype=np.int8),
        skills=np.zeros((staff, days), dtype=np.int8),
        states=np.zeros((*ward.trackers.shape, days + 1), dtype=np.int32),
        tallies=np.zeros(ward.limits.shape, dtype=np.int32),
        breaches=np.zeros(staff, dtype=np.int64),
        supply=np.zeros(ward.needs.shape, dtype=np.int32),
        heads=np.zeros(days + 7, dtype=np.int64),
        aims=np.zeros(days + 7, AIM),
        uneven_days=np.zeros(7, dtype=np.int64),
        worth=np.zeros(ward.needs.shape),
        best=np.zeros((2, staff, days), dtype=np.int8),
        changed=np.zeros(staff, dtype=np.int64),
        is_changed=np.zeros(staff, dtype=np.int8),
    )


def new_desk(ward: Ward, graphs: Graphs) -> Desk:
    (_, days, choices), nodes = ward.price.shape, graphs.graphs["nodes"].max()
    return Desk(
        value=np.zeros(ward.needs.shape),
        cost=np.zeros((days, choices)),
        skill=np.zeros((days, choices), dtype=np.int8),
        group_cost=np.zeros((days, choices)),
        group_shift=np.zeros((days, choices), dtype=np.int8),
        level=np.zeros(choices, dtype=np.int64),
        ranges=np.zeros(days + 2, DAY_RANGE),
        to_go=np.zeros(nodes),
        slot=np.full(nodes, -1, dtype=np.int32),
        live=np.zeros(nodes, dtype=np.int32),
        table=np.empty(TABLE_SIZE, dtype=np.int32),
        line=np.zeros(days, dtype=np.int8),
        tallies=np.zeros(ward.limits.shape[1], dtype=np.int32),
    )


def new_pad(ward: Ward, rng: np.random.Generator) -> Pad:
    return Pad(np.zeros(2 * ward.price.shape[1] + 2, EDIT), np.zeros(1, JUDGE)[0], new_dice(rng))
