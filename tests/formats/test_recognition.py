"""Other people's formats are told from ours, and ours are known even when damaged."""

import gzip
import json

import pytest

import shiftroute
from tests.support.days import SAMPLES, run

SOLOMON_ROWS = "0 35 35 0 0 230 0\n1 41 49 10 161 171 10\n2 35 17 7 50 60 10\n3 55 45 13 116 126 10\n"
SOLOMON = f"""R9\n\nVEHICLE\nNUMBER     CAPACITY\n  25         200\n\nCUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME\n\n{SOLOMON_ROWS}"""
PERIODIC = (
    "5 2 2 2\n480 200\n480 200\n0 1.5 2.5 0 0 0 0 0 900\n1 3 4 2 9 1 2 1 2 0 90\n2 5 6 7 8 2 1 3 0 90\n"
)
MULTI_DEPOT = (
    "2 3 2 2\n0 80\n0 80\n1 37 52 0 7 1 2 1 2\n2 49 49 0 30 1 2 1 2\n3 20 20 0 0 0 0\n4 30 40 0 0 0 0\n"
)
CORDEAU_VRP = "Cordeau's multi-depot or periodic VRP"
NEIGHBOURS = {
    "solomon": (SOLOMON, "Solomon's VRPTW"),
    "solomon, bare": ("25 200\n" + SOLOMON_ROWS, "it starts with"),
    "periodic with windows": (PERIODIC, CORDEAU_VRP),
    "multi-depot": (MULTI_DEPOT, CORDEAU_VRP),
    "multi-depot and periodic": (PERIODIC.replace("5 2 2 2", "8 2 2 2 1"), CORDEAU_VRP),
    "one depot, no windows": ("0 2 2 1\n0 160\n0 3 4 0 0 0 0\n1 7 5 0 7 1 1 1\n2 9 4 0 3 1 1 1\n", "starts"),
    "sartori and buriol": (
        "SIZE: 3\nROUTE-TIME: 240\nNODES\n0 4 5 0 0 240 0 0 0\n1 4 6 9 0 90 5 0 2\n2 4 7 -9 0 99 5 1 0\n",
        "Sartori and Buriol's",
    ),
    "electric": ("2 1 1 1 5 1 127\n1 37.7 -122.4 0.5 1 0 127\n2 37.8 -122.3 0.5 -1 0 15\n", "starts"),
    "cvrplib": (
        "NAME : A\nDIMENSION : 4\nEDGE_WEIGHT_SECTION\n0 1 2 3\n1 0 4 5\n2 4 0 6\n3 5 6 0\n",
        "TSPLIB",
    ),
    "chao": ("n 3\nm 2\ntmax 7.5\n4.6 7.1 0\n5.7 11.4 20\n5.0 5.6 0\n", "Chao's"),
    "inrc-i, xml": ('<?xml version="1.0"?>\n<SchedulingPeriod ID="s" schema="competition.xsd"/>', "INRC-I,"),
    "inrc-i, text": ("////////\nSCHEDULING_PERIOD;\n////////\ns1, 2010-01-01, 2010-01-28;\n", "INRC-I,"),
    "inrc-ii": ("SCENARIO = n002w4\n\nWEEKS = 4\n\nSKILLS = 1\nNurse\n", "INRC-II"),
    "other xml": ("<instance><network/></instance>", "XML"),
    "steinlib": ("SECTION Comment\nName x\nEND\nSECTION Graph\nNodes 2\nEND\n", "it starts with"),
    "a wide row": ("nJobs 3\nnCrews 5\ncrewAvail\n2 2 2 1 1\nrelease\n51 45 48\n", "it starts with"),
    "a study": ('[[instances]]\nset = "toptw"\n', "a study"),
    "opl": ("/* data */\nnbNodes = 5;\n", "it starts with"),
    "ihtc": (json.dumps({"days": 7, "patients": [], "nurses": [], "rooms": []}), 'the keys "days"'),
    "vroom": (json.dumps({"vehicles": [], "jobs": []}), 'the keys "vehicles", "jobs"'),
    "other json": (json.dumps({"format": "gtfs", "problem": "cvrp", "assignments": [], "a": 1}), "the keys"),
}


