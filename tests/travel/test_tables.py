"""Travel from saved replies, and from long tables."""

import json

import pytest

import shiftroute
from tests.support.books import EXAMPLES, grids_of, saved, workbook_of
from tests.support.days import run
from tests.support.towns import osrm_reply, town

POINTS = [[8.0, 50.0], [8.01, 50.0], [8.02, 50.0]]
SECONDS = [[0, 120, None], [180, 0, 90], [360, 180, 0]]
METRES = [[0, 700, None], [700, 0, 750], [1400, 700, 0]]
MINUTES = [[0, 2, None], [3, 0, 1.5], [6, 3, 0]]
KM = [[0, 0.7, None], [0.7, 0, 0.75], [1.4, 0.7, 0]]
OSRM = osrm_reply(POINTS, POINTS) | {"durations": SECONDS, "distances": METRES}


def in_units_of(metres):
    return [[each and each / metres for each in row] for row in METRES]


def openrouteservice(metres, **query):
    points = [{"location": each, "snapped_distance": 1.2} for each in POINTS]
    tables = {"durations": SECONDS, "distances": in_units_of(metres)}
    return tables | {"sources": points, "destinations": points, "metadata": {"query": query}}


def valhalla(metres, units):
    legs = [
        [
            {"from_index": a, "to_index": b, "time": SECONDS[a][b], "distance": each}
            for b, each in enumerate(row)
        ]
        for a, row in enumerate(in_units_of(metres))
    ]
    points = [{"lon": lon, "lat": lat} for lon, lat in POINTS]
    return {"sources_to_targets": legs, "sources": [points], "targets": points, "units": units}


def read(content, tmp_path, instance=None):
    path = tmp_path / ("legs.csv" if isinstance(content, str) else "reply.json")
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return shiftroute.with_travel(instance or town(), path)


def long_table(header, *matrices, separator=","):
    rows = [
        [f"p{a}", f"p{b}", *("NA" if each[a][b] is None else str(each[a][b]) for each in matrices)]
        for b in range(3)
        for a in range(3)
        if a != b
    ]
    return "\n".join([header, *map(separator.join, rows)])


@pytest.mark.parametrize(
    "content",
    [
        OSRM,
        openrouteservice(1),
        openrouteservice(1000, units="km"),
        openrouteservice(1609.344, units="mi"),
        valhalla(1000, "kilometers"),
        valhalla(1609.344, "miles"),
        {"sources_to_targets": {"durations": SECONDS, "distances": KM}, "units": "kilometers"},
        long_table("from,to,minutes,km", MINUTES, KM),
        long_table(
            "Legs by car\n\nOrigin;Destination;Duration (seconds);Metres", SECONDS, METRES, separator=";"
        ),
        long_table("From\tTo\tTravel time (min)\tDistance", MINUTES, KM, separator="\t") + "\np0\tmoon\t1\t1",
    ],
)
def test_every_form_gives_the_same_minutes_kilometres_and_holes(content, tmp_path):
    travel = read(content, tmp_path).travel
    assert (travel.minutes, travel.distances) == (MINUTES, KM)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"code": "NoTable", "message": "No table found"}, "error from the server.*No table found"),
        ({"error": {"code": 6004, "message": "Too many routes"}}, "Too many routes"),
        ({"routes": []}, "reply to a table or matrix request"),
        (osrm_reply(POINTS[:2], POINTS), "2 rows and 3 columns"),
        (osrm_reply(POINTS[::-1], POINTS[::-1]), '"p0" is number 1, but lies at the reply\'s row 3'),
        (osrm_reply(POINTS, POINTS[::-1]), "column 3"),
        (osrm_reply(*[[each[::-1] for each in POINTS]] * 2), "not swapped"),
        (OSRM | {"durations": [[0, "2", 1]] * 3}, r'durations\[0\]\[1\]: "2"'),
        (OSRM | {"distances": [[0, float("nan"), 1]] * 3}, r"distances\[0\]\[1\]"),
        (OSRM | {"durations": [[0, 1, 1], [0]]}, r"durations\[1\]"),
        (valhalla(1, "furlongs"), "furlongs"),
        (long_table("from,to,duration", MINUTES), "C1.*no clear unit"),
        (long_table("from,to,minutes,seconds", MINUTES, SECONDS), "D1.*keep one"),
        (long_table("from,to,minutes", MINUTES) + "\np1,p0,9", "A8.*row 2 again"),
        (long_table("from,to,minutes", MINUTES).rpartition("\n")[0], 'no row from "p1" to "p2"'),
        ("a,b\n1,2", "lists no legs"),
    ],
)
def test_what_could_be_misread_is_refused(content, words, tmp_path):
    with pytest.raises(shiftroute.InputError, match=words):
        read(content, tmp_path)


def test_a_place_far_from_its_road_is_warned_of(tmp_path):
    moved = [*POINTS[:2], [8.02, 50.006]]
    assert any('"p2" (0.7 km)' in each for each in read(osrm_reply(moved, moved), tmp_path).notices)


def test_pairs_that_are_listed_once_hold_both_ways(tmp_path):
    instance = read("from,to,minutes\np0,p1,4\np2,p1,5\np0,p2,no route", tmp_path)
    assert instance.travel.minutes == [[0, 4, None], [4, 0, 5], [None, 5, 0]]
    assert any("the way back" in each for each in instance.notices)


def test_a_long_table_may_be_the_instances_own_sheet(tmp_path):
    rows = [line.split(",") for line in long_table("from,to,minutes,km", MINUTES, KM).splitlines()]
    travel = shiftroute.read(saved(workbook_of(grids_of(town()) | {"travel minutes": rows}), tmp_path)).travel
    assert (travel.minutes, travel.distances) == (MINUTES, KM)


@pytest.mark.parametrize("stale", [[], [["", "p0"], ["p0", 0]]])
def test_the_instance_may_lack_coordinates_and_have_the_travel_of_other_places(stale, tmp_path):
    sheets = grids_of(town()) | {"places": [["id"], ["p0"], ["p1"], ["p2"]], "travel minutes": stale}
    (tmp_path / "reply.json").write_text(json.dumps(OSRM))
    done = run("travel", saved(workbook_of(sheets), tmp_path), "--table", tmp_path / "reply.json")
    assert done.returncode == 0
    assert shiftroute.read(tmp_path / "book-roads.xlsx").travel.minutes == MINUTES


@pytest.mark.parametrize("problem", ["homecare", "darp", "tasks", "shuttle"])
def test_every_routing_problem_takes_a_table(problem, tmp_path):
    example = EXAMPLES[problem]
    count = len(example.places)
    filled = read(
        {"durations": [[600 * (a != b) for b in range(count)] for a in range(count)]}, tmp_path, example
    )
    assert (filled.travel.minutes[0][1], filled.travel.distances) == (10, None)
    assert filled.model_dump(exclude={"travel"}) == example.model_dump(exclude={"travel"})
