import pytest

import shiftroute


@pytest.mark.parametrize(
    ("size", "workplaces", "workers", "shifts"),
    [("tiny", 2, 4, 4), ("small", 5, 50, 70), ("paper", 20, 76, 650)],
)
def test_sizes_are_those_of_the_thesis(size, workplaces, workers, shifts):
    instance = shiftroute.generate("shuttle", size, seed=2)
    assert len({shift.place for shift in instance.shifts}) == workplaces
    assert (len(instance.workers), len(instance.shifts)) == (workers, shifts)
    assert (
        instance
        == shiftroute.generate("shuttle", size, seed=2)
        != shiftroute.generate("shuttle", size, seed=3)
    )


def test_a_restrictive_plan_suits_the_flexible_twin_and_costs_no_more_there():
    flexible, restrictive = (
        shiftroute.generate("shuttle", "small", options={"twin": twin})
        for twin in ("flexible", "restrictive")
    )
    assert (flexible.workers, flexible.places) == (restrictive.workers, restrictive.places)
    assert all((s.min_persons, s.min_hours) == (s.max_persons, s.max_hours) for s in restrictive.shifts)
    result = shiftroute.solve(restrictive, "heuristic", iterations=100)
    verdict = shiftroute.check(flexible, result)
    assert verdict.feasible
    assert verdict.objective < result.objective
