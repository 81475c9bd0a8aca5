import math
from functools import partial

import numpy as np
import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.matheuristics.homecare.neighbourhoods import NEIGHBOURHOODS
from shiftroute.matheuristics.homecare.subproblems import adopt
from shiftroute.models.homecare import relaxation
from shiftroute.models.homecare.formulation import formulate
from shiftroute.models.homecare.partitioning import formulate_partitioning
from shiftroute.models.homecare.pooled import pool_network
from shiftroute.models.homecare.subproblem import solution_of, subproblem_network
from shiftroute.models.job import Job
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.search.budget import Budget
from tests.support.brute_force import day_and_optimum
from tests.support.days import constructed, street
from tests.support.random_days import random_day
from tests.support.tiers import seeds


def solve_directly(model):
    """The optimum as a user of Pyomo would get it; None if there is none."""
    results = pyo.SolverFactory("highs").solve(model, load_solutions=False, options={"mip_rel_gap": 0})
    if not pyo.check_optimal_termination(results):
        return None
    model.solutions.load_from(results)
    return pyo.value(model.cost)


@seeds(25, of=150)
def test_the_model_the_checker_and_brute_force_agree(seed):
    instance, optimum = day_and_optimum(seed)
    formulation = shiftroute.build_model(instance)
    found = solve_directly(formulation.model)
    assert (found is None) == (optimum is None)
    if optimum is not None:
        assert found == pytest.approx(optimum, rel=1e-6, abs=1e-3)
        verdict = shiftroute.check(instance, formulation.read_plan())
        assert verdict.feasible
        assert verdict.objective == pytest.approx(optimum, rel=1e-6, abs=1e-3)


@seeds(25, of=150)
@pytest.mark.parametrize("formulation", ["compact", "both"])
def test_exact_proves_the_optimum_despite_its_pruning(seed, formulation):
    instance, optimum = day_and_optimum(seed)
    parameters = {"initial": "construction", "formulation": formulation}
    result = shiftroute.solve(instance, "exact", threads=1, parameters=parameters)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.objective == pytest.approx(optimum)


@pytest.mark.slow
@pytest.mark.parametrize("most_matched", [0, 100])
def test_neither_relaxation_ever_passes_the_optimum(monkeypatch, most_matched):
    monkeypatch.setattr(relaxation, "_MOST_STOPS_MATCHED", most_matched)
    tight = 0
    for instance, optimum in map(day_and_optimum, range(150)):
        bound, _ = relaxation.relaxation_bound(InstanceArrays(instance), Budget())
        assert bound <= (math.inf if optimum is None else optimum + 1e-6)
        tight += bool(optimum) and bound > 0.9 * optimum
    assert tight >= 20


def test_stops_that_take_no_time_cannot_form_a_ring_of_their_own():
    visits = [{"id": name, "place": "far", "duration": 0} for name in "abc"]
    assert solve_directly(shiftroute.build_model(street({"visits": visits})).model) == pytest.approx(60)


def test_a_user_can_add_a_constraint_and_read_the_plan():
    formulation = shiftroute.build_model(street())
    with pytest.raises(shiftroute.InputError, match="solve it first"):
        formulation.read_plan()
    formulation.model.after_breakfast = pyo.Constraint(expr=formulation.model.start[0] >= 75)
    solve_directly(formulation.model)
    plan = formulation.read_plan()
    assert shiftroute.check(street(), plan).feasible
    assert [stop.start >= 75 for route in plan.routes for stop in route.stops if stop.visit == "wash"] == [
        True
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", NEIGHBOURHOODS)
def test_a_repair_is_never_worse_moves_only_freed_roles_and_often_helps(name):
    improved = 0
    for seed in range(60):
        heuristic = constructed(random_day(seed, roles=12, workers=4))
        before = heuristic.best
        part = NEIGHBOURHOODS[name](before, 4, np.random.default_rng(seed))
        network, start = subproblem_network(before, part)
        outcome = solve_mip(Job(partial(formulate, network, start), "highs", purpose="repair"), Budget())
        after = adopt(heuristic.empty_search(), before, start.routes, outcome.answer)
        assert after.cost <= before.cost + 1e-4
        assert all(
            after.worker_of()[role] == worker
            for role, worker in before.worker_of().items()
            if role not in part.free and worker not in part.swappers
        )
        improved += after.cost < before.cost - 1e-4
    assert improved >= 5


def test_set_partitioning_joins_the_good_routes_of_two_poor_plans():
    workers = [
        {"id": f"{place}-{number}", "start": place} for place in ("office", "far") for number in (1, 2)
    ]
    visits = [{"id": place, "place": place, "start": 100, "duration": 10} for place in ("office", "far")]
    heuristic = constructed(street({"workers": workers, "visits": visits}))
    local_search = heuristic.empty_search()
    local_search.load({0: [0], 1: [1]}, {0: 100, 1: 100})
    poor = local_search.best()
    network, columns = pool_network(poor, [(2, (0,)), (3, (1,))])
    build = partial(formulate_partitioning, network, columns, solution_of(poor, poor.routes))
    joined = adopt(local_search, poor, poor.routes, solve_mip(Job(build, "highs"), Budget()).answer)
    assert (poor.cost, joined.cost, joined.routes) == (60, 0, {0: [0], 3: [1]})
