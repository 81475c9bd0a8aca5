"""Makes the kernels' arrays from an instance's arrays."""

import math

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.jit.random_state import new_random_state
from shiftroute.heuristics.roster.kernels.automata import automata_of
from shiftroute.heuristics.roster.kernels.data import (
    ACCEPTANCE,
    ANY_SHIFT,
    ANY_WEEKDAY,
    BRACKET,
    DAY_RANGE,
    EDIT,
    EMPLOYEE,
    LIMIT,
    MOVE,
    NEED,
    NO_CAP,
    PRUNING,
    SETTING,
    SKILL,
    TARGET,
    TOTALS,
    Automaton,
    ProblemData,
    SolutionState,
    TrialMove,
    Workspace,
)
from shiftroute.heuristics.roster.kernels.graphs import Graphs, build_graphs
from shiftroute.heuristics.side_rows import SideState
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.placement import Placement
from shiftroute.problems.roster.roster import Grid
from shiftroute.problems.roster.windows import windows_of

# Values of the path search's table: 64 MB, of which only the part in use is ever touched.
_TABLE_SIZE = 2**24
_MOST_LEVELS_A_SHIFT = 32


def new_data(arrays: InstanceArrays) -> tuple[ProblemData, Graphs]:
    own_automata, may_work = automata_of(arrays), np.isfinite(arrays.price[:, :, 1:].min(axis=1))
    graphs, graph_of = build_graphs(arrays, own_automata)
    limits = _limits(arrays, may_work)
    employees = _employees(arrays, may_work, limits)
    employees["graph"], employees["automata"] = graph_of, list(map(len, own_automata))
    numbers: dict[Automaton, int] = {}
    automata = np.zeros((arrays.staff, employees["automata"].max()), dtype=np.int64)
    for row, own in zip(automata, own_automata, strict=True):
        row[: len(own)] = [numbers.setdefault(automaton, len(numbers)) for automaton in own]
    first_move, symbol, moves = _flattened(arrays, list(numbers))
    data = ProblemData(
        setting=_setting(arrays),
        employees=employees,
        skills=_skills(arrays),
        shifts=np.argsort(~may_work, axis=1, kind="stable") + 1,
        price=arrays.price,
        held_rank=_held_ranks(arrays),
        needs=_needs(arrays),
        limits=limits,
        minutes=arrays.resource,
        weekday=arrays.weekday,
        automata=automata,
        first_move=first_move,
        symbol=symbol,
        moves=moves,
    )
    return data, graphs


def _needs(arrays: InstanceArrays) -> Records:
    needs = np.zeros(arrays.demand.shape, NEED)
    needs["people"], needs["under"], needs["over"] = arrays.demand, arrays.under, arrays.over
    needs["least"], needs["most"] = arrays.least, np.minimum(arrays.most, NO_CAP)
    needs["stiffness"] = arrays.stiffness
    if arrays.has_hard_cover:
        is_hard = (arrays.least > 0) | np.isfinite(arrays.most)
        needs["hard"], needs["prohibitive"] = is_hard * arrays.hard_cost, arrays.prohibitive
    return needs


def _employees(arrays: InstanceArrays, may_work: Flags, limits: Records) -> Records:
    employees = np.zeros(arrays.staff, EMPLOYEE)
    employees["skills"] = np.isfinite(arrays.skill_cost).sum(axis=1)
    employees["has_soft_totals"] = (limits["under"] + limits["over"]).any(axis=1)
    minutes = limits[:, _setting(arrays)["minutes_tally"]]
    for number, (row, terms) in enumerate(zip(employees, arrays.terms, strict=True)):
        lengths = arrays.resource[number, 1:][may_work[number]].tolist()
        row["shifts"], row["unit"] = len(lengths), _unit(arrays, minutes[number], lengths)
        row["rounds_minutes"] = row["unit"] not in (0, math.gcd(*lengths))
        row["longest_run"] = min(terms.work_run.most, arrays.days)
        row["run_cycle"] = row["longest_run"] + min(max(1, terms.rest_run.least), arrays.days)
    return employees


def _setting(arrays: InstanceArrays) -> Records:
    tallies = (ANY_WEEKDAY * arrays.choices + ANY_SHIFT, (ANY_WEEKDAY + 1) * arrays.choices)
    prunes = any(each.automata or each.totals for each in arrays.placements)
    costs = (arrays.weights.headcount, arrays.tolerance)
    return np.array([(*costs, arrays.staff, arrays.days, arrays.choices, *tallies, prunes)], SETTING)[0]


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


