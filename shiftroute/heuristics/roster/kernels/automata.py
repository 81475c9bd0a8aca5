"""The rules about a line's pattern, each as a small automaton that reads the line day by day.

Local search reruns them over the days that a move changes, and their product is the graph that dynamic
programming searches. A breach does not stop an automaton, so a search can count its way back to a valid line.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from shiftroute.errors import InputError
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.problems.arrays import Ints
from shiftroute.problems.roster.arrays import Tables
from shiftroute.problems.roster.terms import Range, Terms, spread_shift, spread_weekdays
from shiftroute.problems.schema.dates import SATURDAY, SUNDAY

MAX_MOVES = 16_000_000
MOVE = np.dtype([("cost", "f8"), ("after", "i4"), ("breach", "i2"), ("weekend", "i2")], align=True)


class Cap(NamedTuple):
    """At most so many of a shift on a weekday. None stands for any."""

    weekday: int | None
    shift: int | None
    most: int


@dataclass(frozen=True, eq=False)
class Tracker:
    """It starts in state 0. Days of one kind, and shifts with one symbol, are alike to it."""

    rule: str
    kind_of_day: Ints
    symbol_of_shift: Ints
    moves: Records
    """By kind of day, state and symbol."""


def _tabulate(
    rule: str, facts: Any, symbols: Any, states: int, step: Callable[..., dict[str, Any]]
) -> Tracker:
    """`step(state, symbol, *facts of the day)` gives a move's fields, for all of them at once."""
    kinds, kind_of_day = np.unique(np.column_stack(facts), axis=0, return_inverse=True)
    values, symbol_of_shift = np.unique(symbols, return_inverse=True)
    moves = np.zeros((len(kinds), states, len(values)), MOVE)
    for field, table in step(np.arange(states)[:, None], values, *kinds.T[:, :, None, None]).items():
        moves[field] = table
    return Tracker(rule, kind_of_day.ravel(), symbol_of_shift, moves)


def trackers_of(tables: Tables, caps: Sequence[Sequence[Cap]] = ()) -> list[tuple[Tracker, ...]]:
    """Each employee's trackers: hard rules, soft rules, then `caps`. One rule is one shared tracker."""
    moves = 0

    @cache
    def made(maker: Callable[..., Tracker], *arguments: object) -> Tracker:
        nonlocal moves
        tracker = maker(tables, *arguments)
        if (moves := moves + tracker.moves.size) > MAX_MOVES:
            raise InputError(
                f"the rules need tables of over {MAX_MOVES:,} entries, the last of them for {tracker.rule}; "
                "let more employees share each limit, or round shift lengths to 5 minutes"
            )
        return tracker

    return [
        (*(made(*recipe) for recipe in _recipes(tables, terms)), *(made(_capped, cap) for cap in own))
        for terms, own in zip(tables.terms, caps or [()] * tables.staff, strict=True)
    ]


def _recipes(tables: Tables, terms: Terms) -> Iterator[tuple[Any, ...]]:
    if terms.weekends < len(tables.horizon.weekends):
        yield (_weekends,)
    if tables.forbidden.any():
        yield (_successions,)
    if any(run.least > 1 or run.most < tables.days for run in (terms.work_run, terms.rest_run)):
        yield _runs, terms.work_run, terms.rest_run
    if any(limits != Range() for limits in terms.weekly_shifts):
        yield _weekly_shifts, terms.weekly_shifts
    if terms.weekly_minutes < min(7, max(each.most for each in terms.weekly_shifts)) * tables.minutes.max():
        yield _weekly_minutes, int(terms.weekly_minutes)
    if tables.weights.split_rest:
        yield (_split_rest,)
    if tables.weights.shift_spread and (rule := spread_shift(terms, tables.instance)):
        yield _shift_spread, *rule
    if tables.weights.weekday_spread:
        yield from ((_weekday_spread, *each) for each in spread_weekdays(terms, tables.horizon))


def _works(tables: Tables) -> Ints:
    return np.minimum(np.arange(tables.choices), 1)


def _weekends(tables: Tables) -> Tracker:
    """The state says whether yesterday was a Saturday at work. The cap itself is a tally."""

    def step(counted: Any, works: Any, weekday: Any) -> dict[str, Any]:
        return {
            "after": works * (weekday == SATURDAY),
            "weekend": works * (weekday >= SATURDAY) * (1 - counted),
        }

    return _tabulate("max_weekends", [np.maximum(tables.weekday, SATURDAY - 1)], _works(tables), 2, step)


def _successions(tables: Tables) -> Tracker:
    """The state is the set of shifts that yesterday's rules out."""
    ruled_out, state_after = np.unique(tables.forbidden, axis=0, return_inverse=True)
    _, example, alike = np.unique(
        np.column_stack([state_after, ruled_out.T]), axis=0, return_index=True, return_inverse=True
    )

    def step(state: Any, shift: Any, _: Any) -> dict[str, Any]:
        return {"after": state_after.ravel()[shift], "breach": ruled_out[state, shift]}

    return _tabulate("successions", [np.zeros(tables.days)], example[alike.ravel()], len(ruled_out), step)


