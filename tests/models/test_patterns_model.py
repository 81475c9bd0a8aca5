import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import shiftroute
from shiftroute.matheuristics.patterns import bounds
from shiftroute.matheuristics.patterns.fees import under_caps
from shiftroute.matheuristics.patterns.neighbourhoods import NEIGHBOURHOODS, shortlists
from shiftroute.matheuristics.patterns.relaxation import prove_by_prices
from shiftroute.matheuristics.patterns.subproblems import adopted, arrays_of
from shiftroute.models.patterns.formulation import formulate
from shiftroute.models.patterns.pieces import Curve
from shiftroute.models.patterns.subproblem import Subproblem
from shiftroute.search.budget import Budget
from tests.support.regions import heuristic_of, optimum_of_random_region, random_region, valley
from tests.support.tiers import seeds


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0, "mip_abs_gap": 0})
    return pyo.value(model.objective)


@pytest.mark.parametrize("seed", range(30))
def test_the_users_model_the_checker_and_brute_force_agree(seed):
    formulation = shiftroute.build_model(instance := random_region(seed))
    assert solved(formulation.model) == pytest.approx(optimum_of_random_region(seed))
    verdict = shiftroute.check(instance, formulation.read_plan())
    assert (verdict.feasible, verdict.objective) == (True, pytest.approx(optimum_of_random_region(seed)))


@pytest.mark.parametrize("seed", range(30))
def test_the_mip_proves_the_optimum_from_the_current_roster_and_few_pieces(seed, monkeypatch):
    monkeypatch.setattr(bounds, "_PIECES_EACH_WAY", 1)
    heuristic = heuristic_of(random_region(seed))
    bounds.PatternsBounds(heuristic).solve_full_model(Budget(60), 10**6)
    assert -heuristic.best.cost == pytest.approx(optimum_of_random_region(seed))
    assert heuristic.run.incumbent.bound == pytest.approx(heuristic.best.cost)


@seeds(3, of=12)
def test_the_bound_by_prices_is_that_of_the_lp_relaxation(seed):
    instance = random_region(seed, most_plans=10**6)
    model = shiftroute.build_model(instance).model
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    prove_by_prices(heuristic := heuristic_of(instance), Budget(iterations=60))
    assert -1e-7 <= -heuristic.run.incumbent.bound - solved(model) <= 2e-3


@pytest.mark.parametrize("caps", [(0, 0), (0, 3), (3, 0), (3, 3), (2, 12), (12, 5), (12, 12)])
def test_the_fees_are_the_best_for_the_caps(caps):
    worths = np.random.default_rng(sum(caps)).normal([0, 50, 20, 60], 40, (12, 4))
    uses, one_each = np.tile([[0, 1, 0, 1], [0, 0, 1, 1]], 12), np.kron(np.eye(12), np.ones(4))
    best = -linprog(-worths.ravel(), uses, caps, one_each, np.ones(12)).fun
    assert best - 1e-9 <= under_caps(worths, caps)[0] <= best + 1e-3


@given(st.lists(st.integers(1, 9), min_size=1, max_size=8), st.integers(0, 10), st.integers(1, 3))
def test_fewer_pieces_never_underrate_a_cell_and_are_exact_in_their_window(gains, supply, reach):
    curve = Curve(sorted(gains, reverse=True)).covering(supply, reach)
    assert curve.is_exact_at(supply)
    for people in range(11):
        value, left = curve.offset(), people
        for slope, length in curve.pieces():
            value, left = value + slope * min(left, length), max(0, left - length)
        excess = value - sum(curve.gains[:people])
        assert excess == pytest.approx(0, abs=1e-9) if curve.is_exact_at(people) else excess > -1e-9


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("by_days", [False, True])
def test_a_repair_keeps_the_caps_and_loses_nothing(seed, by_days):
    heuristic, rng = heuristic_of(random_region(seed, most_plans=10**6)), np.random.default_rng(seed)
    (local_search := heuristic.local_search(rng)).advance(30, 50.0)
    start, days = local_search.current(), heuristic.arrays.options.day
    menus = (
        dict(enumerate(arrays_of(start)[0][:, None])) if by_days else shortlists(start, np.array([1, 0]), 2)
    )
    formulation = formulate(
        Subproblem.of(heuristic.arrays, arrays_of(start), menus, (days % 7 == 0) | (not by_days))
    )
    solved(formulation.model)
    repaired = adopted(heuristic, start, formulation.read_plan())
    assert shiftroute.check(heuristic.arrays.instance, repaired.plan()).feasible
    assert repaired.points >= start.points - 1e-6


@pytest.mark.parametrize("method", ["lns-mip", "vns-mip", "ersr-mip"])
def test_mip_repairs_improve_a_plain_start_within_the_caps(method):
    instance = shiftroute.generate(
        "patterns", "small", options={"max_pattern_changes": 3, "max_week_changes": 2}
    )
    parameters = {} if method == "ersr-mip" else {"initial": "construction"}
    result = shiftroute.solve(instance, method, iterations=6, threads=1, parameters=parameters)
    assert {event.operator for event in result.trace} & {"days", *NEIGHBOURHOODS, "ersr-mip"}


@pytest.mark.slow
def test_a_model_that_is_too_large_is_refused_but_still_gets_a_bound():
    instance = shiftroute.generate("patterns", "paper", options={"preferred_only": False})
    with pytest.raises(shiftroute.InputError, match="size limit of 1,000,000"):
        shiftroute.build_model(instance)
    result = shiftroute.solve(
        instance, "exact", iterations=1, threads=1, parameters={"initial": "construction"}
    )
    assert result.objective < result.bound < 1
    assert "so the bound is a relaxation's" in result.notes[0]


@pytest.mark.slow
def test_the_size_limit_counts_the_pieces_of_supply():
    skills = [f"skill-{index}" for index in range(50)]
    instance = valley(
        {
            "weeks": 52,
            "skills": skills,
            "employees": [
                {"id": str(index), "pattern": "rota", "skills": skills[:1]} for index in range(600)
            ],
            "demand": [
                {"skill": skill, "day": "mon", "start": "08:00", "end": "12:00", "people": 600}
                for skill in skills
            ],
        }
    )
    with pytest.raises(shiftroute.InputError, match="size limit"):
        shiftroute.build_model(instance)
