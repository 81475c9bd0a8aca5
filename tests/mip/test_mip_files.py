"""MPS, LP and solution files."""

import gzip

import highspy
import numpy as np
import pytest
from scipy import sparse

import shiftroute
from shiftroute.formats import text as text_files
from tests.support.days import SAMPLES
from tests.support.mips import (
    PLANT_LP,
    PLANT_MPS,
    PLANT_OPTIMUM,
    PLANT_VALUES,
    instance_of,
    random_program,
    valid_points,
)

FIXED = """NAME          SPACES
ROWS
 N  COST
 E  ROW ONE
COLUMNS
    MY X      COST               1.5   ROW ONE          1.0D0
RHS
              ROW ONE            4.0
RANGES
    RNG       ROW ONE           -3.0
ENDATA
"""


@pytest.fixture
def read(tmp_path):
    def read(content, name):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return shiftroute.read(tmp_path / name)

    return read


def highs_with(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.readModel(str(path))
    return highs


def assert_as_highs_reads(path):
    instance, lp = shiftroute.read(path), highs_with(path).getLp()
    ours, theirs = instance.program, lp.a_matrix_
    assert (instance.columns.names, instance.columns.objective) == (lp.col_names_, list(lp.col_cost_))
    assert np.array_equal([ours.lower, ours.upper], [lp.col_lower_, lp.col_upper_])
    assert np.array_equal([ours.least, ours.most], [lp.row_lower_, lp.row_upper_])
    assert instance.columns.integer == [int(each) == 1 for each in lp.integrality_]
    assert not (
        ours.matrix - sparse.csc_array((theirs.value_, theirs.index_, theirs.start_), ours.matrix.shape)
    ).nnz


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (PLANT_MPS, "a.mps"),
        (PLANT_MPS, "no-suffix"),
        (PLANT_MPS, "wrong-suffix.lp"),
        (PLANT_LP, "a.txt"),
        (gzip.compress(PLANT_MPS.encode()), "A.MPS.GZ"),
        (gzip.compress(PLANT_LP.encode()), "a.lp.gz"),
        (PLANT_LP, "unpacked-by-a-browser.lp.gz"),
        (PLANT_MPS.replace("\n", "\r\n\r\n").replace(" ", "\t").encode("utf-16"), "a.mps"),
        (PLANT_MPS.lower().replace("\n ", "\n").replace("objsense\n", "* a remark\nobjsense"), "a.mps"),
        (PLANT_MPS.replace(" RHS ", " ").replace(" BOUND ", " "), "a.mps"),
        (PLANT_LP.replace("Maximize\n", "MAX").replace("Subject To", "s.t.").replace("<=", "=<"), "a.lp"),
        (
            PLANT_LP.replace("+ 4 tables + scrap", "\n +4tables + scrap").replace(
                "6 chairs", "2 * chairs + 4e0 chairs"
            ),
            "a.lp",
        ),
        (PLANT_LP.replace("-2 <= chairs - tables <= 3", "4 >= chairs - tables + 1 >= -1"), "a.lp"),
        (
            PLANT_LP.replace("scrap <= 1.5", "1.5 >= scrap\n 0 <= chairs <= +inf").replace(
                "End", "semi\nEND"
            ),
            "a.lp",
        ),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_every_spelling_gives_the_same_model(read, content, name):
    assert read(content, name).fingerprint() == read(PLANT_LP, "plant.lp").fingerprint()


def test_the_model_is_the_one_that_highs_reads_and_the_stored_one(read, tmp_path):
    instance = read(PLANT_MPS, "plant.mps")
    assert_as_highs_reads(tmp_path / "plant.mps")
    verdict = shiftroute.check(instance, {"values": PLANT_VALUES})
    assert (instance.sense, verdict.objective, verdict.feasible) == ("max", PLANT_OPTIMUM, True)
    assert shiftroute.read(SAMPLES / "mip-instance-v1.json").fingerprint() == instance.fingerprint()
    assert shiftroute.check(instance, SAMPLES / "mip-result-v1.json").objective == PLANT_OPTIMUM


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["50v-10", "csched007", "glass4", "lotsize", "momentum1", "traininstance2", "trento1"]
)
def test_public_files_read_as_highs_reads_them(benchmarks, name):
    assert_as_highs_reads(benchmarks / "miplib" / "instances" / f"{name}.mps.gz")


