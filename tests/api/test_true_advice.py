"""What a run without a plan says, and what `explain` does, when travel is the cause."""

import pytest

import shiftroute
from tests.support.days import plan_of, street
from tests.support.sparse import ISLAND, day_of, rides_on


def said(found):
    return " ".join([*found.notes, *(each.message for each in found.conflict)])


@pytest.mark.parametrize(
    ("back", "rule", "words"),
    [(9999, "hours", 'the way back from "b" takes 9999'), (None, "no_route", 'no route from "b" to "depot"')],
)
def test_a_ride_with_no_way_back_gets_its_cause_and_no_false_remedy(back, rule, words):
    instance = rides_on(back)
    result, found = (
        shiftroute.solve(instance, iterations=10, threads=1),
        shiftroute.explain(instance, None, 100),
    )
    assert result.status == "infeasible" and found.infeasible and found.minimal
    for each in (result, found):
        assert [fault.rule for fault in each.conflict] == ["served", rule]
        assert words in said(each)
        assert "vehicles" not in said(each) and "longer" not in said(each)


@pytest.mark.slow
def test_a_conflict_names_the_missing_leg_between_two_visits():
    minutes = [[0, 10, 10], [10, 0, None], [10, None, 0]]
    visits = [{"id": place, "place": place, "duration": 5} for place in ("a", "isle")]
    found = shiftroute.explain(day_of(minutes, visits, unassigned="hard"), None, 100)
    assert found.infeasible
    assert 'there is no route from "a" to "isle"' in said(found)


def test_a_visit_on_an_island_is_left_out_as_unreachable():
    visits = [{"id": place, "place": place, "duration": 5} for place in ("a", "isle")]
    result = shiftroute.solve(day_of(ISLAND, visits), "heuristic", iterations=10, threads=1)
    assert [(each.subject, each.cause) for each in result.reasons] == [('visit "isle"', "unreachable")]


def test_fewer_pins_are_not_advised_where_there_is_no_plan_without_them():
    instance = street({"rules.unassigned": "hard", "workers.1.max_minutes": 1, "workers.0.skills": []})
    result = shiftroute.solve(
        instance, "heuristic", iterations=10, threads=1, start=plan_of({}), pin_before=30
    )
    assert result.status == "infeasible" and result.conflict
    assert "even without the pins" in said(result) and "fewer pins" not in said(result)


def test_a_longer_search_is_advised_only_if_nothing_is_proven():
    instance = street({"rules": {"lateness": "hard", "unassigned": "hard"}, "visits.0.window": [110, 110]})
    for method, status in (("heuristic", "unknown"), ("auto", "infeasible")):
        result = shiftroute.solve(instance, method, iterations=100, threads=1)
        assert (result.status, "longer" in said(result)) == (status, status == "unknown")
        with pytest.raises(shiftroute.InputError) as refusal:
            shiftroute.check(instance, result)
        assert ("longer" in str(refusal.value)) == (status == "unknown")
