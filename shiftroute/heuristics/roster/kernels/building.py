"""Makes the kernels' arrays from an instance's arrays."""

import math

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.jit.random_state import new_random_state
from shiftroute.heuristics.roster.kernels.automata import MOVE, Automaton, automata_of
from shiftroute.heuristics.roster.kernels.data import (
    ACCEPTANCE,
    ANY_SHIFT,
    ANY_WEEKDAY,
    BRACKET,
    DAY_RANGE,
    EDIT,
    EMPLOYEE,
    LIMIT,
    NEED,
    NO_CAP,
    SETTING,
    SKILL,
    TARGET,
    TOTALS,
    ProblemData,
    SolutionState,
    TrialMove,
    Workspace,
)
from shiftroute.heuristics.roster.kernels.graphs import Graphs, build_graphs
from shiftroute.heuristics.side_rows import SideState
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Grid
from shiftroute.problems.roster.terms import Terms

# Values of the path search's table: 64 MB, of which only the part in use is ever touched.
_TABLE_SIZE = 2**24
_MOST_LEVELS_A_SHIFT = 32


def new_data(arrays: InstanceArrays) -> tuple[ProblemData, Graphs]:
    own_automata, may_work = automata_of(arrays), np.isfinite(arrays.price[:, :, 1:].min(axis=1))
    graphs, graph_of = build_graphs(arrays, own_automata)
    employees = _employees(arrays, may_work)
    employees["graph"], employees["automata"] = graph_of, list(map(len, own_automata))
    numbers: dict[Automaton, int] = {}
    automata = np.zeros((arrays.staff, employees["automata"].max()), dtype=np.int64)
    for row, own in zip(automata, own_automata, strict=True):
        row[: len(own)] = [numbers.setdefault(automaton, len(numbers)) for automaton in own]
    needs = np.zeros(arrays.demand.shape, NEED)
    needs["people"], needs["under"], needs["over"] = arrays.demand, arrays.under, arrays.over
    first_move, symbol, moves = _flattened(arrays, list(numbers))
    data = ProblemData(
        setting=_setting(arrays),
        employees=employees,
        skills=_skills(arrays),
        shifts=np.argsort(~may_work, axis=1, kind="stable") + 1,
        price=arrays.price,
        held_rank=_held_ranks(arrays),
        needs=needs,
        limits=_limits(arrays, may_work),
        minutes=arrays.minutes,
        weekday=arrays.weekday,
        automata=automata,
        first_move=first_move,
        symbol=symbol,
        moves=moves,
    )
    return data, graphs


def _employees(arrays: InstanceArrays, may_work: Flags) -> Records:
    employees = np.zeros(arrays.staff, EMPLOYEE)
    employees["skills"] = np.isfinite(arrays.skill_cost).sum(axis=1)
    for row, terms, allowed in zip(employees, arrays.terms, may_work, strict=True):
        lengths = arrays.minutes[1:][allowed].tolist()
        row["shifts"], row["unit"] = len(lengths), _unit(arrays, terms, lengths)
        row["rounds_minutes"] = row["unit"] not in (0, math.gcd(*lengths))
        row["longest_run"] = min(terms.work_run.most, arrays.days)
        row["run_cycle"] = row["longest_run"] + min(max(1, terms.rest_run.least), arrays.days)
    return employees


def _setting(arrays: InstanceArrays) -> Records:
    tallies = (ANY_WEEKDAY * arrays.choices + ANY_SHIFT, (ANY_WEEKDAY + 1) * arrays.choices)
    costs = (arrays.weights.headcount, arrays.tolerance)
    return np.array([(*costs, arrays.staff, arrays.days, arrays.choices, *tallies)], SETTING)[0]


def _skills(arrays: InstanceArrays) -> Records:
    skills = np.zeros(arrays.skill_cost.shape, SKILL)
    for row, employee in zip(skills, arrays.instance.employees, strict=True):
        row["number"][: len(employee.skills)] = [arrays.skill_number[skill] for skill in employee.skills]
    skills["cost"] = np.take_along_axis(arrays.skill_cost, skills["number"].astype(np.int64), axis=1)
    return skills


def _held_ranks(arrays: InstanceArrays) -> Grid:
    ranks = arrays.held_skill.copy()
    for own, employee in zip(ranks, arrays.instance.employees, strict=True):
        held = own.copy()
        for rank, skill in enumerate(employee.skills):
            own[held == arrays.skill_number[skill]] = rank
    return ranks


