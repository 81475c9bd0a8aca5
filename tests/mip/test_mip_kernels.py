"""Propagation, slicing, reduced-cost fixing, moves and feasibility jump, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from shiftroute.heuristics.mip.jump import FeasibilityJump
from shiftroute.heuristics.mip.matrix import Matrix
from shiftroute.heuristics.mip.slicing import Slicer
from shiftroute.matheuristics.general.mip_search import Point, Relaxed, _by_reduced_costs
from shiftroute.models.job import ArrayModel, Job
from shiftroute.search.budget import Budget
from shiftroute.search.moves import Move
from tests.support.mips import assignment, random_program, valid_points
from tests.support.solvers import outcome_of


def points_of(sub):
    return {tuple(sub.merged(x)): sub.program.value(x) for x in valid_points(sub.program)}


def test_a_sub_mip_has_exactly_the_valid_points_that_agree_with_the_fixed_values():
    for seed in range(300):
        program, rng = random_program(seed), np.random.default_rng(seed)
        rest, slicer = (
            program.fixing(rng.random(5) < 0.4, rng.integers(0, 2, 5)),
            Slicer(program, Matrix.of(program)),
        )
        kept = points_of(slicer.sub_mip()) if slicer.start(rest.lower, rest.upper) else {}
        assert kept == {tuple(x): program.value(x) for x in valid_points(rest)}, seed


def test_fixing_in_order_leaves_so_many_open_and_keeps_the_solution():
    program, rng = assignment(), np.random.default_rng(0)
    x, slicer = np.r_[np.ones(24), np.zeros(96), 400.0, np.zeros(4)], Slicer(program, Matrix.of(program))
    for size in (0, 10, 50):
        assert slicer.start(program.lower, program.upper)
        slicer.fix(rng.permutation(120), x, size)
        sub = slicer.sub_mip()
        assert size - 5 <= sub.program.whole.sum() <= size
        assert np.array_equal(sub.merged(x[sub.columns]), x)


def test_a_fixing_that_leads_to_a_conflict_is_undone():
    finished = 0
    for seed in range(300):
        program, rng = random_program(seed), np.random.default_rng(seed)
        if (slicer := Slicer(program, Matrix.of(program))).start(program.lower, program.upper):
            slicer.fix(rng.permutation(5), rng.integers(-1, 3, 5).astype(float), 0)
            points = points_of(slicer.sub_mip())
            assert points.keys() <= set(map(tuple, valid_points(program))), seed
            finished += bool(points)
    assert finished > 100


def test_reduced_cost_fixing_cuts_off_only_dearer_points():
    cut_off = 0
    for seed in range(100):
        if not len(points := valid_points(program := random_program(seed))):
            continue
        matrix, limits = program.matrix.toarray(), np.r_[program.most, -program.least]
        rows, bounds = np.isfinite(limits), np.c_[program.lower, program.upper]
        lp = linprog(program.cost, np.r_[matrix, -matrix][rows], limits[rows], bounds=bounds)
        relaxed = Relaxed(lp.x, lp.fun + program.offset, lp.lower.marginals + lp.upper.marginals)
        costs = points @ program.cost + program.offset
        start = np.argsort(costs)[len(costs) // 4]
        lower, upper = _by_reduced_costs(
            program, program.lower, program.upper, relaxed, Point(points[start], costs[start], str)
        )
        is_kept = ((lower <= points) & (points <= upper)).all(axis=1)
        assert is_kept[costs <= costs[start]].all(), seed
        cut_off += (~is_kept).sum()
    assert cut_off > 50


def test_feasibility_jump_nearly_always_finds_a_valid_point():
    found = []
    for seed in range(200):
        if valid := set(map(tuple, valid_points(program := random_program(seed)))):
            jump = FeasibilityJump(program, Matrix.of(program), np.random.default_rng(seed))
            found.append(tuple(jump.search(np.zeros(5), 1e6, Budget())) in valid)
    assert np.mean(found) > 0.95


def test_feasibility_jump_moves_continuous_variables_to_where_rows_hold():
    program = assignment(agents=3, jobs=60)
    program = replace(program, most=np.minimum(program.most, 50))
    x = FeasibilityJump(program, Matrix.of(program), np.random.default_rng(0)).search(
        program.lower, 1e7, Budget()
    )
    assert not program.broken_rows(x).any()


@pytest.mark.parametrize("solver", ["highs", "cp-sat", "scip"])
def test_a_move_leaves_an_optimal_start(solver):
    program = assignment(agents=3, jobs=4)
    program, start = replace(program, cost=1.0 * program.whole), np.r_[np.ones(4), np.zeros(8), 100, 0, 0]
    for move in (None, Move("ties", 1), Move("differ")):
        x = outcome_of(Job(ArrayModel(program, start), solver, purpose="repair", move=move)).answer
        assert program.value(x) == pytest.approx(4)
        assert np.allclose(x[:12], start[:12]) == (move is None) or (move is None and solver != "highs")


@pytest.mark.parametrize("seed", range(25))
def test_cp_sat_proves_an_integer_model_and_never_a_scaled_one(seed):
    program = random_program(seed)
    optimum = min(map(program.value, valid_points(program)), default=None)
    exact = outcome_of(Job(ArrayModel(program), "cp-sat"))
    assert (exact.status, exact.bound) == ("infeasible" if optimum is None else "optimal", optimum)
    for scaled in (replace(program, cost=program.cost / 7), replace(program, whole=np.arange(5) > 0)):
        outcome = outcome_of(Job(ArrayModel(scaled), "cp-sat"))
        assert (outcome.status, outcome.bound) == ("finished", None)
        assert (
            optimum is None
            or scaled.value(outcome.answer) <= min(map(scaled.value, valid_points(program))) + 1e-6
        )
