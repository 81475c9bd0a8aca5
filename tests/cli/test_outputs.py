"""No output destroys an input, and no failed write loses a plan."""

import errno
import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

import shiftroute
from shiftroute.cli.main import app
from shiftroute.formats import text
from tests.support.days import ROOT, SAMPLES, street_file

# It needs no kernel, and does to the folder whatever a test wants done during the solve.
METHOD = """
from pathlib import Path

def idle(instance, context):
    Path("solved").touch()
    exec(Path("meanwhile").read_text())
    context.offer({"routes": [], "unassigned": [visit.id for visit in instance.visits]})
"""
OURS = (SAMPLES / "darp-instance-v1.json").read_text()
INPUTS = {
    "ours.json": OURS,
    "sorted.json": json.dumps(json.loads(OURS), sort_keys=True),
    "damaged.json": OURS[:-20],
    "headless.json": json.dumps({key: json.loads(OURS)[key] for key in ("places", "requests")}),
    "hhcrsp.json": '{"patients": [], "caregivers": [], "central_offices": []}',
    "hhcrsp.txt": "nbNodes\n3\n",
    "cordeau.txt": (SAMPLES / "cordeau.txt").read_text(),
    "toptw": (SAMPLES / "toptw.txt").read_text(),
    "curtois.txt": "SECTION_HORIZON\n7\n",
    "visits.csv": "id,place\nwash,near\n",
    "study.toml": 'instances = "days"\n',
    "scenarios": '[[scenario]]\nname = "a"\n',
    "mine.py": "def method(context): ...\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    street_file(tmp_path)
    Path("method.py").write_text(METHOD)
    Path("meanwhile").touch()


def command(*words):
    return CliRunner().invoke(app, [*map(str, words)])


def solve(*words):
    return command("solve", "street.json", "--method", "method.py:idle", "--time-limit", 0.5, *words)


def saved_in(done):
    return [Path(name) for name in re.findall(r"Saved .* as (.*) instead", done.output)]


def is_the_plan(path):
    return shiftroute.check(shiftroute.read("street.json"), path).feasible


@pytest.mark.parametrize("flag", ["--out", "--export", "--report"])
@pytest.mark.parametrize("name", INPUTS)
def test_an_input_is_refused_as_an_output_before_solving(name, flag):
    Path(name).write_text(INPUTS[name])
    done = solve(flag, name)
    assert (done.exit_code, f"{name}: would overwrite" in done.output) == (2, True)
    assert (Path(name).read_text(), Path("solved").exists()) == (INPUTS[name], False)


def test_an_instance_is_kept_from_every_other_writer_of_results():
    assert solve("--out", "result.json").exit_code == 0
    Path("ours").write_text(OURS, encoding="utf-16")
    assert (
        "would overwrite an instance"
        in command("report", "street.json", "result.json", "--out", "ours").output
    )
    day = shiftroute.read("street.json")
    result = shiftroute.solve(day, "method.py:idle", 0.5)
    shutil.copy("ours", "ours.xlsx")
    for name in ("ours", "ours.xlsx"):
        with pytest.raises(shiftroute.InputError, match="would overwrite an instance"):
            shiftroute.write(result, name, instance=day)
        assert Path(name).read_text(encoding="utf-16") == OURS


def test_earlier_outputs_and_scraps_are_replaced():
    Path("result.json").touch()
    Path("solution.json").write_text("old")
    outputs = ["--out", "result.json", "--export", "solution.json", "--report", "page.html"]
    assert [solve(*outputs).exit_code, solve(*outputs, "--start", "result.json").exit_code] == [0, 0]
    assert is_the_plan("result.json")


def test_what_if_replaces_its_own_instances_until_one_is_edited():
    Path("s.toml").write_text('[[scenario]]\nname = "same"\n')
    words = ["what-if", "street.json", "s.toml", "--method", "heuristic", "--iterations", 1, "--out", "runs"]
    assert [command(*words).exit_code for _ in range(2)] == [0, 0]
    edited = Path("runs/1-same.json").read_text().replace("wash", "bath")
    Path("runs/1-same.json").write_text(edited)
    assert "1-same.json: would overwrite an instance" in command(*words).output
    assert Path("runs/1-same.json").read_text() == edited


def failing(monkeypatch, method, number, applies):
    real = getattr(Path, method)

    def fail(path, *arguments, **keywords):
        if applies(path, *arguments):
            raise OSError(number, os.strerror(number))
        return real(path, *arguments, **keywords)

    monkeypatch.setattr(Path, method, fail)


def test_a_workbook_that_is_open_in_excel_is_refused_before_solving(monkeypatch):
    """Windows refuses to open such a file for writing."""
    solve("--out", "plan.xlsx")
    Path("solved").unlink()
    failing(
        monkeypatch, "open", errno.EACCES, lambda path, mode="r", *_: path.name == "plan.xlsx" and "+" in mode
    )
    done = solve("--out", "plan.xlsx")
    assert (done.exit_code, "open in another program" in done.output, Path("solved").exists()) == (
        2,
        True,
        False,
    )


@pytest.mark.parametrize("lock", ["~$plan.xlsx", ".~lock.plan.xlsx#"])
def test_a_lock_file_is_warned_of(lock, caplog):
    solve("--out", "plan.xlsx")
    Path(lock).touch()
    assert solve("--out", "plan.xlsx").exit_code == 0
    assert "warning: plan.xlsx seems to be open" in caplog.text


def test_a_workbook_that_is_locked_meanwhile_goes_beside_it_and_the_page_is_written(monkeypatch):
    failing(monkeypatch, "replace", errno.EACCES, lambda _, target: target.name == "plan.xlsx")
    done = solve("--out", "plan.xlsx", "--report", "page.html")
    (saved,) = saved_in(done)
    assert (done.exit_code, "error: plan.xlsx: permission denied" in done.output) == (2, True)
    assert (saved.parent, saved.suffix, is_the_plan(saved)) == (Path(), ".xlsx", True)
    assert Path("page.html").exists()


@pytest.mark.parametrize(
    ("flag", "name"), [("--out", "r.json"), ("--report", "p.html"), ("--export", "s.json")]
)
def test_when_the_disk_fills_the_result_goes_to_a_temporary_folder(monkeypatch, tmp_path, flag, name):
    is_full = Path("solved").exists
    failing(monkeypatch, "write_bytes", errno.ENOSPC, lambda path, _: path.parent == tmp_path and is_full())
    done = solve(flag, name)
    (saved,) = saved_in(done)
    assert (done.exit_code, "no space left on device; make room" in done.output) == (2, True)
    assert (saved.is_relative_to(tmp_path / "temporary"), is_the_plan(saved)) == (True, True)
    assert not list(tmp_path.glob(".shiftroute-*"))
    assert "no space left" in solve(flag, name).output
    assert len(list((tmp_path / "temporary").iterdir())) == 1  # the second run was refused before solving


def test_an_instance_that_appears_during_the_solve_is_kept():
    Path("meanwhile").write_text("Path('r.json').write_bytes(Path('street.json').read_bytes())")
    (saved,) = saved_in(solve("--out", "r.json"))
    assert (shiftroute.read("r.json"), is_the_plan(saved)) == (shiftroute.read("street.json"), True)


def test_a_workbook_that_cannot_be_made_anywhere_is_saved_as_json(monkeypatch, tmp_path):
    monkeypatch.setattr("shiftroute.formats.sheets.xlsx_writer.MAX_UNPACKED_BYTES", 100)
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "temporary"))
    done = solve("--out", "plan.xlsx")
    (saved,) = saved_in(done)
    assert ("could not be read back" in done.output, saved.suffix, is_the_plan(saved)) == (
        True,
        ".json",
        True,
    )
    assert not list((tmp_path / "temporary").iterdir())


