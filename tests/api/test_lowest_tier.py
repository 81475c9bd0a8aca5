"""`optimal` holds down to the lowest tier of costs, however large a penalty lies above it."""

import itertools
import random

import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.api.instances import tolerance_of
from shiftroute.problems import darp, homecare, roster, tasks
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.tolerance import Tolerance

STOPS = 6


def legs(seed):
    rng = random.Random(seed)
    return [[0 if a == b else rng.randint(3, 30) for b in range(STOPS + 1)] for a in range(STOPS + 1)]


def shortest_tour(matrix):
    tours = ((0, *order, 0) for order in itertools.permutations(range(1, len(matrix))))
    return min(sum(matrix[a][b] for a, b in itertools.pairwise(tour)) for tour in tours)


def on_roads(matrix):
    return {"places": [{"id": f"p{at}"} for at in range(len(matrix))], "travel": {"minutes": matrix}}


def day_with_an_island(matrix, **more):
    far = 999_999
    matrix = [[*row, far] for row in matrix] + [[far] * len(matrix) + [0]]
    visits = [
        {"id": f"v{at}", "place": f"p{at}", "window": [480, 960], "duration": 15}
        for at in range(1, len(matrix))
    ]
    return homecare.Instance(**on_roads(matrix), workers=[{"id": "w", "start": "p0"}], visits=visits, **more)


def rides_with_a_dear_vehicle(matrix):
    requests = [
        {"id": f"r{at}", "pickup": {"place": f"p{at}"}, "delivery": {"place": f"p{at}"}}
        for at in range(1, len(matrix))
    ]
    fleet = {"depot": "p0", "vehicles": 1, "seats": 1, "fixed_cost": 1e9}
    return darp.Instance(**on_roads(matrix), requests=requests, fleet=fleet)


def tasks_of_great_priority(matrix):
    jobs = [
        {"id": f"t{at}", "place": f"p{at}", "priority": 1e8, "skills": {"any": 10}}
        for at in range(1, len(matrix))
    ]
    engineer = {"id": "e", "home": "p0", "skills": {"any": 1}, "windows": [{"time": [0, 1000]}]}
    return tasks.Instance(**on_roads(matrix), skills=["any"], tasks=jobs, resources=[engineer])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("make", "amount"),
    [
        (day_with_an_island, "distance"),
        (rides_with_a_dear_vehicle, "distance"),
        (tasks_of_great_priority, "travel"),
    ],
)
def test_a_large_penalty_hides_no_longer_route(make, amount, method, seed):
    result = shiftroute.solve(make(legs(seed)), method, 60, threads=1)
    assert result.status == "optimal"
    assert result.amounts[amount] == shortest_tour(legs(seed))


def test_a_large_penalty_in_the_same_term_hides_no_shift():
    nobody_can = {"day": 0, "shift": "D", "people": 5, "under": 1e8}
    instance = roster.Instance(
        days=7,
        shifts=[{"id": "D", "start": "08:00", "end": "16:00"}],
        employees=[{"id": name, "max_shifts": {"D": 4}} for name in "ab"],
        demand=[{"shift": "D", "people": 1}, nobody_can],
        weights=dict.fromkeys(("split_rest", "shift_spread", "weekday_spread", "headcount"), 0),
    )
    result = shiftroute.solve(instance, "exact", 60, threads=1, parameters={"initial": "construction"})
    assert (result.status, result.objective) == ("optimal", 3e8)


def test_a_constant_hides_nothing_in_a_users_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary, initialize=1)
    model.some = pyo.Constraint(expr=sum(model.x.values()) >= 1)
    model.cost = pyo.Objective(expr=1e9 + sum((3 + at) * model.x[at] for at in range(3)))
    result = shiftroute.solve_model(model, time_limit=60, threads=1)
    assert (result.status, result.objective) == ("optimal", 1e9 + 3)


@pytest.mark.parametrize("step", [3, 0.5])
def test_an_amount_that_all_costs_share_hides_nothing(step):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary, initialize=lambda _, at: int(at == 2))
    model.one = pyo.Constraint(expr=sum(model.x.values()) == 1)
    model.cost = pyo.Objective(expr=sum((1e7 + step * at) * model.x[at] for at in range(3)))
    result = shiftroute.solve_model(model, time_limit=60, threads=1)
    assert (result.status, result.objective) == ("optimal", 1e7)


def test_a_priority_that_all_tasks_share_hides_no_better_choice():
    rng = random.Random(0)
    jobs = [
        {"id": f"t{at}", "place": "p0", "priority": 1e7 + rng.randint(1, 9), "skills": {"any": 50 + at}}
        for at in range(10)
    ]
    engineer = {"id": "e", "home": "p0", "skills": {"any": 1}, "windows": [{"time": [0, 270]}]}
    instance = tasks.Instance(
        **on_roads([[0]]), skills=["any"], tasks=jobs, resources=[engineer], weights={"travel": 0}
    )
    fitting = (
        five for five in itertools.combinations(jobs, 5) if sum(j["skills"]["any"] for j in five) <= 270
    )
    result = shiftroute.solve(instance, "exact", 60, threads=1, parameters={"initial": "construction"})
    assert result.status == "optimal"
    assert result.objective == max(sum(job["priority"] for job in five) for five in fitting)


def test_a_method_that_changes_a_matrix_in_place_inherits_no_bound():
    def perturb(instance, _):
        original = [row[:] for row in instance.travel.minutes]
        for row in instance.travel.minutes:
            row[:] = [2 * leg for leg in row]
        result = shiftroute.solve(instance, "exact", 60, threads=1)
        instance.travel.minutes[:] = original
        return result

    visits = [{"id": "v", "place": "p1", "window": [480, 960], "duration": 15}]
    day = homecare.Instance(**on_roads(legs(0)), workers=[{"id": "w", "start": "p0"}], visits=visits)
    result = shiftroute.solve(day, perturb)
    assert (result.status, result.bound, result.instance_hash) == ("feasible", None, day.fingerprint())


def test_a_gap_that_was_asked_for_is_no_proof_and_says_what_it_hides():
    result = shiftroute.solve(day_with_an_island(legs(0)), gap=0.01, threads=1)
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert any("may be up to" in note for note in result.notes)


def test_nothing_is_proven_where_rounding_swallows_the_lowest_tier():
    instance = day_with_an_island(
        legs(0), weights={"operating": 1e-4, "unassigned": 1e12, "total_lateness": 1e9}
    )
    result = shiftroute.solve(instance, iterations=50, threads=1)
    assert result.status == "feasible"
    assert any("lost in rounding" in note for note in result.notes)


@pytest.mark.parametrize("problem", ["homecare", "roster", "darp", "shuttle", "tasks", "patterns"])
def test_every_problem_has_a_lowest_tier_and_a_change_cost_may_be_it(problem):
    instance = shiftroute.generate(problem, "tiny")
    assert 1e-5 < tolerance_of(instance).unit <= 100
    assert tolerance_of(instance, change_cost=1e-5).unit == 1e-5


def test_a_bound_that_overshoots_by_a_unit_proves_nothing():
    class Plan:
        cost, feasible = 1e8, True

    budget = Budget()
    incumbent = Incumbent(budget, tolerance=Tolerance(unit=1))
    incumbent.offer(Plan(), "search")
    incumbent.prove(1e8 + 20, "mip")
    assert incumbent.bound < 1e8 - 20
    assert budget.halt.reason is None