@pytest.mark.parametrize("seed", range(12))
def test_what_we_and_highs_write_reads_back_with_the_same_optimum(seed, tmp_path):
    def optimum(program):
        return min(map(program.value, valid_points(program)), default=None)

    shiftroute.write(instance_of(program := random_program(seed)), tmp_path / "ours.mps")
    shiftroute.write(instance_of(program), tmp_path / "ours.lp")
    for name in ("theirs.mps", "theirs.lp"):
        highs_with(tmp_path / "ours.mps").writeModel(str(tmp_path / name))
    for path in tmp_path.iterdir():
        assert optimum(shiftroute.read(path).program) == optimum(program), path.name


def test_a_variable_that_is_named_like_a_heading_is_read_or_refused(read):
    text = PLANT_LP.replace("tables", "bin").replace(" chairs bin\n", " bin\n chairs\n")
    assert read(text, "a.lp").program.fingerprint() == read(PLANT_LP, "b.lp").program.fingerprint()
    with pytest.raises(shiftroute.InputError, match='line 11: "bin" is both'):
        read(text.replace("\n bin\n", "\nbin\n"), "a.lp")


def test_fixed_format_may_have_spaces_in_its_names(read):
    instance = read(FIXED, "old.mps")
    assert (instance.columns.names, instance.rows.lower, instance.rows.upper) == (["MY X"], [1], [4])
    with pytest.raises(shiftroute.InputError, match='line 8: "4,0" is not a number'):
        read(FIXED.replace("4.0", "4,0"), "old.mps")


@pytest.mark.parametrize(
    ("old", "new", "warning", "bounds"),
    [
        (" PL BOUND chairs\n", "", 'such as "chairs", are binary', (0, 1)),
        ("PL BOUND chairs", "UP BOUND chairs -2", "have no lower bound", (None, -2)),
        ("OBJSENSE\n    MAX", "*SENSE:Maximize", "a comment says to maximise", (0, None)),
        (" RHS hours", " OTHER hours", "all are used", (0, None)),
        ("chairs hours 1 ", "chairs hours 1e-13 ", "count as 0", (0, None)),
    ],
)
def test_what_solvers_read_differently_gets_a_warning(read, old, new, warning, bounds):
    instance = read(PLANT_MPS.replace(old, new), "a.mps")
    assert warning in " ".join(instance.notices)
    assert (instance.sense, instance.columns.lower[0], instance.columns.upper[0]) == ("max", *bounds)


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("mps", "wood 6", "wod 6", 'line 11: unknown row "wod"; did you mean "wood"'),
        ("mps", "wood 6", "wood 6,5", 'line 11: "6,5" is not a number'),
        ("mps", "wood 6", "wood nan", 'line 11: "nan" is not a number'),
        ("mps", "wood 6", "wood 1e16", "line 11: the coefficient 1e16 is too large"),
        ("mps", "wood 6", "wood", "line 11: has 4 fields"),
        ("mps", "chairs hours", "chairs wood", 'line 12: the column "chairs" is in the row "wood" twice'),
        ("mps", "scrap profit", "chairs profit", "line 17: .* comes again"),
        ("mps", " G mix", " X mix", "line 8: .* is no row"),
        ("mps", " G mix", " G wood", "line 8: .* declared twice"),
        ("mps", "RANGES", "RANGS", 'line 21: unknown section "RANGS"'),
        ("mps", "mix -2", "mix 1e30", "line 20: no value can meet"),
        ("mps", "BV BOUND hire", "SC BOUND hire 4", "line 26: a semi-continuous variable cannot"),
        ("mps", "BOUND scrap 1.5", "BOUND scrap", "line 27: .* is no bound"),
        ("mps", "BOUND scrap", "BOUND scrapp", 'line 27: unknown column "scrapp"'),
        ("mps", "ENDATA", "QUADOBJ\n hire hire 2\nENDATA", "line 29: a quadratic objective"),
        ("mps", "ENDATA", "", "line 27: the file ends without ENDATA"),
        ("mps", "OBJSENSE", "OBJSENCE", 'line 2: unknown section "OBJSENCE"'),
        ("lp", "+ scrap <=", "+ scrap + inf <=", "line 5: a sum has an infinite term"),
        ("mps", "ROWS", "", "line 5: unknown sense"),
        ("lp", "+ 10", "+ [ hire ^ 2 ] / 2", "line 3: a quadratic term"),
        ("lp", "6 chairs", "chairs * tables", "line 5: a quadratic term"),
        ("lp", "hours:", "hours: hire = 1 ->", "line 6: an indicator constraint"),
        ("lp", "+ 2 tables", "2 tables", 'line 6: "2" stands where'),
        ("lp", "<= 3\n mix", "<= 3 hire\n mix", 'line 6: "hire" follows the right side'),
        ("lp", "<= 3\n mix", "<= 3 + hire\n mix", 'line 6: "\\+" follows the right side'),
        ("lp", "24.5", "24,5", 'line 5: "," is not part'),
        ("lp", "0.5 scrap", "0,5 scrap", 'line 3: "," is not part'),
        ("lp", "- tables <= 3", "- tables >= 3", "line 7: the two relations"),
        ("lp", "- tables <= 3", "- tables <=", "line 7: a number is missing"),
        ("lp", "End", "SOS\n s1: S1:: hire:1\nEnd", "line 15: a special ordered set"),
        ("lp", "Binary", "Binery", 'line 12: "Binery" is no heading; write Binary'),
        ("lp", "End", "", "line 13: the file ends without End"),
        ("lp", "Maximize", "Maximis", "line 2: an LP file starts with"),
    ],
)
def test_a_fault_is_named_with_its_line(read, kind, old, new, message):
    with pytest.raises(shiftroute.InputError, match=f"a.{kind}: {message}"):
        read({"mps": PLANT_MPS, "lp": PLANT_LP}[kind].replace(old, new, 1), f"a.{kind}")


