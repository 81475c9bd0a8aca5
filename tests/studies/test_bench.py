import csv
import json

import pytest

import shiftroute
from shiftroute.studies.optima import benchmark_set
from tests.support.days import SAMPLES, run, street


@pytest.mark.slow
def test_bench_writes_a_row_and_a_valid_result_for_each_run(mankowska, tmp_path):
    done = run("bench", "mankowska", "--only", "A1,C1", "--time-limit", 2, "--out", tmp_path / "out")
    assert done.returncode == 0
    assert [line.split()[0] for line in done.stdout.splitlines()[:4]] == ["Group", "A", "C", "all"]
    rows = list(csv.DictReader((tmp_path / "out" / "runs.csv").read_text().splitlines()))
    assert [row["instance"] for row in rows] == ["A1", "C1"]
    for row in rows:
        source = mankowska[row["instance"]]
        cost = shiftroute.check(
            shiftroute.read(source["path"]), tmp_path / "out" / f"{row['instance']}.json"
        ).objective
        assert float(row["gap_to_known"]) == pytest.approx(cost / float(source["best_known"]) - 1, abs=1e-6)


def test_instances_are_selected_by_name_group_or_glob():
    benchmark = benchmark_set("mankowska")
    assert [known.name for known in benchmark.select("c1, D[1-2]")] == ["C1", "D1", "D2"]
    assert len(benchmark.select("A")) == 10
    with pytest.raises(shiftroute.InputError, match='"H1"'):
        benchmark.select("H1")


@pytest.mark.slow
def test_a_folder_of_toptw_files_takes_a_rounding_and_its_results_say_which(tmp_path):
    (tmp_path / "days").mkdir()
    (tmp_path / "days" / "one.txt").write_text((SAMPLES / "toptw.txt").read_text())
    flags = ("--resources", 1, "--decimals", 0, "--method", "heuristic", "--iterations", 1)
    assert run("bench", tmp_path / "days", "--out", tmp_path / "out", *flags).returncode == 0
    result = json.loads((tmp_path / "out" / "one.json").read_text())
    assert (
        result["instance_hash"]
        == shiftroute.read(SAMPLES / "toptw.txt", resources=1, decimals=0).fingerprint()
    )
    assert "rounded" in result["notes"][0]


def test_a_named_result_replaces_nobodys_instance(tmp_path):
    for folder in ("days", "out"):
        (tmp_path / folder).mkdir()
        shiftroute.write(street(), tmp_path / folder / "monday.json")
    done = run("bench", tmp_path / "days", "--out", tmp_path / "out")
    assert (done.returncode, "would overwrite an instance" in done.stderr) == (2, True)
    assert shiftroute.read(tmp_path / "out" / "monday.json") == street()
