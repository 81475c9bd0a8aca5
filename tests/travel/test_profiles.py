"""Home care's travel by mode, fixed costs, mandatory visits, priorities and refusals, worked out by hand."""

import json

import pytest

import shiftroute
from tests.support.books import faults_of, grids_of, saved, workbook_of
from tests.support.days import plan_of, run, street
from tests.support.towns import stand_in_for_osrm, town

# The wash is 10 km from the office, and starts by minute 90. The lift is left aside.
WASH = {"visits.1": ..., "rules.lateness": "hard", "workers.0.profile": "foot", "workers.1.fixed_cost": 7}
BY_FERRY = {"id": "foot", "minutes": [[0, 5, None], [5, 0, 9], [9, 9, 0]], "distances": [[0, 1, 1]] * 3}


def solved(changes, method="auto"):
    result = shiftroute.solve(street(changes), method, iterations=200, threads=1)
    return result, [route.worker for route in result.plan.routes if route.stops] if result.plan else None


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic", "lns-mip"])
@pytest.mark.parametrize(
    ("profile", "worker", "cost"),
    [
        ({"id": "foot", "speed": 5}, "aide", 27),
        ({"id": "foot", "speed": 7}, "nurse", 20),
        (BY_FERRY, "nurse", 1),
    ],
)
def test_a_walker_goes_only_where_they_can_get_in_time(method, profile, worker, cost):
    result, busy = solved(WASH | {"profiles": [profile]}, method)
    assert (busy, result.objective) == ([worker], pytest.approx(cost))


def test_the_checker_times_each_worker_by_their_own_profile():
    instance = street(WASH | {"profiles": [{"id": "foot", "speed": 5}]})
    walking, driving = (
        shiftroute.check(instance, plan_of({who: [("wash", "1", 60)]})) for who in ("nurse", "aide")
    )
    assert "cannot arrive before 02:00" in walking.violations[0].message
    assert (driving.feasible, driving.terms["fixed_cost"]) == (True, 7)


def test_a_visit_that_only_a_walker_may_make_says_why_it_cannot_be():
    changes = WASH | {"profiles": [{"id": "foot", "speed": 5}], "visits.0.mandatory": True}
    refused = {"visits.0.client": "Elm", "refusals": [{"client": "Elm", "worker": "aide"}]}
    result, _ = solved(changes | refused)
    assert result.status == "infeasible"
    assert {each.rule for each in result.conflict} == {"unassigned", "refusal", "lateness"}


@pytest.mark.parametrize(
    ("changes", "left_out"),
    [
        ({}, "b"),
        ({"visits.1.priority": 2}, "a"),
        ({"visits.0.priority": 50, "visits.1.mandatory": True}, "a"),
        ({"rules.unassigned": "hard", "visits.0.mandatory": False}, "a"),
    ],
)
def test_of_two_visits_at_once_the_mandatory_or_the_weightier_is_served(changes, left_out):
    visits = [
        {"id": name, "place": at, "start": 60, "duration": 30} for name, at in (("a", "near"), ("b", "far"))
    ]
    result, _ = solved({"workers.1": ..., "visits": visits, "rules.lateness": "hard"} | changes)
    assert (result.plan.unassigned, result.status) == ((left_out,), "optimal")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"workers.0.profile": "bike"}, 'unknown profile "bike"'),
        ({"profiles": [{"id": "foot"}]}, "is missing"),
        ({"profiles": [{"id": "foot", "minutes": [[0]]}]}, "needs 3"),
        ({"profiles": [{"id": "foot", "minutes": [[0, 1, 1]] * 3}]}, "no distances"),
        ({"profiles": [{"id": "foot", "speed": 5}], "travel.minutes": [[0, 1, 1]] * 3}, "only minutes"),
        (
            {"visits.0.client": "Mrs Elm", "refusals": [{"client": "mrs elm", "worker": "aide"}]},
            "one spelling",
        ),
    ],
)
def test_what_is_incomplete_or_ambiguous_is_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        street(changes)


def test_an_older_workbooks_own_columns_change_nothing(tmp_path):
    sheets = grids_of(town())
    sheets["visits"] = [
        ["id", "place", "start", "duration", "Priority", "Mandatory", "Client"],
        *([each.id, each.place, f"{each.start} min", 30, "High", "ask", "Elm"] for each in town().visits),
    ]
    sheets["workers"] = [["id", "start", "Profile", "Fixed cost"], ["nurse", "p0", "friendly", 90]]
    sheets["profiles"] = [["Name", "Hobbies"], ["nurse", "chess"]]
    assert shiftroute.read(saved(workbook_of(sheets), tmp_path)).fingerprint() == town().fingerprint()


def test_a_missing_leg_of_a_profile_is_named(tmp_path):
    sheets = grids_of(street({"profiles": [BY_FERRY]}))
    del sheets["profile legs"][2]
    [fault] = faults_of(saved(workbook_of(sheets), tmp_path))
    assert 'no row for "foot" from "office" to "near"' in fault


@pytest.mark.parametrize("name", ["day.json", "day.xlsx"])
def test_the_command_fills_one_profile_and_drops_the_legs_of_other_places(name, tmp_path, monkeypatch):
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "cache"))
    shiftroute.write(town(profiles=[{"id": "foot", "speed": 5}]), tmp_path / name)
    with stand_in_for_osrm() as server:
        assert run("travel", tmp_path / name, "--osrm", server.url, "--profile", "foot").returncode == 0
        filled = shiftroute.read((tmp_path / name).with_stem("day-roads"))
        assert (filled.profiles[0].minutes[0], filled.travel.minutes) == ([0, 2, 4], None)
        shiftroute.write(filled, longer := tmp_path / "longer.json")
        fields = json.loads(longer.read_text())
        fields["places"].append({"id": "new", "lat": 50, "lon": 8.03})
        longer.write_text(json.dumps(fields))
        assert "goes by its speed" in run("travel", longer, "--osrm", server.url).stderr
    assert shiftroute.read(tmp_path / "longer-roads.json").profiles[0].minutes is None
