"""Feasibility jump (Luteberget and Sartor, 2023): a weighted local search on the rows' violations.

A move takes one variable to its jump value, where the weighted violation is least. At a local minimum, the
violated rows gain weight. The paper keeps every variable's score up to date; we score a sample from the
violated rows afresh, so that a long row does not slow each move.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import Records, entry, helper, record
from shiftroute.heuristics.jit.random_state import RandomState, below, new_random_state, uniform
from shiftroute.heuristics.mip.matrix import Matrix
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.mip.program import Program, smallest_program
from shiftroute.search.budget import Budget

_KEPT = 5e-7
_ROWS_SAMPLED, _COLUMNS_A_ROW = 6, 20
_MOST_BREAKPOINTS = 8
# At a local minimum. Weights alone can go round in a circle.
_CHANCE_TO_WORSEN = 0.02
_LEAST_TENURE, _TENURE_SPREAD = 2, 8
# Work is counted in entries of the matrix that are read.
_WORK_A_BATCH, _WORK_TO_START = 2_000_000, 20_000

_ROW = record(floats="activity weight unit", ints="place")
_COLUMN = record(floats="lower upper may_rise_at may_fall_at")
_COUNTS = record(floats="moves work", ints="violated fewest")


class _State(NamedTuple):
    x: Floats
    best: Floats
    rows: Records
    columns: Records
    violated: Ints
    counts: Records
    random: RandomState


class FeasibilityJump:
    def __init__(self, program: Program, matrix: Matrix, rng: Generator) -> None:
        self._program, self.matrix = program, matrix
        rows, columns = np.zeros(len(matrix.least), _ROW), np.zeros(len(matrix.whole), _COLUMN)
        columns["lower"], columns["upper"] = program.lower, program.upper
        # A row's weight is in units of its mean coefficient, so that scaling a row changes nothing.
        sizes = abs(program.matrix) @ np.ones(len(columns))
        rows["unit"] = np.diff(matrix.row_start) / np.where(sizes > 0, sizes, 1.0)
        x, best = np.zeros((2, len(columns)))
        counts = np.zeros(1, _COUNTS)[0]
        self._state = _State(
            x, best, rows, columns, np.zeros(len(rows), np.int64), counts, new_random_state(rng)
        )

    @property
    def work(self) -> float:
        return float(self._state.counts["work"])

    def search(self, start: Floats, work: float, budget: Budget) -> Floats:
        """Returns the values that broke the fewest rows, which may be none."""
        state, counts = self._state, self._state.counts
        state.x[:] = state.best[:] = self._program.tidied(start)
        state.rows["activity"], state.rows["weight"] = self._program.matrix @ state.x, state.rows["unit"]
        _list_violated(self.matrix, state)
        until = counts["work"] + work
        counts["work"] += self._program.matrix.nnz + _WORK_TO_START
        while counts["violated"] and counts["work"] < until and not budget.out_of_time():
            _advance(self.matrix, state, min(until, counts["work"] + _WORK_A_BATCH))
        return state.best.copy()


@entry
def _list_violated(matrix: Matrix, state: _State) -> None:
    state.counts.violated = 0
    for row in range(len(state.rows)):
        state.rows[row].place = -1
        _update_list(matrix, state, row)
    state.counts.fewest = state.counts.violated


@entry
def _advance(matrix: Matrix, state: _State, until: float) -> None:
    counts = state.counts
    while counts.violated and counts.work < until:
        column, value, gain = _best_sampled_jump(matrix, state)
        counts.moves += 1
        counts.work += 1
        if gain > 0 or (column >= 0 and uniform(state.random) < _CHANCE_TO_WORSEN):
            _move(matrix, state, column, value)
        else:
            for at in range(counts.violated):
                state.rows[state.violated[at]].weight += state.rows[state.violated[at]].unit
            counts.work += counts.violated
        # A copy takes time, so while many rows are broken it waits for a clear gain.
        if counts.violated < 0.95 * counts.fewest:
            counts.fewest = counts.violated
            for at in range(len(state.x)):
                state.best[at] = state.x[at]


@helper
def _best_sampled_jump(matrix: Matrix, state: _State) -> tuple[int, float, float]:
    best_column, best_value, best_gain = -1, 0.0, -np.inf
    for _ in range(min(_ROWS_SAMPLED, 2 * state.counts.violated)):
        row = state.violated[below(state.random, state.counts.violated)]
        first, length = matrix.row_start[row], matrix.row_start[row + 1] - matrix.row_start[row]
        too_low, offset = state.rows[row].activity < matrix.least[row], below(state.random, length)
        for draw in range(min(length, _COLUMNS_A_ROW)):
            at = first + (
                below(state.random, length) if length > _COLUMNS_A_ROW else (offset + draw) % length
            )
            column, direction = matrix.row_column[at], 1.0 if (matrix.row_value[at] > 0) == too_low else -1.0
            own = state.columns[column]
            room = own.upper - state.x[column] if direction > 0 else state.x[column] - own.lower
            state.counts.work += 4
            if room > 0 and state.counts.moves >= (own.may_rise_at if direction > 0 else own.may_fall_at):
                step = direction * _jump_length(matrix, state, column, direction, room)
                gain = _gain(matrix, state, column, step)
                if gain > best_gain:
                    best_column, best_value, best_gain = column, state.x[column] + step, gain
    return best_column, best_value, best_gain


@helper
def _jump_length(matrix: Matrix, state: _State, column: int, direction: float, room: float) -> float:
    """The violation is convex along a column, so this goes from breakpoint to breakpoint while it falls."""
    if matrix.whole[column] and room <= 1:
        return room
    length = 0.0
    for _ in range(_MOST_BREAKPOINTS):
        slope, ahead = 0.0, room - length
        for at in range(matrix.column_start[column], matrix.column_start[column + 1]):
            row, rate = matrix.column_row[at], direction * matrix.column_value[at]
            activity = state.rows[row].activity + rate * length
            to_least, to_most = (matrix.least[row] - activity) / rate, (matrix.most[row] - activity) / rate
            enters, leaves = min(to_least, to_most), max(to_least, to_most)
            if enters * abs(rate) > _KEPT:
                slope, ahead = slope - state.rows[row].weight * abs(rate), min(ahead, enters)
            elif leaves * abs(rate) > _KEPT:
                ahead = min(ahead, leaves)
            else:
                slope += state.rows[row].weight * abs(rate)
        state.counts.work += 2 * (matrix.column_start[column + 1] - matrix.column_start[column])
        if slope >= 0 or ahead <= 0:
            break
        length += ahead
    return min(room, max(1.0, np.ceil(length - _KEPT))) if matrix.whole[column] else length


@helper
def _violation(matrix: Matrix, row: int, activity: float) -> float:
    excess = max(matrix.least[row] - activity, activity - matrix.most[row])
    return excess if excess > _KEPT else 0.0


@helper
def _gain(matrix: Matrix, state: _State, column: int, step: float) -> float:
    gain = 0.0
    for at in range(matrix.column_start[column], matrix.column_start[column + 1]):
        row = matrix.column_row[at]
        own = state.rows[row]
        after = _violation(matrix, row, own.activity + step * matrix.column_value[at])
        gain += own.weight * (_violation(matrix, row, own.activity) - after)
    state.counts.work += matrix.column_start[column + 1] - matrix.column_start[column]
    return gain


@helper
def _move(matrix: Matrix, state: _State, column: int, value: float) -> None:
    """The way back is tabu for a few moves."""
    step, free_at = (
        value - state.x[column],
        state.counts.moves + _LEAST_TENURE + below(state.random, _TENURE_SPREAD),
    )
    state.x[column] = value
    if step > 0:
        state.columns[column].may_fall_at = free_at
    else:
        state.columns[column].may_rise_at = free_at
    for at in range(matrix.column_start[column], matrix.column_start[column + 1]):
        state.rows[matrix.column_row[at]].activity += step * matrix.column_value[at]
        _update_list(matrix, state, matrix.column_row[at])


@helper
def _update_list(matrix: Matrix, state: _State, row: int) -> None:
    own, counts = state.rows[row], state.counts
    is_violated = _violation(matrix, row, own.activity) > 0
    if is_violated and own.place < 0:
        own.place, state.violated[counts.violated] = counts.violated, row
        counts.violated += 1
    elif not is_violated and own.place >= 0:
        counts.violated -= 1
        last = state.violated[counts.violated]
        state.violated[own.place], state.rows[last].place = last, own.place
        own.place = -1


@cache
def precompile_jump() -> None:
    program = smallest_program()
    FeasibilityJump(program, Matrix.of(program), np.random.default_rng(0)).search(
        program.lower, 1e6, Budget()
    )