def error_reading(folder, content, **options):
    (path := folder / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(shiftroute.InputError) as raised:
        shiftroute.read(path, **options)
    return str(raised.value)


@pytest.mark.parametrize("resources", [None, 1])
@pytest.mark.parametrize(("content", "likeness"), NEIGHBOURS.values(), ids=NEIGHBOURS)
def test_a_neighbouring_format_is_not_recognised_and_ours_are_listed(tmp_path, content, likeness, resources):
    message = error_reading(tmp_path, content, resources=resources)
    assert "the format is not recognised" in message
    assert likeness in message
    assert "hhcrsp-json, hhcrsp-text, uhhc, hospice, curtois-text, cordeau-text, mdhdarp-text" in message
    assert "li-lim-text, toptw-text" in message


def test_an_archive_is_named_with_no_guess_at_its_encoding(tmp_path, caplog):
    assert "not recognised: it is a gzip archive" in error_reading(tmp_path, gzip.compress(b"NAME x\nROWS\n"))
    assert not caplog.text


def test_the_command_refuses_with_status_2(tmp_path):
    (tmp_path / "r9.txt").write_text(SOLOMON)
    done = run("solve", tmp_path / "r9.txt")
    assert (done.returncode, done.stdout, "not recognised" in done.stderr) == (2, "", True)


def test_format_forces_the_reader(tmp_path):
    assert "has 7 values; write vehicles count" in error_reading(tmp_path, SOLOMON, format="cordeau-text")
    assert len(shiftroute.read(_saved(tmp_path, PERIODIC), format="toptw-text", resources=1).tasks) == 2


def _saved(folder, text):
    (folder / "file").write_text(text)
    return folder / "file"


def _faults_in(text):
    """Each line lost, or short of its last cell, or with one more; and the file cut after each line."""
    lines = text.splitlines()
    for at, line in enumerate(lines):
        for new in ([], [line.rpartition(" ")[0]], [line + " 1"]):
            yield "\n".join([*lines[:at], *new, *lines[at + 1 :]])
        yield "\n".join(lines[: at + 1])
    yield "\n".join([lines[0], *(line.rpartition(" ")[0] for line in lines[1:])])


@pytest.mark.parametrize(("name", "options"), [("cordeau", {}), ("toptw", {"resources": 1})])
def test_a_damaged_file_of_ours_gets_its_reader_s_own_answer(tmp_path, name, options):
    def answer(path, format):
        try:
            return shiftroute.read(path, format=format, **options)
        except shiftroute.InputError as error:
            return str(error)

    for text in _faults_in((SAMPLES / f"{name}.txt").read_text()):
        assert answer(path := _saved(tmp_path, text), None) == answer(path, f"{name}-text"), text


@pytest.mark.parametrize("problem", ["homecare", "roster", "darp", "shuttle", "tasks", "patterns"])
def test_our_json_without_its_header_is_told_what_to_add(tmp_path, problem):
    fields = shiftroute.generate(problem, "tiny").model_dump(mode="json", exclude_defaults=True)
    assert "format: is missing" in error_reading(tmp_path, json.dumps(fields))


@pytest.mark.parametrize(
    ("shifts", "staff", "requests", "message"),
    [
        (101, 1, 0, "line 3, SECTION_SHIFTS: the number of shifts is 101, and the limit is 100"),
        (1, 5_001, 0, "line 5, SECTION_STAFF: the number of employees is 5,001"),
        (10, 2_001, 0, "employees x days x shifts is 20,010,000"),
        (1, 1, 1_000_001, "line 9, SECTION_SHIFT_ON_REQUESTS: the number of requests is 1,000,001"),
    ],
)
def test_a_roster_past_a_limit_is_refused_before_its_rows_are_read(
    tmp_path, shifts, staff, requests, message
):
    counts = {"SHIFTS": shifts, "STAFF": staff, "COVER": 1, "SHIFT_ON_REQUESTS": requests}
    sections = "".join(f"SECTION_{name}\n" + "faulty\n" * count for name, count in counts.items())
    assert message in error_reading(tmp_path, f"SECTION_HORIZON\n1000\n{sections}# a comment\n,,,\n")
