"""Reasons and conflicts as users meet them: in words, after a run, and from the command line."""

import json
from dataclasses import replace

import numpy as np
import pytest

import shiftroute
from shiftroute.api.explaining import explain, explained
from shiftroute.api.replanning import Replanning, reference_of
from shiftroute.matheuristics.conflicts import find_conflict
from shiftroute.matheuristics.darp.iis_candidates import iis_candidates as ride_candidates
from shiftroute.matheuristics.homecare.iis_candidates import iis_candidates as visit_candidates
from shiftroute.problems.explanation import teams
from shiftroute.problems.explanation.insertion_filter import reasons_for
from shiftroute.problems.explanation.reasons import Reason
from shiftroute.problems.homecare.reasons import shortfalls
from shiftroute.problems.verdict import Violation
from shiftroute.reports.reasons import other_notes, summary_lines
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.run import Run
from tests.support.days import STREET_ROUNDS, plan_of, run, street, street_file
from tests.support.depots import yard
from tests.support.rides import lane, rides_plan
from tests.support.wards import ward

HARD = {"rules": {"lateness": "hard", "unassigned": "hard"}}
NOBODY = plan_of({})


def clashing_visits(count):
    """Two at 10:00 for the one nurse, among others that have the day to themselves."""
    others = [{"id": f"v{n}", "place": "near", "start": 700 + 10 * n, "duration": 5} for n in range(count)]
    both = [
        {"id": name, "place": "far", "start": 600, "duration": 30, "skills": ["nursing"]} for name in "ab"
    ]
    return HARD | {"visits": others + both}


def after_a_run(instance, reference=None):
    """A result as the search leaves it, and then explained."""
    result = replace(
        shiftroute.solve(instance, "heuristic", iterations=20, threads=1), reasons=[], conflict=[]
    )
    budget = Budget(iterations=20)
    budget.halt.request(result.stop_reason)
    return explained(
        result, instance, Run(budget, Incumbent(budget), np.random.default_rng(0), reference=reference)
    )


def test_a_reason_names_the_workers_the_time_and_the_rule():
    instance = street(
        {"rules": {"lateness": "hard"}, "visits.0.window": [110, 110], "workers.1.max_minutes": 30}
    )
    (reason,) = explain(
        instance, plan_of({"nurse": [("lift", "1", 100)], "aide": [("lift", "2", 100)]})
    ).reasons
    assert (reason.subject, reason.cause, reason.rule) == ('visit "wash"', "busy", "travel")
    assert reason.insertion == '"nurse" at 01:50 after "lift"'


def test_pins_block_an_insertion_that_would_start_too_early():
    instance, plan = street({"rules": {"lateness": "hard"}}), plan_of({})
    reference = reference_of(instance, plan, Replanning(pin_before=95), "auto")
    causes = [
        (each.subject, each.cause, each.rule) for each in reasons_for(shortfalls(instance, plan, reference))
    ]
    assert causes == [('visit "lift"', "search", None), ('visit "wash"', "pins", "pins")]


@pytest.mark.parametrize("limit", [{"most": 0}, {"should_stop": lambda: True}])
def test_past_a_limit_only_what_is_quickly_proven_is_said(limit):
    lift, wash = reasons_for(shortfalls(street({"workers.0.skills": []}), NOBODY), **limit)
    assert lift == Reason('visit "lift"', "skill", 'for role "1", no worker has "nursing"')
    assert (wash.cause, wash.insertion, wash.cost) == ("unexamined", None, None)


def test_a_team_search_that_gives_up_claims_nothing(monkeypatch):
    monkeypatch.setattr(teams, "MOST_TRIES", 1)
    assert [each.cause for each in explain(street(), NOBODY).reasons] == ["unexamined", "search"]


def test_a_plan_that_breaks_another_rule_is_refused():
    with pytest.raises(shiftroute.InputError, match="breaks the rule skills"):
        explain(street({"workers.0.skills": []}), plan_of(STREET_ROUNDS))


