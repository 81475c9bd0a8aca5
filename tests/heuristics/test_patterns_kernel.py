import numpy as np
import pytest

import shiftroute
from shiftroute.problems.patterns.arrays import InstanceArrays
from tests.support.regions import OFF, heuristic_of, optimum_of_random_region, random_region, valley


@pytest.mark.parametrize("seed", range(40))
def test_a_hot_walk_keeps_every_rule_and_agrees_with_the_checker(seed):
    instance = random_region(seed, most_plans=10**6)
    local_search = heuristic_of(instance).local_search(np.random.default_rng(seed))
    for _ in range(8):
        local_search.advance(20, 50.0)
        verdict = shiftroute.check(instance, local_search.current().plan())
        assert verdict.feasible
        assert -local_search.current().cost == pytest.approx(verdict.objective, abs=1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_the_optimum_of_brute_force(seed):
    result = shiftroute.solve(random_region(seed), "heuristic", iterations=20_000, threads=1)
    assert result.objective == pytest.approx(optimum_of_random_region(seed))


def test_a_capped_change_passes_to_whoever_gains_most():
    # Only Bob is any use on the Tuesday, but Ann holds the one change.
    instance = valley(
        {
            "employees.0.pattern": "rota",
            "demand": [{"skill": "fibre", "day": 1, "start": "10:00", "end": "14:00", "people": 1}],
            "rules": {"max_week_changes": 1, "max_pattern_changes": 0},
        }
    )
    start = {
        "assignments": [
            {"employee": "ann", "pattern": "rota", "start_week": 2},
            {"employee": "bob", "pattern": "rota", "start_week": 0},
        ]
    }
    cold = {"first_temperature": 0.0001, "last_temperature": 0.0001}
    result = shiftroute.solve(instance, "heuristic", iterations=200, threads=1, start=start, parameters=cold)
    assert [each.start_week for each in result.plan.assignments] == [0, 2]


def test_hours_that_every_shift_covers_alike_share_a_segment():
    cover = InstanceArrays.of(valley({"weeks": 1, "patterns.1.weeks": [["late", *OFF[1:]]]})).cover
    assert cover.hours.tolist() == [8, 2, 2, 2, 154]


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic", "lns-mip", "ersr-vns", "ersr-mip"])
@pytest.mark.parametrize("changes", [{"demand": []}, {"patterns.0.weeks": [OFF], "patterns.1.weeks": [OFF]}])
def test_nobody_moves_where_there_is_no_demand_or_no_shift(method, changes):
    figures = shiftroute.solve(valley(changes), method, iterations=3, threads=1).figures
    assert figures["pattern_changes"] == figures["week_changes"] == 0
