"""The rules about a line's pattern, each as a small automaton that reads the line day by day.

Local search reruns them over the days that a move changes, and their product is the graph that dynamic
programming searches. A breach does not stop an automaton, so a search can count its way back to a valid line.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from shiftroute.errors import InputError
from shiftroute.heuristics.roster.kernels.data import MOVE, Automaton
from shiftroute.heuristics.roster.kernels.rule_automata import rule_automata
from shiftroute.problems.arrays import Ints
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.limits import Range, Terms
from shiftroute.problems.roster.placement import Placement
from shiftroute.problems.roster.resolved_rules import LineRule
from shiftroute.problems.roster.terms import spread_shift, spread_weekdays
from shiftroute.problems.schema.dates import SATURDAY, SUNDAY

MAX_MOVES = 16_000_000


class Cap(NamedTuple):
    """At most so many of a shift on a weekday. None stands for any."""

    weekday: int | None
    shift: int | None
    most: int


def _tabulate(
    rule: str, facts: Any, symbols: Any, states: int, step: Callable[..., dict[str, Any]]
) -> Automaton:
    """`step(state, symbol, *facts of the day)` gives a move's fields, for all of them at once."""
    kinds, kind_of_day = np.unique(np.column_stack(facts), axis=0, return_inverse=True)
    values, symbol_of_shift = np.unique(symbols, return_inverse=True)
    moves = np.zeros((len(kinds), states, len(values)), MOVE)
    for field, table in step(np.arange(states)[:, None], values, *kinds.T[:, :, None, None]).items():
        moves[field] = table
    return Automaton(rule, kind_of_day.ravel(), symbol_of_shift, moves)


def automata_of(arrays: InstanceArrays, caps: Sequence[Sequence[Cap]] = ()) -> list[tuple[Automaton, ...]]:
    """Each employee's automata: hard rules, soft rules, then `caps`. One rule is one shared automaton."""
    moves = 0

    @cache
    def made(maker: Callable[..., Automaton], *arguments: object) -> Automaton:
        nonlocal moves
        automaton = maker(arrays, *arguments)
        if (moves := moves + automaton.moves.size) > MAX_MOVES:
            raise InputError(
                f"the rules need tables of over {MAX_MOVES:,} entries, the last for {automaton.rule}; "
                "let more employees share each limit, or round shift lengths to 5 minutes"
            )
        return automaton

    general, found = rule_automata(arrays), []
    for terms, placement, own in zip(
        arrays.terms, arrays.placements, caps or [()] * arrays.staff, strict=True
    ):
        found.append(
            (
                *(made(*recipe) for recipe in _hard_recipes(arrays, terms, placement)),
                *(general[each] for each in sorted(placement.automata, key=_urgency)),
                *(made(*recipe) for recipe in _soft_recipes(arrays, terms)),
                *(made(_capped, cap) for cap in own),
            )
        )
    return found


def _urgency(own: LineRule) -> tuple[bool, bool]:
    """A graph that is too large leaves out the last ones."""
    return not own.rule.is_hard, own.rule.window > 0


def _hard_recipes(arrays: InstanceArrays, terms: Terms, placement: Placement) -> Iterator[tuple[Any, ...]]:
    if terms.weekends < len(arrays.horizon.weekends) or placement.counts_weekends:
        yield (_weekends,)
    if arrays.forbidden.any():
        yield (_successions,)
    if any(run.least > 1 or run.most < arrays.days for run in (terms.work_run, terms.rest_run)):
        yield _runs, terms.work_run, terms.rest_run
    if any(limits != Range() for limits in terms.weekly_shifts):
        yield _weekly_shifts, terms.weekly_shifts
    if terms.weekly_minutes < min(7, max(each.most for each in terms.weekly_shifts)) * arrays.minutes.max():
        yield _weekly_minutes, int(terms.weekly_minutes)


def _soft_recipes(arrays: InstanceArrays, terms: Terms) -> Iterator[tuple[Any, ...]]:
    if arrays.weights.split_rest:
        yield (_split_rest,)
    if arrays.weights.shift_spread and (rule := spread_shift(terms, arrays.instance)):
        yield _shift_spread, *rule
    if arrays.weights.weekday_spread:
        yield from ((_weekday_spread, *each) for each in spread_weekdays(terms, arrays.horizon))


def _works(arrays: InstanceArrays) -> Ints:
    return np.minimum(np.arange(arrays.choices), 1)


def _weekends(arrays: InstanceArrays) -> Automaton:
    """The state says whether yesterday was a Saturday at work. The cap itself is a tally."""

    def step(counted: Any, works: Any, weekday: Any) -> dict[str, Any]:
        return {
            "after": works * (weekday == SATURDAY),
            "weekend": works * (weekday >= SATURDAY) * (1 - counted),
        }

    return _tabulate("max_weekends", [np.maximum(arrays.weekday, SATURDAY - 1)], _works(arrays), 2, step)


def _successions(arrays: InstanceArrays) -> Automaton:
    """The state is the set of shifts that yesterday's rules out."""
    ruled_out, state_after = np.unique(arrays.forbidden, axis=0, return_inverse=True)
    _, example, alike = np.unique(
        np.column_stack([state_after, ruled_out.T]), axis=0, return_index=True, return_inverse=True
    )

    def step(state: Any, shift: Any, _: Any) -> dict[str, Any]:
        return {"after": state_after.ravel()[shift], "breach": ruled_out[state, shift]}

    return _tabulate("successions", [np.zeros(arrays.days)], example[alike.ravel()], len(ruled_out), step)


