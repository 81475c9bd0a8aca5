"""Cordeau's text format and its solution files."""

import csv
import json

import pytest

import shiftroute
from shiftroute.studies.optima import benchmark_set
from tests.support.days import SAMPLES, run

SAMPLE = SAMPLES / "cordeau.txt"
TEXT = SAMPLE.read_text()


def read_text(folder, text):
    (folder / "day.txt").write_text(text)
    return shiftroute.read(folder / "day.txt")


def test_the_columns_mean_what_the_format_says():
    instance = shiftroute.read(SAMPLE)
    fleet, second = instance.fleet, instance.requests[1]
    assert (fleet.vehicles, fleet.max_duration, fleet.seats, instance.max_ride) == (2, 200, 3, 30)
    assert (second.id, second.load, second.pickup.window, second.delivery.place) == ("2", 2, (40, 55), "5")
    assert (fleet.hours, instance.places[5].x, second.delivery.service) == ((0, 240), 7.5, 3)


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("2 3 200", "2 6 200"),
        TEXT.replace(" ", "\t"),
        TEXT.replace(" ", ","),
        TEXT.replace(" ", ", "),
        TEXT.replace(" ", ";").replace(".", ","),
        TEXT.replace(".", ","),
        TEXT.replace(" ", ",").replace("30\n", "30,,\n,,,,,,\n", 1),
        "".join(f'"{line}"\n'.replace(" ", '","') for line in TEXT.splitlines()),
        "Monday 21 December\n\n" + TEXT.replace("\n0 ", "\nid x y service load earliest latest\n0 "),
        "# made by hand\n" + TEXT.replace("\n", " # a note\n\n"),
    ],
)
def test_other_spellings_give_the_same_instance(tmp_path, text):
    assert read_text(tmp_path, text) == shiftroute.read(SAMPLE)


@pytest.mark.parametrize("count", [3, 6])
def test_the_end_depot_s_line_is_optional(tmp_path, count):
    instance = read_text(tmp_path, TEXT.rpartition("7 0.0")[0].replace("2 3 200", f"2 {count} 200"))
    assert (instance.requests, instance.fleet.end) == (shiftroute.read(SAMPLE).requests, None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 3 200 3 30", "2 3 200 3", "line 1: .* has 4 values"),
        ("2 3 200 3 30\n", "", "line 1: .* has 7 values; write vehicles count"),
        ("2 3 200", "2 4 200", "line 1: count is 4"),
        ("2 3 200", "0 3 200", 'line 1: vehicles is "0"'),
        ("2 3 200 3", "2 3 200 2.5", 'line 1: seats is "2.5"; write a whole number'),
        ("-2.0 6.5", "-2.0 six", 'line 4: y is "six"'),
        ("-2.0 6.5", "nan 6.5", 'line 4: x is "nan"'),
        ("-2.0 6.5", "-2.0", "line 4: .* has 6 values"),
        ("40 55", "40 1,440", 'line 4: latest is "1,440", whose comma could mean'),
        ("40 55", "55 40", "line 4: the window from 55 to 40"),
        ("3 8.0", "9 8.0", "line 5: node 9 stands where node 3 should"),
        ("3 -2 0", "3 -1 0", "line 7: load is -1, but its pickup, node 2, has 2"),
        ("6 -4.0 -3.0 3 -1 120 135\n7 0.0 0.0 0 0 0 240\n", "", "line 1: count is 3, .* cut off"),
        ("7 0.0 0.0 0 0 0 240", "7 0.0 0.0 3 1 0 240", "line 9: this is a depot"),
        ("7 0.0 0.0 0 0 0 240", "7 0.0 0.0 0 0 100 240", "line 9: the window must open by 0"),
        ("7 0.0 0.0 0 0 0 240\n", "the end\n", "line 9: .* has 2 values"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(shiftroute.InputError, match=f"day.txt: {message}"):
        read_text(tmp_path, TEXT.replace(old, new))


def test_a_file_past_the_limit_is_refused_at_the_line_that_passes_it(tmp_path):
    with pytest.raises(shiftroute.InputError, match="line 10004: there are more than 5,000 requests"):
        read_text(tmp_path, "2 3 200 3 30\n" + "0 0 0 0 0 0 240\n" * 20_000)


def test_a_solution_file_may_name_the_depots_but_no_other_node(tmp_path):
    instance, file = shiftroute.read(SAMPLE), tmp_path / "plan.json"
    file.write_text(json.dumps({"routes": [[0, 2, 1, 5, 4, 0], [], [3, 6, 7]]}))
    assert shiftroute.check(instance, file).feasible
    file.write_text(json.dumps({"routes": [[2, 8, 5]]}))
    with pytest.raises(shiftroute.InputError, match=r"routes\[0\], stop 2: node 8 is no pickup"):
        shiftroute.check(instance, file)


@pytest.mark.slow
def test_an_exported_plan_is_checked_and_bounded_by_the_commands(tmp_path):
    exported = tmp_path / "best.json"
    result = json.loads(run("solve", SAMPLE, "--json", "--export", exported).stdout)
    assert set(result["plan"]["routes"][0]["stops"][0]) == {"request", "action", "time"}
    assert json.loads(exported.read_text())["obj"] == result["objective"]
    checked = run("check", SAMPLE, exported)
    assert (checked.returncode, "Vehicle 1: " in checked.stdout, "on board" in checked.stdout) == (
        0,
        True,
        True,
    )
    assert json.loads(run("bound", SAMPLE, "--plan", exported, "--json").stdout)["gap"] < 1e-6


def test_every_stored_solution_is_valid_at_its_stated_cost(benchmarks):
    files = sorted((benchmarks / "cordeau" / "solutions").iterdir())
    assert len(files) == 30
    for file in files:
        verdict = shiftroute.check(shiftroute.read(benchmarks / f"cordeau/instances/{file.stem}.txt"), file)
        assert (verdict.violations, verdict.objective) == (
            (),
            pytest.approx(json.loads(file.read_text())["obj"]),
        )


@pytest.mark.parametrize("name", ["a2-20", "b2-16"])
def test_both_header_spellings_of_a_public_file_agree(benchmarks, name):
    one, other = (
        shiftroute.read(benchmarks / f"{folder}/{name}.txt")
        for folder in ("cordeau/instances", "format-samples/cordeau-2n-header")
    )
    assert (one.requests, one.max_ride, one.fleet.vehicles) == (
        other.requests,
        other.max_ride,
        other.fleet.vehicles,
    )


@pytest.mark.parametrize("name", ["cordeau", "cordeau-laporte"])
def test_the_table_of_known_values_matches_its_source(benchmarks, name):
    known, rows = (
        benchmark_set(name),
        csv.DictReader((benchmarks / name / "reference.csv").read_text().splitlines()),
    )
    assert [
        (k.name, k.best_known, k.proven, k.sha256, f"{k.folder or known.url}/{k.file}")
        for k in known.instances
    ] == [
        (row["instance"], float(row["best_known"]), row["proven"] == "true", row["sha256"], row["url"])
        for row in rows
    ]
