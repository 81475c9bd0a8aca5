import json

import pytest

import shiftroute
from shiftroute.api.plan_files import export_plan
from tests.support.days import SAMPLES, changed

JSON_FORM = json.loads((SAMPLES / "hhcrsp.json").read_text())
TEXT_FORM = (SAMPLES / "hhcrsp.txt").read_text()


def read(folder, content):
    (folder / "day").write_text(content if isinstance(content, str) else json.dumps(content))
    return shiftroute.read(folder / "day")


def test_cost_is_a_third_of_distance_total_lateness_and_worst_lateness():
    result = shiftroute.solve(shiftroute.read(SAMPLES / "hhcrsp.json"))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(((10 + 5.5 + 6) + (10 + 11) + 5 + 5) / 3)


@pytest.mark.parametrize(
    "retyped",
    [
        TEXT_FORM,
        "My day\n\n" + TEXT_FORM,
        TEXT_FORM.upper(),
        TEXT_FORM.replace(" ", "\t").replace("\n", " \n\n"),
    ],
    ids=["clean", "title", "capitals", "tabs"],
)
def test_the_text_form_gives_the_instance_of_the_json_form(tmp_path, retyped):
    assert read(tmp_path, retyped) == shiftroute.read(SAMPLES / "hhcrsp.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT_FORM[:150], "check"),
        (TEXT_FORM.replace("5.5", "5,5"), 'line 25: "5,5" is not a finite number'),
        (TEXT_FORM.replace("5.5", "NaN"), 'line 25: "NaN" is not a finite number'),
        (TEXT_FORM.replace("5.5 ", ""), "line 22: the section d has 15 values but needs 4 by 4"),
        (TEXT_FORM.replace("nbNodes\n4", "nbNodes\n999999999"), "needs 999999999 by 2"),
        (TEXT_FORM.replace("14 9\n0 0", "14 8\n0 0"), "takes 8 minutes for one carer and 9 for another"),
        (TEXT_FORM.replace("600 40", "600 4"), '("p1").time_window: [10, 4]'),
        (changed(JSON_FORM, {"distances.2": ...}), "distances: has 2 rows but needs 3"),
        (changed(JSON_FORM, {"distances.1.2": float("nan")}), "distances[1][2]: NaN"),
        (changed(JSON_FORM, {"patients.0.time_window": [9, 1]}), 'patients[0] ("p1").time_window'),
        (changed(JSON_FORM, {"patients.0.required_caregivers.0.duration": -1}), "duration: -1 is too small"),
        (changed(JSON_FORM, {"patients.0.required_caregivers.0.service": "s9"}), 'unknown service "s9"'),
        (changed(JSON_FORM, {"patients.0.required_caregivers.0.duraton": 5}), 'did you mean "duration"'),
        (changed(JSON_FORM, {"patients.1.id": "p1"}), 'the id "p1" is repeated'),
        (changed(JSON_FORM, {"patients.1.synchronization": ...}), "synchronization: is missing"),
        (changed(JSON_FORM, {"caregivers.0.working_shift": [0, 9]}), "extended HHCRSP format"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "json",
)
def test_a_fault_is_named_in_the_file_s_own_terms(tmp_path, content, message):
    with pytest.raises(shiftroute.InputError) as raised:
        read(tmp_path, content)
    assert message in str(raised.value)


def test_a_harmless_extra_key_is_passed_over_with_a_warning(tmp_path, caplog):
    assert read(tmp_path, JSON_FORM | {"comment": "hello"}) == read(tmp_path, JSON_FORM)
    assert '"comment"' in caplog.text


@pytest.mark.parametrize(
    "changes", [{}, {"patients.1.required_caregivers.1.service": "s1", "patients.0.id": "d"}]
)
def test_an_exported_plan_lists_every_carer_and_scores_the_same(tmp_path, changes):
    instance = read(tmp_path, changed(JSON_FORM, changes))
    result = shiftroute.solve(instance)
    export_plan(instance, result.plan, tmp_path / "solution.json")
    exported = (tmp_path / "solution.json").read_text()
    assert [route["caregiver_id"] for route in json.loads(exported)["routes"]] == ["c1", "c2", "c3"]
    assert "#" not in exported
    for spelling in (
        exported,
        exported.replace('"patient"', '"patient_id"').replace('"service"', '"service_id"'),
    ):
        (tmp_path / "solution.json").write_text(spelling)
        verdict = shiftroute.check(instance, tmp_path / "solution.json")
        assert (verdict.feasible, verdict.objective) == (True, result.objective)


def test_all_70_stored_solutions_score_their_stored_cost(mankowska):
    assert len(mankowska) == 70
    for row in mankowska.values():
        verdict = shiftroute.check(shiftroute.read(row["path"]), row["solution"])
        assert verdict.feasible
        assert verdict.objective == pytest.approx(float(row["stored_solution_cost"]), abs=0.001)


@pytest.mark.parametrize("name", ["A1", "B1"])
def test_published_text_files_score_the_stored_solution_alike(benchmarks, mankowska, name):
    row = mankowska[name]
    instance = shiftroute.read(benchmarks / "format-samples" / "hhcrsp-text" / f"{row['path'].stem}.txt")
    verdict = shiftroute.check(instance, row["solution"])
    assert verdict.feasible
    assert verdict.objective == pytest.approx(float(row["best_known"]), abs=0.01)


def test_every_format_sample_reads_and_solves(benchmarks):
    paths = list(benchmarks.glob("format-samples/hhcrsp-*/[Ii]nstan*"))
    assert len(paths) >= 4
    for path in paths:
        result = shiftroute.solve(shiftroute.read(path), time_limit=1)
        assert result.plan.unassigned == ()
        assert 0 < result.bound <= result.objective