def _runs(arrays: InstanceArrays, work: Range, rest: Range) -> Automaton:
    """The state is the current run, in days of work or, as a negative number, of rest."""
    longest = [min(arrays.days, max(1, r.least, r.most if r.most < arrays.days else 0)) for r in (work, rest)]
    runs = np.array([*range(int(longest[0]) + 1), *range(-int(longest[1]), 0)])

    def step(state: Any, works: Any, day: Any) -> dict[str, Any]:
        run, at_work = runs[state], runs[state] > 0
        goes_on = (run == 0) | (at_work == works)
        length = np.where(goes_on, abs(run) + 1, 1)
        too_long = length > np.where(works, work.most, rest.most)
        began_inside = abs(run) < day
        missing = np.maximum(0, np.where(at_work, work.least, rest.least) - abs(run)) * (
            began_inside & ~goes_on
        )
        after = np.where(works, np.minimum(length, longest[0]), -np.minimum(length, longest[1]))
        return {"after": after % len(runs), "breach": too_long + np.minimum(missing, arrays.days)}

    days = np.minimum(np.arange(arrays.days), max(work.least, rest.least))
    return _tabulate("work and rest runs", [days], _works(arrays), len(runs), step)


def _weekly_shifts(arrays: InstanceArrays, limits: tuple[Range, ...]) -> Automaton:
    """The state is the shifts so far this week. A rest day is a breach if the minimum is out of reach."""

    def step(worked: Any, works: Any, days_left: Any, least: Any, most: Any) -> dict[str, Any]:
        breach = np.where(works, worked >= most, worked + days_left < least)
        return {"after": np.minimum(worked + works, 6) * (days_left > 0), "breach": breach}

    weeks = zip(arrays.horizon.weeks, limits, strict=True)
    facts = [(week[-1] - day, least, min(most, 7)) for week, (least, most) in weeks for day in week]
    return _tabulate("shifts_a_week", np.transpose(facts), _works(arrays), 7, step)


def _weekly_minutes(arrays: InstanceArrays, most: int) -> Automaton:
    """The state is the minutes so far this week, in units that divide every shift."""
    unit = math.gcd(*arrays.minutes.tolist())

    def step(worked: Any, length: Any, is_sunday: Any) -> dict[str, Any]:
        total = worked + length
        return {"after": np.minimum(total, most // unit) * ~is_sunday, "breach": total > most // unit}

    return _tabulate(
        "max_minutes_a_week", [arrays.weekday == SUNDAY], arrays.minutes // unit, most // unit + 1, step
    )


def _capped(arrays: InstanceArrays, cap: Cap) -> Automaton:
    """The state is the count so far. Caps are tallies; only the bound asks for one as an automaton."""

    def step(count: Any, marked: Any, counts: Any) -> dict[str, Any]:
        return {
            "after": np.minimum(count + marked * counts, cap.most),
            "breach": count + marked * counts > cap.most,
        }

    days = np.full(arrays.days, True) if cap.weekday is None else arrays.weekday == cap.weekday
    marks = _works(arrays) if cap.shift is None else (np.arange(arrays.choices) == cap.shift).astype(int)
    return _tabulate("cap", [days], marks, cap.most + 1, step)


def _split_rest(arrays: InstanceArrays) -> Automaton:
    """The state is the rest days in a row this week, and stays at 2 once it gets there."""

    def step(rested: Any, works: Any, ends_week: Any, week_is_whole: Any) -> dict[str, Any]:
        after = np.where(rested == 2, 2, (rested + 1) * (1 - works))
        missed = (after < 2) & ends_week & week_is_whole
        return {"after": after * ~ends_week, "cost": missed * arrays.weights.split_rest}

    facts = [arrays.weekday == SUNDAY, np.arange(arrays.days) >= 6]
    return _tabulate("split_rest", facts, _works(arrays), 3, step)


def _shift_spread(arrays: InstanceArrays, shift: str, window: int) -> Automaton:
    marks = (np.arange(arrays.choices) == arrays.shift_number[shift]).astype(int)
    return _spread("shift_spread", arrays, range(arrays.days), marks, window)


def _weekday_spread(arrays: InstanceArrays, weekday: int, window: int) -> Automaton:
    return _spread("weekday_spread", arrays, arrays.horizon.every(weekday), _works(arrays), window)


def _spread(rule: str, arrays: InstanceArrays, days: range, marks: Ints, window: int) -> Automaton:
    """A window pays for each pair of consecutive marks in it, so only the latest mark matters.

    The state is the number of coming days (of `days`) that can still share a window with that mark.
    """

    def step(shared: Any, marked: Any, counts: Any, cut_at_start: Any, cut_at_end: Any) -> dict[str, Any]:
        too_late = np.maximum(0, cut_at_end - (window - shared))
        windows = np.maximum(0, shared - cut_at_start - too_late)
        after = np.where(marked, window - 1, np.maximum(0, shared - 1))
        cost = counts * marked * windows * getattr(arrays.weights, rule)
        return {"after": np.where(counts, after, shared), "cost": cost}

    # Of the windows that hold a day, those that would stick out at either end of the horizon.
    cut = np.maximum(0, window - 1 - np.arange(len(days)))
    facts = np.zeros((3, arrays.days), dtype=int)
    facts[:, days] = np.ones_like(cut), cut, cut[::-1]
    return _tabulate(rule, facts, marks, window, step)
