"""The rules of a working day, on plans small enough to judge by hand."""

import pytest
from pydantic import ValidationError

import shiftroute
from shiftroute.problems.homecare import Break
from tests.support.days import STREET_ROUNDS, plan_of, street

# The nurse leaves at 50, washes from 60, lifts from 100 to 130, and is back at 160. The aide is out from 70.
LUNCH = {"duration": 10, "window": [80, 95], "workers": ["nurse"]}
LATER = {"nurse": [("wash", "1", 60), ("lift", "1", 115)], "aide": [("lift", "2", 115)]}


def verdict(changes, rounds=STREET_ROUNDS, rest=None):
    plan = plan_of(rounds)
    nurse = plan.routes[0].model_copy(
        update={"breaks": (Break(start=rest[0], place=rest[1]),) if rest else ()}
    )
    return shiftroute.check(street(changes), plan.model_copy(update={"routes": (nurse, *plan.routes[1:])}))


def broken(*arguments):
    return [each.rule for each in verdict(*arguments).violations]


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({"workers.0.shift": [50, 160], "workers.0.max_day": 110}, []),
        ({"workers.0.shift": [51, 160]}, ["shift"]),
        ({"workers.0.shift": [50, 159]}, ["shift"]),
        ({"workers.0.shift": [50, 150], "workers.0.max_overtime": 10}, []),
        ({"workers.0.max_day": 109}, ["day_length"]),
        (
            {"workers.0.shift": [40, 160], "workers.0.max_day": 110, "workers.0.fixed_start": True},
            ["day_length"],
        ),
        ({"breaks": [LUNCH]}, ["break_time"]),
        ({"breaks": [LUNCH | {"window": [50, 95]}]}, []),
        ({"breaks": [{"duration": 10, "after": 100}]}, ["break_time"]),
        ({"breaks": [{"duration": 10, "after": 110}]}, []),
        ({"gaps": [{"first": "wash", "then": "lift", "at_least": 40, "at_most": 40}]}, []),
        ({"gaps": [{"first": "wash", "then": "lift", "at_least": 41}]}, ["gap"]),
        ({"gaps": [{"first": "wash", "then": "lift", "at_most": 39}]}, ["gap"]),
        ({"visits.0.met_by": "end", "visits.0.window": [60, 79], "rules.lateness": "hard"}, ["lateness"]),
    ],
)
def test_a_rule_holds_at_its_limit_and_not_past_it(changes, rules):
    assert broken(changes) == rules


@pytest.mark.parametrize(
    ("rule", "rest", "rules"),
    [
        (LUNCH, (80, "near"), []),
        (LUNCH, (95, "far"), ["break_time"]),
        (LUNCH, (100, "far"), ["break_time"]),
        (LUNCH | {"window": [80, 100]}, (100, "far"), []),
        (LUNCH, (90, "office"), ["travel", "break_place"]),
        (LUNCH | {"after": 84}, (80, "near"), ["break_time"]),
    ],
)
def test_a_break_is_beside_a_visit_in_its_window_and_parts_the_day(rule, rest, rules):
    assert broken({"breaks": [rule]}, LATER, rest) == rules


def test_each_cost_of_a_day_has_the_amount_that_the_docs_define():
    changes = {
        "workers.0.shift": [30, 170],
        "workers.0.max_overtime": 60,
        "workers.1.shift": [0, 200],
        "workers.1.contract": "half",
        "contracts": [{"id": "half", "fte": 0.5}],
        "breaks": [LUNCH, {"duration": 5, "after": 60, "penalty": 7}],
        "weights": dict.fromkeys(("waiting", "idle", "worst_idle", "imbalance"), 1),
    }
    found = verdict(changes, LATER, (80, "near"))
    # Loads are 110 and 90, against shares of 133.3 and 66.7.
    expected = {
        "overtime": 5,
        "waiting": 5,
        "idle": 25 + 110,
        "worst_idle": 110,
        "imbalance": 48,
        "missed_breaks": 7,
    }
    assert found.feasible
    assert {name: found.amounts[name] for name in expected} == pytest.approx(expected)


def test_lateness_counts_from_the_last_window_that_has_opened():
    def late(windows):
        return verdict({"visits.0.window": ..., "visits.0.windows": windows}).amounts["total_lateness"]

    assert (late([[0, 10], [61, 90]]), late([[0, 10], [40, 55]]), late([[0, 10], [60, 90]])) == (50, 5, 0)


def test_roles_that_are_independent_may_still_need_different_workers():
    alone = {"nurse": [("lift", "1", 100), ("lift", "2", 130)]}
    changes = {"visits.1.roles.1.independent": True}
    assert broken(changes, alone) == []
    assert broken(changes | {"visits.1.different_workers": True}, alone) == ["different_workers"]


def test_a_gap_does_not_bind_a_visit_that_is_served_alone():
    changes = {"gaps": [{"first": "wash", "then": "lift", "at_least": 600}], "rules.lateness": "hard"}
    result = shiftroute.solve(street(changes), "exact", threads=1)
    assert (result.status, len(result.plan.unassigned)) == ("optimal", 1)
    assert [(each.cause, each.rule) for each in result.reasons] == [("precedence", "gap")]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"workers.0.max_overtime": 30}, "needs a shift"),
        ({"breaks": [{"duration": 30}]}, "does not say when the break is due"),
        ({"breaks": [LUNCH | {"always": True}]}, "needs a penalty"),
        ({"breaks": [LUNCH, LUNCH]}, "a worker has one break"),
        ({"breaks": [LUNCH | {"workers": ["nures"]}]}, "nurse"),
        ({"gaps": [{"first": "wash", "then": "wash"}]}, "name another one"),
        ({"gaps": [{"first": "wash", "then": "lift", "at_least": 9, "at_most": 8}]}, "at_most"),
        ({"visits.0.windows": [[0, 9]]}, "has both window and windows"),
        ({"visits.1.roles.1": {"independent": True, "lag": [1, 2]}}, "cannot go with a lag"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused_with_a_remedy(changes, words):
    with pytest.raises((ValidationError, shiftroute.InputError), match=words):
        street(changes)