def _unit(arrays: InstanceArrays, terms: Terms, lengths: list[int]) -> int:
    """The divisor of all lengths or, if that is tiny, a coarser unit in which they are rounded."""
    longest = max(lengths, default=0)
    if not terms.minutes.least and terms.minutes.most >= arrays.days * longest:
        return 0
    divisor = math.gcd(*lengths)
    return divisor if longest <= divisor * _MOST_LEVELS_A_SHIFT else longest // (_MOST_LEVELS_A_SHIFT // 2)


def _limits(arrays: InstanceArrays, may_work: Flags) -> Records:
    setting = _setting(arrays)
    limits = np.zeros((arrays.staff, setting["weekends_tally"] + 1), LIMIT)
    limits["most"], limits["step"] = NO_CAP, 1
    minute_step = max(1, arrays.minutes[1:].min())
    for own, terms, allowed in zip(limits, arrays.terms, may_work, strict=True):
        for (weekday, shift), (least, most) in terms.counts.items():
            row = ANY_WEEKDAY if weekday is None else weekday
            column = ANY_SHIFT if shift is None else arrays.shift_number[shift]
            own[row * arrays.choices + column] = least, min(most, NO_CAP), 1
        # Rounding inwards, to totals that shifts can add up to, tightens the bound.
        unit, (least, most) = math.gcd(*arrays.minutes[1:][allowed].tolist()) or 1, terms.minutes
        most = NO_CAP if most == math.inf else most - most % unit
        own[setting["minutes_tally"]] = least + -least % unit, most, minute_step
        if terms.weekends < len(arrays.horizon.weekends):
            own[setting["weekends_tally"]] = 0, terms.weekends, 1
    return limits


def _flattened(arrays: InstanceArrays, automata: list[Automaton]) -> tuple[Ints, Ints, Records]:
    first_move = np.zeros((len(automata), arrays.days), dtype=np.int64)
    symbol = np.zeros((len(automata), arrays.choices), dtype=np.int64)
    moves, first = np.zeros(sum(each.moves.size for each in automata), MOVE), 0
    for index, automaton in enumerate(automata):
        _, states, symbols = automaton.moves.shape
        first_move[index], symbol[index] = (
            first + automaton.kind_of_day * states * symbols,
            automaton.symbol_of_shift,
        )
        own = moves[first : first + automaton.moves.size]
        own[:] = automaton.moves.ravel()
        own["after"] *= symbols
        first += automaton.moves.size
    return first_move, symbol, moves


def new_state(data: ProblemData) -> SolutionState:
    staff, days, _ = data.price.shape
    return SolutionState(
        totals=np.zeros(1, TOTALS)[0],
        shifts=np.zeros((staff, days), dtype=np.int8),
        skills=np.zeros((staff, days), dtype=np.int8),
        states=np.zeros((*data.automata.shape, days + 1), dtype=np.int32),
        tallies=np.zeros(data.limits.shape, dtype=np.int32),
        breaches=np.zeros(staff, dtype=np.int64),
        supply=np.zeros(data.needs.shape, dtype=np.int32),
        heads=np.zeros(days + 7, dtype=np.int64),
        targets=np.zeros(days + 7, TARGET),
        uneven_days=np.zeros(7, dtype=np.int64),
        worth=np.zeros(data.needs.shape),
        best=np.zeros((2, staff, days), dtype=np.int8),
        changed=np.zeros(staff, dtype=np.int64),
        is_changed=np.zeros(staff, dtype=np.int8),
    )


def new_workspace(data: ProblemData, graphs: Graphs, side_rows: int = 0) -> Workspace:
    (_, days, choices), nodes = data.price.shape, graphs.graphs["nodes"].max()
    return Workspace(
        value=np.zeros(data.needs.shape),
        cost=np.zeros((days, choices)),
        skill=np.zeros((days, choices), dtype=np.int8),
        group_cost=np.zeros((days, choices)),
        group_shift=np.zeros((days, choices), dtype=np.int8),
        level=np.zeros(choices, dtype=np.int64),
        ranges=np.zeros(days + 2, DAY_RANGE),
        to_go=np.zeros(nodes),
        slot=np.full(nodes, -1, dtype=np.int32),
        live=np.zeros(nodes, dtype=np.int32),
        table=np.empty(_TABLE_SIZE, dtype=np.int32),
        line=np.zeros(days, dtype=np.int8),
        tallies=np.zeros(data.limits.shape[1], dtype=np.int32),
        brackets=np.zeros(side_rows, BRACKET),
    )


def new_trial_move(data: ProblemData, side: SideState, rng: np.random.Generator) -> TrialMove:
    return TrialMove(
        np.zeros(2 * data.price.shape[1] + 2, EDIT),
        np.zeros(1, ACCEPTANCE)[0],
        new_random_state(rng),
        side,
    )
