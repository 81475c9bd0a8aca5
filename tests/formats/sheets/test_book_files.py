import zipfile

import openpyxl
import pytest
import xlsxwriter
from typer.testing import CliRunner

import shiftroute
from shiftroute.cli.main import app
from shiftroute.formats.sheets import survey
from shiftroute.formats.sheets.grid import UNCOMPUTED
from shiftroute.formats.sheets.opening import open_book
from shiftroute.studies.cases import find_cases
from shiftroute.studies.spec import Instances
from tests.support.books import EXAMPLES, faults_of
from tests.support.days import SAMPLES

XLSX, ODS, XLS = (
    SAMPLES / name for name in ("darp-instance-v1.xlsx", "patterns-region.ods", "patterns-region.xls")
)


def rewritten(source, folder, part, old, new):
    with (
        zipfile.ZipFile(source) as before,
        zipfile.ZipFile(folder / source.name, "w", zipfile.ZIP_DEFLATED) as after,
    ):
        assert old in before.read(part)
        for name in before.namelist():
            after.writestr(
                name, before.read(name).replace(old, new, 1) if name == part else before.read(name)
            )
    return folder / source.name


def command(*words):
    return CliRunner().invoke(app, [*map(str, words)])


@pytest.mark.parametrize("name", ["errors.xls", "errors.ods"])
def test_formulas_give_their_stored_values_but_errors_are_not_empty_cells(name):
    faults = faults_of(SAMPLES / name)
    assert [line.split(": shows the error")[0] for line in faults] == [
        f'sheet "demand", cell {at}' for at in ("D4", "E5")
    ]


@pytest.mark.parametrize(("stored", "meant"), [(0, UNCOMPUTED), (2, 2)])
def test_a_librarys_placeholder_is_not_a_stored_value(tmp_path, stored, meant):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        workbook.add_worksheet().write_formula("A1", "=1+1", None, stored)
    assert open_book(tmp_path / "book.xlsx").sheets[0].rows == [[meant]]


_FAR_CELL = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
_REPEATED = (
    b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
    b'office:value="1" table:number-columns-repeated="16000"/></table:table-row></table:table>'
)


@pytest.mark.parametrize(
    ("source", "part", "old", "new", "fault"),
    [
        (
            XLSX,
            "xl/worksheets/sheet2.xml",
            b"</sheetData>",
            _FAR_CELL,
            'sheet "places": reaches to XFD1048576',
        ),
        (ODS, "content.xml", b"</table:table>", _REPEATED, "and the limit is 10,000,000"),
        (ODS, "content.xml", b"<text:p>", b'<text:p><text:s text:c="4000000000"/>', "unpacks to over 512 MB"),
        (XLSX, "xl/worksheets/sheet2.xml", b"</sheetData>", b"<row", "is damaged"),
        (
            ODS,
            "META-INF/manifest.xml",
            b"<manifest:file",
            b"<manifest:encryption-data/><manifest:file",
            "password",
        ),
    ],
    ids=["far cell", "repeats", "spaces", "bad xml", "password"],
)
def test_an_absurd_or_unreadable_workbook_is_refused(tmp_path, source, part, old, new, fault):
    assert fault in faults_of(rewritten(source, tmp_path, part, old, new))[0]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(survey, "MAX_UNPACKED_BYTES", XLSX.stat().st_size)
    assert "unpacks to over" in faults_of(XLSX)[0]


def test_an_encrypted_workbook_is_named_as_such(tmp_path):
    """Excel keeps one in the container of an xls file, as a stream of this name."""
    plain, encrypted = (
        name.encode("utf-16-le").ljust(34, b"\0") for name in ("Workbook", "EncryptedPackage")
    )
    (tmp_path / "book.xlsx").write_bytes(XLS.read_bytes().replace(plain, encrypted))
    assert faults_of(tmp_path / "book.xlsx") == ["is protected by a password; save a copy without one"]


@pytest.mark.parametrize("source", [XLSX, ODS, XLS], ids=lambda path: path.suffix)
@pytest.mark.parametrize("kept", [10, 600, 5000])
def test_a_workbook_that_is_cut_off_is_called_damaged(tmp_path, source, kept):
    (tmp_path / source.name).write_bytes(source.read_bytes()[:kept])
    assert "is damaged" in faults_of(tmp_path / source.name)[0]


