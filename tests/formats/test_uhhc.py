import csv
import json

import pytest

import shiftroute
from shiftroute.formats.homecare import hhcrsp_solution
from tests.support.days import changed, run

SPAN = {"start": 0, "end": 300}
FILE = {
    "metadata": {"cost_components": {"travel_time": 2, "total_extra_time": 3, "missed_lunch_break": 50}},
    "distances": [[0, 10], [10, 0]],
    "terminal_points": [{"id": "d", "distance_matrix_index": 0}],
    "services": [{"id": "s", "default_duration": 30}],
    "caregivers": [
        {"id": name, "abilities": ["s"], "departing_point": "d", "working_shift": SPAN, "lunch_break": True}
        for name in ("a", "b")
    ],
    "patients": [
        {
            "id": "p",
            "distance_matrix_index": 1,
            "required_services": [{"service": "s"}],
            "time_windows": [SPAN],
        }
    ],
    "lunch_breaks": {"start": 100, "end": 200, "min_duration": 30},
}


def saved(folder, changes):
    (path := folder / "day.json").write_text(json.dumps(changed(FILE, changes)))
    return path


def test_each_stored_plan_scores_its_listed_value_also_once_exported(benchmarks, tmp_path):
    rows = list(csv.DictReader((benchmarks / "uhhc" / "reference.csv").read_text().splitlines()))
    assert len(rows) == 72
    for row in rows:
        instance = shiftroute.read(benchmarks / "uhhc" / "instances" / row["file"])
        plan = shiftroute.read_plan(benchmarks / "uhhc" / "solutions" / row["solution"], instance)
        (tmp_path / "again.json").write_text(hhcrsp_solution.write(instance, plan))
        for verdict in (shiftroute.check(instance, each) for each in (plan, tmp_path / "again.json")):
            assert (verdict.feasible, verdict.objective) == (True, pytest.approx(float(row["best_known"])))


def test_a_carer_without_visits_goes_out_for_lunch_if_that_is_cheaper_than_missing_it(tmp_path):
    path, solution = saved(tmp_path, {}), tmp_path / "solution.json"
    assert run("solve", path, "--method", "exact", "--export", solution).returncode == 0
    services = [
        [each["service"] for each in route["locations"]]
        for route in json.loads(solution.read_text())["routes"]
    ]
    assert sorted(map(sorted, services)) == [["lunch_break"], ["lunch_break", "s"]]
    assert shiftroute.check(shiftroute.read(path), solution).objective == 80


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"metadata.cost_components.max_waiting_time": 1}, "max_waiting_time.*not supported"),
        ({"metadata.cost_components.fun": 1}, "fun"),
        ({"patients.0.distance_matrix_index": 2}, "must be below 2"),
        ({"caregivers.0.departing_point": "e"}, "terminal point"),
        ({"lunch_breaks": ...}, "lunch_breaks.*is missing"),
    ],
)
def test_what_cannot_be_read_faithfully_is_refused(tmp_path, changes, words):
    with pytest.raises(shiftroute.InputError, match=words):
        shiftroute.read(saved(tmp_path, changes))
