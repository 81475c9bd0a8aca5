from itertools import combinations

import pytest

import shiftroute
from shiftroute.generators.darp import Options, instance_and_rounds
from shiftroute.problems.darp import Plan, Route, Stop

RULES = ("mixed_fleet", "spaces", "breaks", "optional", "relative_ride")
SUBSETS = [chosen for size in range(1, 6) for chosen in combinations(RULES, size)]


@pytest.mark.parametrize(("size", "rules"), [*(("small", each) for each in SUBSETS), ("paper", RULES)])
def test_the_plan_that_sizes_the_fleet_keeps_every_rule(size, rules):
    instance, rounds = instance_and_rounds(size, len(rules), Options(**dict.fromkeys(rules, True)))
    names = {each.id: iter(each.names) for each in instance.vehicles}
    routes = [
        Route(
            vehicle=next(names[each.type.id]) if names else None,
            stops=[Stop(request=ride, action=end) for ride in each.rides for end in ("pickup", "delivery")],
        )
        for each in rounds
    ]
    assert not shiftroute.check(instance, Plan(routes=routes)).violations
    assert not instance.warnings()


def test_the_rules_leave_the_rides_as_they_are():
    plain, full = (
        shiftroute.generate("darp", "small", options=dict.fromkeys(RULES, on)) for on in (False, True)
    )
    assert plain == shiftroute.generate("darp", "small")
    assert [(each.pickup, each.delivery) for each in plain.requests] == [
        (r.pickup, r.delivery) for r in full.requests
    ]
    assert full.vehicles and full.spaces and full.breaks and full.may_decline and full.ride_factor
