"""The constructions, shakes and local searches of Pinheiro et al."""

import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.homecare.baselines import flaws, kernels
from shiftroute.heuristics.homecare.baselines.search import Assignments, Configuration, Search
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.search.budget import Budget
from tests.support.brute_force import day_and_optimum
from tests.support.days import run, street, street_file
from tests.support.random_days import random_day, with_fixed_starts

METHODS = ["greedy", "flat-costs", "full-vns", "pbs-vns", "avs-vns", "hc-vns"]
NO_SEARCH = -1
WASH = {"id": "wash", "place": "near", "start": 60, "duration": 20, "area": "north"}


def day_of(workers, visits=(WASH,)):
    staff = [{"id": f"w{index}", "start": "office"} | each for index, each in enumerate(workers)]
    contracts = [{"id": "dear", "fee": 5}]
    return street(
        {"workers": staff, "visits": list(visits), "contracts": contracts, "rules.lateness": "hard"}
    )


def after_one_iteration(instance, workers, shakes=(), searches=(NO_SEARCH,)):
    """Each role's worker after a shake and a local search, whatever that costs."""
    configuration = Configuration("test", shakes, searches, always_moves=True)
    search = Search(
        Assignments(InstanceArrays(instance)),
        np.array(workers),
        configuration,
        Budget(),
        np.random.default_rng(0),
    )
    search.advance(1, 0.0)
    return search._states.base.stops["worker"][: len(workers)].tolist()


@pytest.mark.parametrize("method", METHODS)
def test_the_kernels_cost_is_the_checkers_under_every_rule(method):
    for seed in range(60):
        instance = with_fixed_starts(random_day(seed, roles=9, workers=3))
        result = shiftroute.solve(instance, method, iterations=30, threads=1)
        if result.plan is not None:
            assert result.trace[-1].objective == pytest.approx(result.objective)
        else:
            assert any(map(instance.is_mandatory, instance.visits))


@pytest.mark.slow
def test_full_vns_nearly_always_meets_the_optimum_of_tiny_days():
    days = [day_and_optimum(seed, True) for seed in range(60)]
    met = [
        shiftroute.solve(instance, "full-vns", iterations=300, threads=1).objective == pytest.approx(optimum)
        for instance, optimum in days
        if instance.rules.lateness == "hard"
    ]
    assert np.mean(met) > 0.9


@pytest.mark.parametrize(
    ("shake", "flawed", "mender", "visit"),
    [
        (flaws.OUTSIDE_AREA, {"areas": ["south"]}, {}, {}),
        (flaws.OUTSIDE_HOURS, {"available": [[300, 400]]}, {}, {}),
        (flaws.LESS_PREFERRED, {}, {}, {"preferred_workers": {"w1": 0.5, "w2": 1}}),
        (flaws.LESS_SKILLED, {}, {"skills": ["sign"]}, {"preferred_skills": {"sign": 1}}),
        (flaws.LESS_AT_HOME, {"preferred_areas": {"north": 0.5}}, {"preferred_areas": {"north": 1}}, {}),
        (flaws.NOT_FIRST, {"contract": "dear"}, {}, {}),
    ],
)
def test_each_flip_repairs_its_own_flaw_and_then_rests(shake, flawed, mender, visit):
    instance = day_of([flawed, flawed, mender], [WASH | visit])
    assert after_one_iteration(instance, [0], (shake,)) == [2]
    assert after_one_iteration(instance, [2], (shake,)) == [2]


def test_a_random_flip_keeps_to_skilled_workers_but_may_make_a_conflict():
    able = {"skills": ["hoist"]}
    instance = day_of([able, {}, able], [WASH | able, WASH | able | {"id": "lift"}])
    assert after_one_iteration(instance, [0, 2], (0,)) in ([0, 0], [2, 2])


def test_only_hill_climbing_sees_a_worker_who_is_nearer_but_no_cheaper():
    instance = day_of([{"start": "far"}, {"start": "near", "contract": "dear"}])
    assert after_one_iteration(instance, [0], (), (kernels.PRIORITY_SEARCH,)) == [0]
    assert after_one_iteration(instance, [0], (), (kernels.HILL_CLIMBING,)) == [1]


def test_the_priority_search_passes_over_a_worker_who_is_busy():
    instance = day_of([{}, {"contract": "dear"}, {"areas": ["south"]}], [WASH, WASH | {"id": "lift"}])
    assert after_one_iteration(instance, [0, 2], (), (kernels.PRIORITY_SEARCH,)) == [0, 1]


def test_the_availability_search_moves_the_visit_that_is_in_the_way():
    instance = day_of([{}, {"areas": ["south"]}], [WASH, WASH | {"id": "lift", "area": "south"}])
    assert after_one_iteration(instance, [1, 0], (), (kernels.PRIORITY_SEARCH,)) == [1, 0]
    assert after_one_iteration(instance, [1, 0], (), (kernels.AVAILABILITY_SEARCH,)) == [0, 1]


def test_flat_costs_ignores_travel_and_greedy_does_not():
    instance = day_of([{"start": "far"}, {"start": "near", "contract": "dear"}])
    assert [shiftroute.solve(instance, method).objective for method in ("flat-costs", "greedy")] == [40, 5]


def test_a_day_with_windows_is_refused_with_a_method_that_fits(tmp_path):
    done = run("solve", street_file(tmp_path), "--method", "full-vns")
    assert done.returncode == 2
    assert 'visit "wash" may start from minute 60 to 90; use the method "auto"' in done.stderr


def test_a_descent_can_pause_and_go_on_as_if_it_had_not():
    day = Assignments(InstanceArrays(shiftroute.generate("homecare", "paper")))
    nobody, climbing = np.full(day.arrays.roles, -1), Configuration("test", (0,), (kernels.HILL_CLIMBING,))
    by_ones, at_once, probe = (
        Search(day, nobody, climbing, Budget(), np.random.default_rng(0)) for _ in range(3)
    )
    assert kernels.vns(day.ranked, probe._states, probe._recipe, 30) < 30
    for _ in range(30):
        by_ones.advance(1, 0.0)
    at_once.advance(30, 0.0)
    assert at_once.best().routes == by_ones.best().routes


def test_a_result_says_when_it_is_only_the_start_or_may_have_missed_a_plan():
    instance = day_of([{"start": "far"}, {"start": "near", "contract": "dear"}])
    kept = shiftroute.solve(instance, "flat-costs", start=shiftroute.solve(instance, "greedy"))
    assert "nothing better than the starting plan" in kept.notes[0]
    crowded = day_of([{}], [WASH, WASH | {"id": "lift"}])
    crowded = crowded.model_copy(update={"rules": crowded.rules.model_copy(update={"unassigned": "hard"})})
    assert '"auto" may find one' in shiftroute.solve(crowded, "greedy").notes[0]
