from collections import Counter

import pytest

import shiftroute
from shiftroute.problems.patterns.lines import current_plan


@pytest.mark.parametrize("seed", range(4))
def test_the_papers_size_has_its_demand_and_a_roster_that_meets_a_little_over_half(seed):
    instance = shiftroute.generate("patterns", "paper", seed=seed)
    figures = shiftroute.check(instance, current_plan(instance)).figures
    demand = figures["met_hours"] + figures["unmet_hours"]
    assert (len(instance.employees), len(instance.patterns), instance.weeks) == (180, 400, 12)
    assert demand == pytest.approx(80_000, rel=0.02)
    assert 0.5 < figures["met_hours"] / demand < 0.62


def test_teams_share_a_pattern_and_preferences_keep_the_weekly_hours():
    instance = shiftroute.generate("patterns", "paper")
    length = {shift.id: len(shift.hours) for shift in instance.shifts}
    hours = {
        pattern.id: {sum(length[name] for day in week for name in day) for week in pattern.weeks}
        for pattern in instance.patterns
    }
    assert set().union(*hours.values()) == {24, 40}
    assert all(
        hours[name] == hours[each.pattern] for each in instance.employees for name in each.preferred_patterns
    )
    assert len(Counter(each.pattern for each in instance.employees)) < 70


def test_options_change_only_the_rules():
    plain = shiftroute.generate("patterns", "tiny", seed=2)
    capped = shiftroute.generate("patterns", "tiny", seed=2, options={"max_week_changes": 1})
    assert capped.rules.max_week_changes == 1
    assert (
        capped.model_copy(update={"rules": plain.rules}) == plain != shiftroute.generate("patterns", "tiny")
    )