def test_a_result_may_be_larger_than_an_instance_and_nothing_unreadable_is_written(monkeypatch):
    solve("--out", "result.json")
    day = shiftroute.read("street.json")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 100)
    assert shiftroute.check(day, "result.json").feasible
    with pytest.raises(shiftroute.InputError, match="could not be read back"):
        shiftroute.write(day, "copy.json")
    assert not Path("copy.json").exists()


def test_what_if_goes_on_after_a_failed_write(monkeypatch):
    Path("s.toml").write_text('[[scenario]]\nname = "same"\n')
    failing(monkeypatch, "replace", errno.EACCES, lambda _, target: target.name == "0-base.result.json")
    done = command(
        "what-if", "street.json", "s.toml", "--method", "heuristic", "--iterations", 1, "--out", "runs"
    )
    (saved,) = saved_in(done)
    assert (done.exit_code, is_the_plan(saved), is_the_plan("runs/1-same.result.json")) == (2, True, True)


def test_a_folder_is_left_whole_if_one_of_its_tables_is_locked_or_does_not_fit(monkeypatch):
    shiftroute.write(day := shiftroute.read("street.json"), "tables")
    other = shiftroute.generate("homecare", "tiny")
    failing(monkeypatch, "write_bytes", errno.ENOSPC, lambda _, content: b"visits.csv" in content)
    with pytest.raises(shiftroute.InputError, match=r"^tables: no space left"):
        shiftroute.write(other, "tables")
    failing(
        monkeypatch, "open", errno.EACCES, lambda path, *mode: (path.name, *mode) == ("visits.csv", "r+b")
    )
    with pytest.raises(shiftroute.InputError, match=r"visits\.csv: is open in another program"):
        shiftroute.write(other, "tables")
    assert shiftroute.read("tables") == day


@pytest.mark.parametrize("problem", ["darp", "shuttle"])
def test_generate_replaces_its_own_instance_and_nobody_elses(problem, tmp_path):
    path = tmp_path / "day.json"
    command = ["generate", problem, "--size", "tiny", "--out", str(path)]
    assert [CliRunner().invoke(app, [*command, "--seed", seed]).exit_code for seed in "01"] == [0, 0]
    shutil.copy(ROOT / "data" / "homecare-day.json", path)
    assert CliRunner().invoke(app, command).exit_code == 2
    assert shiftroute.read(path).problem == "homecare"
