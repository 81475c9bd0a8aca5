import pytest

import shiftroute
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.diagnosis import impossible_visits
from tests.support.brute_force import candidate_plans
from tests.support.days import street
from tests.support.random_days import random_day

ALL_HARD = {"rules": dict.fromkeys(["lateness", "availability", "unassigned"], "hard")}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"workers.0.skills": []}, 'no worker has "nursing"'),
        ({"workers.0.contract": "c", "contracts": [{"id": "c", "allows": ["wash"]}]}, "contract"),
        ({"workers.0.max_minutes": 25}, "30 minutes exceed"),
        ({"workers.0.areas": ["west"], "visits.1.area": "east"}, 'available in "east"'),
        ({"workers.0.available": [[0, 125]]}, "available at that time"),
        ({"visits.1.window": [0, 20]}, "get there by minute 20"),
        ({"visits.1.roles.1.lag": [30, 40]}, "lag between its roles"),
        ({"workers.1": ...}, 'needs 2 workers at once, and only "nurse"'),
    ],
)
def test_a_visit_that_must_be_served_and_cannot_be_is_named_with_its_reason(changes, reason):
    result = shiftroute.solve(street(ALL_HARD | changes), iterations=10, threads=1)
    assert (result.status, result.plan, result.bound) == ("infeasible", None, None)
    assert any('visit "lift"' in note and reason in note for note in result.notes)


def test_visits_that_crowd_each_other_out_are_named_too():
    result = shiftroute.solve(street(ALL_HARD | {"visits.0.window": [110, 110]}), iterations=100, threads=1)
    assert result.status == "infeasible"
    assert any("left out" in note for note in result.notes)


def test_no_valid_plan_serves_a_visit_called_impossible():
    diagnosed = 0
    for seed in range(60):
        day = random_day(seed)
        day = day.model_copy(update={"rules": day.rules.model_copy(update={"unassigned": "soft"})})
        impossible = {
            day.visits[visit].id for visit in impossible_visits(InstanceArrays(day), range(len(day.visits)))
        }
        diagnosed += len(impossible)
        for plan in candidate_plans(day) if impossible else ():
            if any(stop.visit in impossible for route in plan.routes for stop in route.stops):
                assert not shiftroute.check(day, plan).feasible
    assert diagnosed >= 10