def test_rewriting_a_folder_removes_our_stale_tables_and_keeps_other_files(tmp_path):
    (tmp_path / "prices.csv").write_text("mine")
    shiftroute.write(EXAMPLES["homecare"], tmp_path)
    shiftroute.write(EXAMPLES["darp"], tmp_path)
    assert shiftroute.read(tmp_path) == EXAMPLES["darp"]
    assert not (tmp_path / "visits.csv").exists()
    assert (tmp_path / "prices.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["places.csv", "Place.CSV"])
def test_a_users_table_is_neither_replaced_nor_left_to_confuse(tmp_path, name):
    shiftroute.write(EXAMPLES["darp"], tmp_path)
    (tmp_path / name).write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(shiftroute.InputError, match=f"holds {name}, which shiftroute did not write"):
        shiftroute.write(EXAMPLES["tasks"], tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_convert_and_generate_write_workbooks_and_folders(tmp_path):
    assert command("generate", "tasks", "--size", "tiny", "--out", tmp_path / "a.xlsx").exit_code == 0
    assert command("convert", tmp_path / "a.xlsx", f"{tmp_path}/v1.2/").exit_code == 0
    assert command("convert", tmp_path / "v1.2", tmp_path / "a.json").exit_code == 0
    assert shiftroute.read(tmp_path / "a.json") == shiftroute.generate("tasks", "tiny")


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("day", "would overwrite"),
        ("a.csv", "so name a folder"),
        ("a.ods", "write .xlsx"),
        ("no/a", "no folder"),
    ],
)
def test_convert_refuses_what_it_cannot_or_must_not_write(tmp_path, out, message):
    shiftroute.write(EXAMPLES["darp"], tmp_path / "day")
    run = command("convert", tmp_path / "day", tmp_path / out)
    assert (run.exit_code, message in run.output) == (2, True)


def test_a_folder_of_instances_may_hold_workbooks(tmp_path):
    for name, source in {"a.xlsx": XLSX, "b.ods": ODS, "~$a.xlsx": XLSX}.items():
        (tmp_path / name).write_bytes(source.read_bytes())
    cases = find_cases([Instances(files=".")], tmp_path, None)
    assert [(case.name, case.load().problem) for case in cases] == [("a", "darp"), ("b", "patterns")]


def test_a_workbook_is_replaced_only_until_somebody_saves_it(tmp_path):
    shiftroute.write(EXAMPLES["tasks"], path := tmp_path / "day.xlsx")
    shiftroute.write(EXAMPLES["darp"], path)
    openpyxl.load_workbook(path).save(path)
    with pytest.raises(shiftroute.InputError, match="would overwrite a workbook that was edited"):
        shiftroute.write(EXAMPLES["tasks"], path)
    assert shiftroute.read(path) == EXAMPLES["darp"]


def test_a_workbook_that_libreoffice_saved_under_its_old_date_is_kept(tmp_path):
    (tmp_path / "new").mkdir()
    shiftroute.write(EXAMPLES["darp"], source := tmp_path / "new" / "day.xlsx")
    end = b"</cp:coreProperties>"
    path = rewritten(source, tmp_path, "docProps/core.xml", end, b"<cp:revision>0</cp:revision>" + end)
    with pytest.raises(shiftroute.InputError, match="that was edited"):
        shiftroute.write(EXAMPLES["tasks"], path)


@pytest.mark.parametrize("source", [XLSX, ODS, XLS], ids=lambda path: path.suffix)
def test_a_result_never_takes_the_place_of_an_instances_workbook(tmp_path, source):
    (path := tmp_path / source.name).write_bytes(source.read_bytes())
    run = command("solve", SAMPLES / "darp-instance-v1.json", "--out", path)
    assert (run.exit_code, "a workbook that is no plan" in run.output) == (2, True)
    assert path.read_bytes() == source.read_bytes()


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("day/places.TSV", "would overwrite"),
        ("linked.csv", "would overwrite"),
        ("day/new.csv", "would be read as a table"),
    ],
)
def test_a_result_keeps_out_of_a_folders_tables(tmp_path, out, message):
    (day := tmp_path / "day").mkdir()
    (day / "places.TSV").touch()
    (tmp_path / "linked.csv").touch()
    (day / "requests.csv").symlink_to(tmp_path / "linked.csv")
    run = command("solve", day, "--out", tmp_path / out)
    assert (run.exit_code, message in run.output) == (2, True)