def _runs(tables: Tables, work: Range, rest: Range) -> Tracker:
    """The state is the current run, in days of work or, as a negative number, of rest."""
    longest = [min(tables.days, max(1, r.least, r.most if r.most < tables.days else 0)) for r in (work, rest)]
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
        return {"after": after % len(runs), "breach": too_long + np.minimum(missing, tables.days)}

    days = np.minimum(np.arange(tables.days), max(work.least, rest.least))
    return _tabulate("work and rest runs", [days], _works(tables), len(runs), step)


def _weekly_shifts(tables: Tables, limits: tuple[Range, ...]) -> Tracker:
    """The state is the shifts so far this week. A rest day is a breach if the minimum is out of reach."""

    def step(worked: Any, works: Any, days_left: Any, least: Any, most: Any) -> dict[str, Any]:
        breach = np.where(works, worked >= most, worked + days_left < least)
        return {"after": np.minimum(worked + works, 6) * (days_left > 0), "breach": breach}

    weeks = zip(tables.horizon.weeks, limits, strict=True)
    facts = [(week[-1] - day, least, min(most, 7)) for week, (least, most) in weeks for day in week]
    return _tabulate("shifts_a_week", np.transpose(facts), _works(tables), 7, step)


def _weekly_minutes(tables: Tables, most: int) -> Tracker:
    """The state is the minutes so far this week, in units that divide every shift."""
    unit = math.gcd(*tables.minutes.tolist())

    def step(worked: Any, length: Any, is_sunday: Any) -> dict[str, Any]:
        total = worked + length
        return {"after": np.minimum(total, most // unit) * ~is_sunday, "breach": total > most // unit}

    return _tabulate(
        "max_minutes_a_week", [tables.weekday == SUNDAY], tables.minutes // unit, most // unit + 1, step
    )


def _capped(tables: Tables, cap: Cap) -> Tracker:
    """The state is the count so far. Caps are tallies; only the bound asks for one as a tracker."""

    def step(count: Any, marked: Any, counts: Any) -> dict[str, Any]:
        return {
            "after": np.minimum(count + marked * counts, cap.most),
            "breach": count + marked * counts > cap.most,
        }

    days = np.full(tables.days, True) if cap.weekday is None else tables.weekday == cap.weekday
    marks = _works(tables) if cap.shift is None else (np.arange(tables.choices) == cap.shift).astype(int)
    return _tabulate("cap", [days], marks, cap.most + 1, step)


def _split_rest(tables: Tables) -> Tracker:
    """The state is the rest days in a row this week, and stays at 2 once it gets there."""

    def step(rested: Any, works: Any, ends_week: Any, week_is_whole: Any) -> dict[str, Any]:
        after = np.where(rested == 2, 2, (rested + 1) * (1 - works))
        missed = (after < 2) & ends_week & week_is_whole
        return {"after": after * ~ends_week, "cost": missed * tables.weights.split_rest}

    facts = [tables.weekday == SUNDAY, np.arange(tables.days) >= 6]
    return _tabulate("split_rest", facts, _works(tables), 3, step)


def _shift_spread(tables: Tables, shift: str, window: int) -> Tracker:
    marks = (np.arange(tables.choices) == tables.shift_number[shift]).astype(int)
    return _spread("shift_spread", tables, range(tables.days), marks, window)


def _weekday_spread(tables: Tables, weekday: int, window: int) -> Tracker:
    return _spread("weekday_spread", tables, tables.horizon.every(weekday), _works(tables), window)


def _spread(rule: str, tables: Tables, days: range, marks: Ints, window: int) -> Tracker:
    """A window pays for each pair of consecutive marks in it, so only the latest mark matters.

    The state is the number of coming days (of `days`) that can still share a window with that mark.
    """

    def step(shared: Any, marked: Any, counts: Any, cut_at_start: Any, cut_at_end: Any) -> dict[str, Any]:
        too_late = np.maximum(0, cut_at_end - (window - shared))
        windows = np.maximum(0, shared - cut_at_start - too_late)
        after = np.where(marked, window - 1, np.maximum(0, shared - 1))
        cost = counts * marked * windows * getattr(tables.weights, rule)
        return {"after": np.where(counts, after, shared), "cost": cost}

    # Of the windows that hold a day, those that would stick out at either end of the horizon.
    cut = np.maximum(0, window - 1 - np.arange(len(days)))
    facts = np.zeros((3, tables.days), dtype=int)
    facts[:, days] = np.ones_like(cut), cut, cut[::-1]
    return _tabulate(rule, facts, marks, window, step)
