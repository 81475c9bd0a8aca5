import json
from functools import cache

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shiftroute
from shiftroute.api.catalog import WORKFORCE_PROBLEMS
from shiftroute.api.files import schema
from shiftroute.formats import text
from shiftroute.formats.jsontext import dump_json, parse_json
from tests.support.days import DEMO, HEADER, ROOT, SAMPLES, STREET, changed, street, street_file
from tests.support.depots import random_depot
from tests.support.random_days import random_day
from tests.support.regions import random_region
from tests.support.resorts import random_resort
from tests.support.rides import random_rides
from tests.support.wards import random_ward


def error_reading(path):
    with pytest.raises(shiftroute.InputError) as raised:
        shiftroute.read(path)
    assert str(raised.value).startswith(f"{path}: ")
    return str(raised.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"visits.0.window": ["22:00", "06:00"]},
            'visits[0] ("wash").window: [1320, 360] (22:00 to 06:00) ends before',
        ),
        ({"visits.0.window": 60}, "window: 60 is not a pair"),
        ({"visits.0.duration": -5}, 'visits[0] ("wash").duration: -5 is too small'),
        ({"visits.0.duration": True}, "duration: true is not a number"),
        ({"visits.0.duration": float("nan")}, "duration: NaN is not a finite number"),
        ({"visits.0.duration": ...}, "duration: is missing"),
        ({"visits.0.start": 60}, "both start and window"),
        ({"visits.1.id": "wash"}, 'visits[1] ("wash"): the id "wash" is repeated'),
        ({"visits.0.place": "naer"}, 'place: unknown place "naer"; did you mean "near"?'),
        ({"visits.0.preferred_workers": {"nobody": 1}}, 'unknown worker "nobody"'),
        ({"visits.0.preferred_skills": {"nursing": 2}}, "2 is too large; use 1 or less"),
        ({"visits.0.skills": ["Nursing"]}, 'the skill "Nursing" is also written "nursing"'),
        ({"visits.0.skills": ["nursing."]}, 'the skill "nursing." is also written "nursing"'),
        ({"visits.1.roles.0.lag": [5, 9]}, "put it on a later one"),
        ({"visits.1.roles.1.lag": [9, 5]}, "lag: [9, 5] is reversed"),
        ({"visits.1.roles": [{}] * 13}, "the limit is 12"),
        ({"workers.0.Skils": []}, 'workers[0] ("nurse"): unknown key "Skils"; did you mean "skills"?'),
        ({"workers.0.skills": "nursing"}, '"nursing" is not a list'),
        ({"workers.0.contract": "x"}, 'unknown contract "x"'),
        ({"workers": []}, "workers: [] is too short"),
        ({"contracts": [{"id": "c", "allows": ["wsh"]}]}, 'unknown visit or kind "wsh"'),
        ({"travel.minutes": [[0, 1], [1, 0]]}, "travel.minutes: has 2 rows but needs 3"),
        ({"travel.minutes": [[0] * 3, [0] * 2, [0] * 3]}, "travel.minutes[1]: has 2 values but needs 3"),
        ({"travel.minutes": [[0, 1, float("inf")]] * 3}, "travel.minutes[0][2]: Infinity is not a finite"),
        ({"travel.speed": 0}, "travel.speed: 0 is too small"),
        ({"places.1": {"id": "near"}}, 'places[1] ("near"): has no coordinates'),
        ({"places.1": {"id": "near", "lat": 1, "lon": 1}}, "mixes x and y with lat and lon"),
        ({"places.1": {"id": "near", "lat": 91, "lon": 1}}, "lat: 91 is too large"),
        ({"rules.lateness": "never"}, "use 'soft' or 'hard'"),
        ({"version": 2}, "shiftroute-instance version 2 is newer"),
        ({"format": ...}, "format: is missing"),
        ({"problem": "homcare"}, 'did you mean "homecare"'),
    ],
)
def test_a_fault_is_named_with_its_place_and_value(tmp_path, changes, message):
    assert message in error_reading(street_file(tmp_path, changes))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b'{"format": "shiftroute-ins', "cut off"),
        (b'{"visits": [1, 2', "cut off"),
        (b"[" * 100_000, "nested over 32"),
        (b'{"a": ' * 100_000, "nested over 32"),
        (b'{"a": 1,\n}', "no comma before"),
        (b'{\n// note\n"a": 1}', "line 2, column 1: JSON has no comments"),
        (b"{'a': 1}", "double quotes"),
        (b'{"id": "x", "a": 1, "a": 2}', 'the key "a" appears twice in the object with id "x"'),
        (b'{"a": ' + b"9" * 5000 + b"}", "thousands of digits"),
        ('{"a": "Zoë",\n'.encode() + '"b": "Noël"}'.encode("cp1252"), "line 2: byte 0xEB is not UTF-8"),
        (b"[1, 2]", "no known instance format"),
        (b"hello", "no known instance format"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_broken_file_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "bad.json").write_bytes(content)
    assert message in error_reading(tmp_path / "bad.json")


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    assert "limit of 256 MB" in error_reading(tmp_path / "big.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_instance(tmp_path, encoding, newline):
    changes = {"workers.0.id": "Zoë [{"}
    content = json.dumps(changed(HEADER | STREET, changes), indent=1, ensure_ascii=False)
    (tmp_path / "day.json").write_bytes(content.replace("\n", newline).encode(encoding))
    assert shiftroute.read(tmp_path / "day.json") == street(changes)


def test_hand_typed_spellings_give_the_same_instance(tmp_path):
    typed = {
        "visits.0.window": ["1:00", "1:30 am"],
        "visits.0.place": " near",
        "rules.lateness": "Soft",
        "workers.1.id": 7,
    }
    assert shiftroute.read(street_file(tmp_path, typed)) == street({"workers.1.id": "7"})


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize(
    "make", [random_day, random_ward, random_rides, random_resort, random_depot, random_region]
)
def test_a_written_instance_reads_back_whole_and_fits_the_schema(tmp_path, make, seed):
    shiftroute.write(make(seed), tmp_path / "day.json")
    assert shiftroute.read(tmp_path / "day.json") == make(seed)
    validator_for(make(seed).problem).validate(json.loads((tmp_path / "day.json").read_text()))


@cache
def validator_for(problem):
    jsonschema.Draft202012Validator.check_schema(schema(problem))
    return jsonschema.Draft202012Validator(schema(problem))


@pytest.mark.parametrize(
    ("problem", "example"),
    [
        ("roster", "roster-month"),
        ("darp", "darp-morning"),
        ("shuttle", "shuttle-weekend"),
        ("tasks", "tasks-day"),
        ("patterns", "patterns-region"),
    ],
)
def test_a_schema_is_current_and_takes_its_example(problem, example):
    shipped = json.loads((ROOT / "data" / f"{problem}.schema.json").read_text())
    assert shipped == json.loads(json.dumps(schema(problem)))
    jsonschema.validate(json.loads((ROOT / "data" / f"{example}.json").read_text()), shipped)


def test_the_shipped_schema_is_current_and_judges_files():
    shipped = json.loads((ROOT / "data" / "homecare.schema.json").read_text())
    assert shipped == json.loads(json.dumps(schema("homecare")))
    validator = jsonschema.Draft202012Validator(shipped)
    assert validator.is_valid(json.loads(DEMO.read_text()))
    for fault in (
        {"visits.0.colour": "red"},
        {"visits.0.duration": -1},
        {"travel.speed": -1},
        {"places.0.x": 1e12},
    ):
        assert not validator.is_valid(changed(HEADER | STREET, fault))


def test_the_hash_ignores_the_name_and_the_order_of_keys():
    one = street({"name": "Monday", "visits.0.preferred_workers": {"nurse": 1, "aide": 0.5}})
    other = street({"visits.0.preferred_workers": {"aide": 0.5, "nurse": 1}})
    assert one.fingerprint() == other.fingerprint() != street().fingerprint()


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"visits.0.window": [9.3, 10]}, 'visit "wash"'),
        ({"workers.1.available": [[7, 15]]}, 'worker "aide"'),
        ({}, ""),
    ],
)
def test_times_that_look_like_hours_get_a_warning(tmp_path, caplog, changes, warning):
    shiftroute.read(street_file(tmp_path, changes))
    assert bool(caplog.text) == bool(warning)
    assert warning in caplog.text


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_files_of_format_version_1_still_open(problem):
    instance = shiftroute.read(SAMPLES / f"{problem}-instance-v1.json")
    stored = json.loads((SAMPLES / f"{problem}-result-v1.json").read_text())
    verdict = shiftroute.check(instance, SAMPLES / f"{problem}-result-v1.json")
    assert verdict.feasible
    assert verdict.terms == pytest.approx(stored["terms"])
    assert instance.fingerprint() == stored["instance_hash"]


JSON_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(max_size=150),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=150), inner, max_size=4),
    max_leaves=15,
)


@given(JSON_VALUES)
def test_any_value_survives_writing_and_parsing(value):
    assert parse_json(dump_json(value)) == value


@given(
    st.sampled_from(
        [
            "places",
            "places.0",
            "travel",
            "travel.minutes",
            "workers.0.available",
            "visits.0.window",
            "visits.1.roles.1",
            "version",
            "problem",
            "format",
            "weights.operating",
            "name",
        ]
    ),
    JSON_VALUES,
)
def test_any_value_anywhere_gives_an_instance_or_an_input_error(tmp_path_factory, path, value):
    file = street_file(tmp_path_factory.getbasetemp(), {path: value})
    try:
        assert shiftroute.read(file).problem == "homecare"
    except shiftroute.InputError as error:
        assert str(file) in str(error)
