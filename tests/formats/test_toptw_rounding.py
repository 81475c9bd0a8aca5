"""TOPTW distances: one decimal in files made from Solomon's, and two in those made from Cordeau's."""

import json
import math
import random
from decimal import ROUND_FLOOR, Decimal

import pytest
from typer.testing import CliRunner

import shiftroute
from shiftroute.cli.main import app
from shiftroute.formats.tasks.rounding import distances_rounded_down
from shiftroute.studies.cases import find_cases
from shiftroute.studies.spec import Instances
from tests.support.days import run

# The task closes at 20, and is 20.05 away.
LATE = "4 1 1 1\n0 0\n0 0.000 0.000 0 0 0 0 0 100\n1 0.000 20.050 5 9 1 1 1 0 20\n"
WHOLE = LATE.replace("0.000 20.050", "1.00 20.00")


@pytest.fixture
def late(tmp_path):
    (tmp_path / "late.txt").write_text(LATE)
    return tmp_path / "late.txt"


@pytest.mark.parametrize(
    ("text", "decimals", "minutes", "said"),
    [
        (LATE, None, 20.05, "two decimals, as in files made from Cordeau's"),
        (WHOLE, None, 20.0, "one decimal, as in files made from Solomon's"),
        (LATE, 1, 20.0, "one decimal, as asked"),
        (WHOLE, 4, 20.0249, "4 decimals, as asked"),
        (LATE.replace("20.050", "20.950"), 0, 20.0, "whole numbers, as asked"),
    ],
)
def test_the_rounding_follows_the_coordinates_unless_it_is_given(late, text, decimals, minutes, said):
    late.write_text(text)
    instance = shiftroute.read(late, resources=1, decimals=decimals)
    assert instance.travel.minutes[0][1] == minutes
    (notice,) = instance.notices
    assert notice.startswith(f"TOPTW distances are rounded down to {said}")


@pytest.mark.parametrize("decimals", [-1, 10, 1.5, True])
def test_other_decimals_are_refused(late, decimals):
    with pytest.raises(shiftroute.InputError, match=r"--decimals: .* use 0 to 9"):
        shiftroute.read(late, resources=1, decimals=decimals)


@pytest.mark.parametrize("offset", [0, 987_654_321])
@pytest.mark.parametrize("decimals", [1, 2, 3])
def test_rounding_down_is_exact(offset, decimals):
    """Multiples of a 3-4-5 triangle lie on a step. The last point lies a hair below one."""
    draw = random.Random(decimals)
    typed = [(offset + Decimal(3 * k) / 500, Decimal(4 * k) / 500) for k in range(40)]
    typed += [tuple(Decimal(draw.randrange(-9999, 9999)) / 1000 for _ in "xy") for _ in range(20)]
    typed += [(Decimal(offset), Decimal("0.299999999999"))]
    step = Decimal(10) ** -decimals
    expected = [
        [float(((x - a) ** 2 + (y - b) ** 2).sqrt().quantize(step, ROUND_FLOOR)) for a, b in typed]
        for x, y in typed
    ]
    assert distances_rounded_down([(float(x), float(y)) for x, y in typed], decimals).tolist() == expected


@pytest.mark.parametrize(
    ("flag", "value", "said"), [([], 0, "two decimals"), (["--decimals", 1], 9, "one decimal")]
)
def test_a_late_task_is_not_served_and_the_rounding_is_said(late, flag, value, said):
    done = run("solve", late, "--resources", 1, "--threads", 1, "--json", *flag)
    result = json.loads(done.stdout)
    assert (result["status"], result["objective"]) == ("optimal", value)
    assert said in done.stderr
    assert any(said in note for note in result["notes"])


@pytest.mark.parametrize(
    "words",
    ["solve", "bound", "explain", "check p.json", "report p.json", "what-if s.toml", "convert o.json"],
)
def test_every_command_hands_the_flag_to_the_reader(late, words, monkeypatch):
    monkeypatch.chdir(late.parent)
    command, *rest = words.split()
    done = CliRunner().invoke(app, [command, str(late), *rest, "--resources", "1", "--decimals", "12"])
    assert (done.exit_code, "--decimals: 12 is not allowed" in done.output) == (2, True)


def test_the_flag_is_refused_for_other_formats(late, tmp_path):
    shiftroute.write(shiftroute.read(late, resources=1), tmp_path / "day.json")
    with pytest.raises(shiftroute.InputError, match="--decimals is for TOPTW files"):
        shiftroute.read(tmp_path / "day.json", decimals=2)


def test_a_study_sets_the_rounding_and_keeps_a_copy_for_each(late):
    entries = [Instances(files="late.txt", resources=1, decimals=decimals) for decimals in (None, 1)]
    cases = [find_cases([entry], late.parent)[0] for entry in entries]
    assert [case.load().travel.minutes[0][1] for case in cases] == [20.05, 20.0]
    assert cases[0].origin != cases[1].origin


def test_solomon_s_files_keep_one_decimal(benchmarks):
    instance = shiftroute.read(benchmarks / "toptw" / "instances" / "r101.txt", resources=1)
    squares = [[round((a.x - b.x) ** 2 + (a.y - b.y) ** 2) for b in instance.places] for a in instance.places]
    assert instance.travel.minutes == [[math.isqrt(100 * square) / 10 for square in row] for row in squares]


def test_the_first_file_made_from_cordeau_s_has_its_published_optimum(benchmarks):
    instance = shiftroute.read(benchmarks / "format-samples" / "toptw-two-decimals" / "pr01.txt", resources=1)
    assert shiftroute.solve(instance, "heuristic", iterations=20_000, threads=1).objective == 308