def test_a_request_that_no_route_has_room_for_is_blocked_by_a_named_rule():
    instance = lane({"fleet.vehicles": 1, "fleet.seats": 1, "requests.0.pickup.window": [60, 70]})
    (reason,) = explain(instance, rides_plan("+ann -ann")).reasons
    assert (reason.subject, reason.cause, reason.rule) == ('request "bob"', "busy", "seats")


def test_a_summary_counts_causes_and_repeats_no_note():
    result = after_a_run(street({"workers.0.skills": []}))
    assert 'visit "lift": for role "1", no worker has "nursing"' in summary_lines(result)
    assert ["too", "few", "have", "the", "skill", "1"] in map(str.split, summary_lines(result))
    assert result.notes and not other_notes(result)


def test_a_conflict_is_found_after_the_run_has_halted():
    result = after_a_run(ward({"min_shifts": {"late": 3}, "max_minutes": 1200, "max_weekends": 1}))
    assert (result.status, result.stop_reason) == ("infeasible", "infeasible")
    assert [(each.rule, each.message) for each in result.conflict] == [
        ("min_shifts", '"ann" works at least 3 "late" shifts'),
        ("max_minutes", '"ann" works at most 1200 minutes'),
    ]


def test_a_large_day_is_narrowed_to_what_is_in_the_way():
    instance = street(clashing_visits(40) | {"visits.0.start": 100})
    attempt = plan_of(
        {"nurse": [("a", "1", 600)], "aide": [(v.id, "1", v.start) for v in instance.visits[:40]]}
    )
    alone, _, crowd, *_ = (
        {visit.id for visit in part.visits} for part in visit_candidates(instance, attempt)
    )
    assert alone == {"b"}
    assert {"a", "b"} <= crowd and len(crowd) == 6
    rules, minimal = find_conflict(visit_candidates(instance, attempt), Budget(iterations=1), "highs")
    assert minimal and sorted(each.rule for each in rules) == sorted(["unassigned", "skills", "lateness"] * 2)
    assert Violation("skills", 'visit "a" needs a worker who has "nursing": "nurse"') in rules


def test_rides_are_narrowed_to_those_that_cannot_share_a_vehicle():
    def request(name, place, at):
        return {"id": name, "pickup": {"place": place, "window": [at, at]}, "delivery": {"place": "mill"}}

    requests = [request(f"r{n}", "farm", 100 + n) for n in range(9)] + [request("late", "farm", 500)]
    instance = lane({"fleet.vehicles": 1, "requests": [*requests, request("far", "town", 500)]})
    assert {each.id for each in next(ride_candidates(instance, None)).requests} == {"late", "far"}


def test_instances_with_a_valid_plan_have_no_conflict():
    for instance in (street(HARD), yard()):
        found = explain(instance, time_limit=60)
        assert (found.infeasible, found.conflict) == (False, [])


def test_the_command_lists_a_conflict(tmp_path):
    done = run("explain", street_file(tmp_path, HARD | {"workers.0.skills": []}), "--time-limit", 100)
    assert done.returncode == 1
    assert done.stdout.splitlines() == [
        "These rules cannot all hold:",
        '  unassigned: visit "lift" must be served: 2 roles of 30 minutes from 01:40, at "far"',
        '  skills: role "1" of visit "lift" needs a worker who has "nursing": there is none',
        "Without any one of them, the others can hold.",
    ]


def test_the_command_lists_the_reasons_of_a_plan(tmp_path):
    (tmp_path / "plan.json").write_text(NOBODY.model_dump_json())
    done = run("explain", street_file(tmp_path), tmp_path / "plan.json", "--json")
    assert done.returncode == 0
    assert [each["subject"] for each in json.loads(done.stdout)["reasons"]] == [
        'visit "lift"',
        'visit "wash"',
    ]
