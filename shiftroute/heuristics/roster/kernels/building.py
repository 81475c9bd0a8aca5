"""Makes the kernels' arrays from an instance's tables."""

import math

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.jit.random_state import new_dice
from shiftroute.heuristics.roster.kernels import data
from shiftroute.heuristics.roster.kernels.automata import MOVE, Tracker, trackers_of
from shiftroute.heuristics.roster.kernels.data import ANY_SHIFT, ANY_WEEKDAY, NO_CAP, Desk, Pad, Sheet, Ward
from shiftroute.heuristics.roster.kernels.graphs import Graphs, build_graphs
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.roster.arrays import Tables
from shiftroute.problems.roster.roster import Grid
from shiftroute.problems.roster.terms import Terms

# Values of the path search's table: 64 MB, of which only the part in use is ever touched.
_TABLE_SIZE = 2**24
_MOST_LEVELS_A_SHIFT = 32


def new_ward(tables: Tables) -> tuple[Ward, Graphs]:
    own_trackers, may_work = trackers_of(tables), np.isfinite(tables.price[:, :, 1:].min(axis=1))
    graphs, graph_of = build_graphs(tables, own_trackers)
    employees = _employees(tables, may_work)
    employees["graph"], employees["trackers"] = graph_of, list(map(len, own_trackers))
    numbers: dict[Tracker, int] = {}
    trackers = np.zeros((tables.staff, employees["trackers"].max()), dtype=np.int64)
    for row, own in zip(trackers, own_trackers, strict=True):
        row[: len(own)] = [numbers.setdefault(tracker, len(numbers)) for tracker in own]
    needs = np.zeros(tables.demand.shape, data.NEED)
    needs["people"], needs["under"], needs["over"] = tables.demand, tables.under, tables.over
    first_move, symbol, moves = _flattened(tables, list(numbers))
    ward = Ward(
        setting=_setting(tables),
        employees=employees,
        skills=_skills(tables),
        shifts=np.argsort(~may_work, axis=1, kind="stable") + 1,
        price=tables.price,
        held_rank=_held_ranks(tables),
        needs=needs,
        limits=_limits(tables, may_work),
        minutes=tables.minutes,
        weekday=tables.weekday,
        trackers=trackers,
        first_move=first_move,
        symbol=symbol,
        moves=moves,
    )
    return ward, graphs


def _employees(tables: Tables, may_work: Flags) -> Records:
    employees = np.zeros(tables.staff, data.EMPLOYEE)
    employees["skills"] = np.isfinite(tables.skill_cost).sum(axis=1)
    for row, terms, allowed in zip(employees, tables.terms, may_work, strict=True):
        lengths = tables.minutes[1:][allowed].tolist()
        row["shifts"], row["unit"] = len(lengths), _unit(tables, terms, lengths)
        row["rounds_minutes"] = row["unit"] not in (0, math.gcd(*lengths))
        row["longest_run"] = min(terms.work_run.most, tables.days)
        row["run_cycle"] = row["longest_run"] + min(max(1, terms.rest_run.least), tables.days)
    return employees


def _setting(tables: Tables) -> Records:
    tallies = (ANY_WEEKDAY * tables.choices + ANY_SHIFT, (ANY_WEEKDAY + 1) * tables.choices)
    costs = (tables.weights.headcount, tables.tolerance)
    return np.array([(*costs, tables.staff, tables.days, tables.choices, *tallies)], data.SETTING)[0]


def _skills(tables: Tables) -> Records:
    skills = np.zeros(tables.skill_cost.shape, data.SKILL)
    for row, employee in zip(skills, tables.instance.employees, strict=True):
        row["number"][: len(employee.skills)] = [tables.skill_number[skill] for skill in employee.skills]
    skills["cost"] = np.take_along_axis(tables.skill_cost, skills["number"].astype(np.int64), axis=1)
    return skills


def _held_ranks(tables: Tables) -> Grid:
    ranks = tables.held_skill.copy()
    for own, employee in zip(ranks, tables.instance.employees, strict=True):
        held = own.copy()
        for rank, skill in enumerate(employee.skills):
            own[held == tables.skill_number[skill]] = rank
    return ranks


def _unit(tables: Tables, terms: Terms, lengths: list[int]) -> int:
    """The divisor of all lengths or, if that is tiny, a coarser unit in which they are rounded."""
    longest = max(lengths, default=0)
    if not terms.minutes.least and terms.minutes.most >= tables.days * longest:
        return 0
    divisor = math.gcd(*lengths)
    return divisor if longest <= divisor * _MOST_LEVELS_A_SHIFT else longest // (_MOST_LEVELS_A_SHIFT // 2)


def _limits(tables: Tables, may_work: Flags) -> Records:
    setting = _setting(tables)
    limits = np.zeros((tables.staff, setting["weekends_tally"] + 1), data.LIMIT)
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
        totals=np.zeros(1, data.TOTALS)[0],
        shifts=np.zeros((staff, days), dtype=np.int8),
        skills=np.zeros((staff, days), dtype=np.int8),
        states=np.zeros((*ward.trackers.shape, days + 1), dtype=np.int32),
        tallies=np.zeros(ward.limits.shape, dtype=np.int32),
        breaches=np.zeros(staff, dtype=np.int64),
        supply=np.zeros(ward.needs.shape, dtype=np.int32),
        heads=np.zeros(days + 7, dtype=np.int64),
        aims=np.zeros(days + 7, data.AIM),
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
        ranges=np.zeros(days + 2, data.DAY_RANGE),
        to_go=np.zeros(nodes),
        slot=np.full(nodes, -1, dtype=np.int32),
        live=np.zeros(nodes, dtype=np.int32),
        table=np.empty(_TABLE_SIZE, dtype=np.int32),
        line=np.zeros(days, dtype=np.int8),
        tallies=np.zeros(ward.limits.shape[1], dtype=np.int32),
    )


def new_pad(ward: Ward, rng: np.random.Generator) -> Pad:
    return Pad(np.zeros(2 * ward.price.shape[1] + 2, data.EDIT), np.zeros(1, data.JUDGE)[0], new_dice(rng))
