"""The TOPTW text format and its solution files."""

import json

import pytest

import shiftroute
from shiftroute.studies.optima import benchmark_set
from tests.support.days import ROOT, SAMPLES, run

SAMPLE = SAMPLES / "toptw.txt"
TEXT = SAMPLE.read_text()


def read_text(folder, text):
    (folder / "day.txt").write_text(text)
    return shiftroute.read(folder / "day.txt", resources=2)


def check_file(folder, instance, solution):
    (folder / "routes.json").write_text(json.dumps(solution))
    return shiftroute.check(instance, folder / "routes.json")


def test_the_columns_mean_what_the_format_says():
    instance = shiftroute.read(SAMPLE, resources=2)
    third = instance.tasks[2]
    assert (third.id, third.priority, third.skills, third.windows[0].time) == (
        "3",
        30,
        {"service": 5},
        (35, 45),
    )
    assert [resource.windows[0].time for resource in instance.resources] == [(0, 60)] * 2
    assert (instance.travel.minutes[0][2], instance.weights.travel) == (6.26, 0)  # 6.2649..., rounded down


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace(" ", "\t"),
        TEXT.replace(" ", ","),
        TEXT.replace(" ", ";").replace(".", ","),
        TEXT.replace("1 1 1 0 20", "1 2 7 8 0 20"),
        "Orienteering\n\n" + TEXT.replace("\n", " # a note\n\n"),
    ],
)
def test_other_spellings_give_the_same_instance(tmp_path, text):
    assert read_text(tmp_path, text) == shiftroute.read(SAMPLE, resources=2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 1 4 1", "4 1 5 1", "line 1: count is 5"),
        ("10.00 20.00 1", "10.00 1", "line 4: has 9 values"),
        ("35 45", "45 35", "line 6: "),
        ("30.00", "-30.00", "line 6: profit"),
        ("\n3 -9", "\n7 -9", "line 6: "),
        ("0 0.00 0.00 0.00 0.00", "0 0.00 0.00 0.00 5.00", "line 3: node 0 is home"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(shiftroute.InputError, match=message):
        read_text(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("path", "resources", "message"),
    [(SAMPLE, None, "add --resources"), (SAMPLE, 0, "use 1 to"), (SAMPLES / "cordeau.txt", 2, "--resources")],
)
def test_the_number_of_resources_is_needed_here_and_refused_elsewhere(path, resources, message):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.read(path, resources=resources)


def test_exported_routes_check_at_the_value_of_the_solve(tmp_path):
    solved = run("solve", SAMPLE, "--resources", 1, "--export", tmp_path / "routes.json", "--json")
    assert (json.loads(solved.stdout)["status"], json.loads(solved.stdout)["sense"]) == ("optimal", "max")
    assert json.loads((tmp_path / "routes.json").read_text()) == {"profit": 65, "routes": [[1, 2, 3]]}
    checked = run("check", SAMPLE, tmp_path / "routes.json", "--resources", 1, "--json")
    assert (checked.returncode, json.loads(checked.stdout)["objective"]) == (0, 65)


def test_routes_that_miss_a_window_break_its_rule_and_too_many_are_refused(tmp_path):
    instance = shiftroute.read(SAMPLE, resources=1)
    verdict = check_file(tmp_path, instance, {"routes": [[0, 2, 1, 0]]})
    assert [each.rule for each in verdict.violations] == ["window"]
    with pytest.raises(shiftroute.InputError, match="check --resources"):
        check_file(tmp_path, instance, {"routes": [[1], [2]]})


def test_a_plan_with_crews_is_refused_as_routes_before_it_is_solved(tmp_path):
    done = run("solve", ROOT / "data" / "tasks-day.json", "--export", tmp_path / "routes.json")
    assert (done.returncode, done.stdout, "use a result file" in done.stderr) == (2, "", True)


def test_every_stored_solution_checks_at_its_profit(tmp_path, benchmarks):
    solutions = json.loads((benchmarks / "toptw" / "solutions.json").read_text())
    known = {each.name: each for each in benchmark_set("toptw").instances}
    assert len(known) == 58
    for name, solution in solutions.items():
        path = benchmarks / "toptw" / "instances" / known[name].file
        verdict = check_file(tmp_path, shiftroute.read(path, resources=known[name].resources), solution)
        assert (verdict.feasible, verdict.objective) == (True, solution["profit"])
        assert verdict.objective <= known[name].best_known