def _unit(arrays: InstanceArrays, limit: Records, lengths: list[int]) -> int:
    """The divisor of all lengths or, if that is tiny, a coarser unit in which they are rounded."""
    longest = max(lengths, default=0)
    if not (limit["least"] or limit["low"]) and min(limit["most"], limit["high"]) >= arrays.days * longest:
        return 0
    divisor = math.gcd(*lengths)
    return divisor if longest <= divisor * _MOST_LEVELS_A_SHIFT else longest // (_MOST_LEVELS_A_SHIFT // 2)


def _limits(arrays: InstanceArrays, may_work: Flags) -> Records:
    setting = _setting(arrays)
    limits = np.zeros((arrays.staff, setting["weekends_tally"] + 1), LIMIT)
    limits["most"], limits["high"], limits["step"] = NO_CAP, NO_CAP, 1
    for number, (own, terms) in enumerate(zip(limits, arrays.terms, strict=True)):
        for (weekday, shift), (least, most) in terms.counts.items():
            row = ANY_WEEKDAY if weekday is None else weekday
            column = ANY_SHIFT if shift is None else arrays.shift_number[shift]
            _narrow(own[row * arrays.choices + column], least, most)
        minutes, weekends = own[setting["minutes_tally"]], own[setting["weekends_tally"]]
        _narrow(minutes, *terms.minutes)
        if terms.weekends < len(arrays.horizon.weekends) or arrays.placements[number].counts_weekends:
            _narrow(weekends, 0, min(terms.weekends, len(arrays.horizon.weekends)))
        _add_totals(arrays.placements[number], minutes, weekends)
        # Rounding inwards, to totals that shifts can add up to, tightens the bound.
        unit = math.gcd(*arrays.resource[number, 1:][may_work[number]].tolist()) or 1
        minutes["least"] += -minutes["least"] % unit
        minutes["most"] -= minutes["most"] % unit * (minutes["most"] < NO_CAP)
        minutes["step"] = max(1, arrays.resource[number, 1:].min())
    return limits


def _narrow(limit: Records, least: float, most: float) -> None:
    limit["least"], limit["most"] = max(limit["least"], min(least, NO_CAP)), min(limit["most"], most)


def _add_totals(placement: Placement, minutes: Records, weekends: Records) -> None:
    for own in placement.totals:
        rule, (window,) = own.rule, windows_of(own)
        limit = weekends if rule.unit == "weekends" else minutes
        if rule.is_hard:
            _narrow(limit, window.least, window.most)
            continue
        if window.least:
            limit["low"], limit["under"] = min(window.least, NO_CAP), rule.weight
        if window.most < NO_CAP:
            limit["high"], limit["over"] = window.most, rule.weight


def _flattened(arrays: InstanceArrays, automata: list[Automaton]) -> tuple[Ints, Ints, Records]:
    first_move = np.zeros((len(automata), arrays.days), dtype=np.int64)
    symbol = np.zeros((len(automata), arrays.choices), dtype=np.int64)
    tables = {id(each.moves): each.moves for each in automata}
    starts = np.cumsum([0, *(table.size for table in tables.values())])
    moves, first = np.zeros(starts[-1], MOVE), dict(zip(tables, starts.tolist(), strict=False))
    for key, table in tables.items():
        own = moves[first[key] : first[key] + table.size]
        own[:] = table.ravel()
        own["after"] *= table.shape[2]
    for index, automaton in enumerate(automata):
        _, states, symbols = automaton.moves.shape
        first_move[index] = first[id(automaton.moves)] + automaton.kind_of_day * states * symbols
        first_move[index, 0] += automaton.start * symbols  # kernels start every line in state 0
        symbol[index] = automaton.symbol_of_shift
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
        pruning=np.zeros(len(data.employees), PRUNING),
        priced=np.zeros((days, choices)),
        so_far=np.zeros(nodes),
    )


def new_trial_move(data: ProblemData, side: SideState, rng: np.random.Generator) -> TrialMove:
    return TrialMove(
        np.zeros(2 * data.price.shape[1] + 2, EDIT),
        np.zeros(1, ACCEPTANCE)[0],
        new_random_state(rng),
        side,
    )
