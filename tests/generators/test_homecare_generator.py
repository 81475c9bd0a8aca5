import pytest

import shiftroute


@pytest.mark.parametrize(
    ("size", "visits", "workers"),
    [("tiny", 8, 4), ("small", 30, 20), ("paper", 500, 160), ("huge", 5000, 1600)],
)
def test_each_size_has_its_counts_and_staff_for_98_percent_of_visits(size, visits, workers):
    instance = shiftroute.generate("homecare", size)
    assert (len(instance.visits), len(instance.workers)) == (visits, workers)
    assert (
        len(shiftroute.solve(instance, "heuristic", iterations=500, threads=1).plan.unassigned)
        <= 0.02 * visits
    )


def test_a_seed_fixes_the_instance():
    first, again, other = (shiftroute.generate("homecare", seed=seed).fingerprint() for seed in (1, 1, 2))
    assert first == again != other


def test_times_are_fixed_and_hard_unless_windows_are_asked_for():
    fixed, windows = (shiftroute.generate("homecare", options={"window": width}) for width in (0, 45))
    for instance, width, rule in ((fixed, 0, "hard"), (windows, 45, "soft")):
        assert {job.window[1] - job.window[0] for visit in instance.visits for job in visit.jobs} == {width}
        assert instance.rules.lateness == rule


def test_every_tier_below_unassigned_costs_something_in_a_good_plan():
    terms = shiftroute.solve(
        shiftroute.generate("homecare", "paper"), "heuristic", iterations=20_000, threads=1
    ).terms
    assert terms["area_availability"] + terms["time_availability"] > 0
    for name in ("distance", "staff_cost", "preferred_skills", "preferred_workers", "preferred_areas"):
        assert terms[name] > 0