def test_an_archive_that_is_damaged_or_unpacks_too_far_is_refused(read, monkeypatch):
    with pytest.raises(shiftroute.InputError, match="is a damaged gzip archive"):
        read(gzip.compress(PLANT_MPS.encode())[:-30], "a.mps.gz")
    monkeypatch.setattr(text_files, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(shiftroute.InputError, match="unpacks to over the limit of 1 MB"):
        read(gzip.compress(b" " * 2**21), "a.mps.gz")


@pytest.mark.parametrize(
    "content",
    [
        "=obj= 25.75\nchairs 3\nscrap 1.5\n",
        "# Objective value = 25.75\nchairs 3\ntables 0\nscrap 1.5e0",
        "solution status: optimal solution found\nobjective value: 25.75\n"
        "chairs   3 \t(obj:5)\nscrap 1.5 \t(obj:0.5)\n",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 25.75\n"
        "# Columns 2\nchairs 3\nscrap 1.5\n# Rows 1\nwood 19.5\n",
    ],
    ids=["MIPLIB", "Gurobi", "SCIP", "HiGHS"],
)
def test_other_solvers_solution_files_are_read(read, tmp_path, content):
    (tmp_path / "a.sol").write_text(content)
    assert shiftroute.read_plan(tmp_path / "a.sol", read(PLANT_LP, "a.lp")).values == PLANT_VALUES


def test_the_checker_names_each_broken_row_bound_and_fraction(read):
    instance = read(PLANT_LP, "a.lp")
    verdict = shiftroute.check(instance, {"values": {"chairs": 0.5, "tables": 3, "scrap": 2}})
    assert [(each.rule, each.message.split('"')[1]) for each in verdict.violations] == [
        ("bounds", "scrap"),
        ("integrality", "chairs"),
        ("rows", "hours"),
        ("rows", "mix"),
    ]
    with pytest.raises(shiftroute.InputError, match='unknown column "chair"; did you mean "chairs"'):
        shiftroute.check(instance, {"values": {"chair": 1}})
