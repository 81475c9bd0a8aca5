"""Each kind of slip gets one warning, in every problem that can have it, and sound data gets none."""

import json
import math
import re

import pytest

import shiftroute
from shiftroute.api.catalog import WORKFORCE_PROBLEMS
from shiftroute.problems.schema.validation import validate
from tests.support.books import EXAMPLES
from tests.support.days import ROOT, changed, street

ROUTING = ("homecare", "darp", "shuttle", "tasks")


def example(problem, changes):
    instance = EXAMPLES[problem]
    return validate(type(instance), changed(instance.model_dump(mode="json"), changes))


def assert_one_warning(instance, *pieces):
    (warning,) = instance.warnings()
    assert [piece for piece in pieces if piece not in warning] == [], warning
    assert len(warning) < 500


def ids_of(problem):
    return [place.id for place in EXAMPLES[problem].places]


def grid(problem, scale=1, cells=None):
    """Legs of 5 to 24 minutes."""
    size = range(len(ids_of(problem)))
    legs = {(a, b): scale * (5 + (3 * a + 7 * b) % 20) * (a != b) for a in size for b in size} | (cells or {})
    return [[legs[a, b] for b in size] for a in size]


def placed(problem, keys, origin, step, others=None):
    """Its places in rows of four, from an origin."""
    points = {at: (origin[0] + step * (at // 4), origin[1] + step * (at % 4)) for at in range(99)} | (
        others or {}
    )
    places = [
        {"id": name, **dict(zip(keys, points[at], strict=True))} for at, name in enumerate(ids_of(problem))
    ]
    return {"places": places}


@pytest.mark.parametrize("problem", ROUTING)
@pytest.mark.parametrize("key", ["minutes", "distances"])
@pytest.mark.parametrize("filler", [99, 999, 9999, 999_999, 1000, 1e6, 32_767])
def test_a_filler_in_a_matrix_is_named(problem, key, filler):
    first, second = ids_of(problem)[:2]
    off = example(problem, {f"travel.{key}": grid(problem, cells={(1, 0): filler, (2, 3): None})})
    assert_one_warning(off, f"travel.{key}", f'{filler:.0f} from "{second}" to "{first}"', "write null")
    on = example(problem, {f"travel.{key}": grid(problem, cells={(1, 1): filler})})
    assert_one_warning(on, "diagonal", f'{filler:.0f} at "{second}"', "write 0")


@pytest.mark.parametrize("problem", ROUTING)
def test_zeros_for_no_route_are_named_but_not_those_of_one_address_or_an_open_route(problem):
    others = range(1, len(ids_of(problem)))
    way_back, way_out = ({leg[::way]: 0 for leg in ((at, 0) for at in others)} for way in (1, -1))
    island = example(problem, {"travel.minutes": grid(problem, cells=way_back | way_out)})
    assert_one_warning(island, "free shortcuts", f'to "{ids_of(problem)[0]}"', "write null")
    for cells in (way_back, {(0, 1): 0, (1, 0): 0}):
        assert example(problem, {"travel.minutes": grid(problem, cells=cells)}).warnings() == []


@pytest.mark.parametrize("cell", [math.inf, -1, 2**31 - 1, "no route"])
def test_a_refused_leg_is_offered_null(cell):
    with pytest.raises(shiftroute.InputError, match="no route, write null"):
        example("darp", {"travel.minutes": grid("darp", cells={(0, 1): cell})})


def test_a_leg_of_999_among_its_like_is_no_filler():
    metres = grid("darp", 41, cells={(0, 1): 999, (0, 2): 990})
    assert example("darp", {"travel.distances": metres, "travel.minutes": grid("darp")}).warnings() == []


def test_a_weekly_limit_in_hours_or_seconds_is_named():
    assert_one_warning(example("roster", {"employees.0.max_minutes_a_week": 135_000}), "seconds")
    with pytest.raises(shiftroute.InputError, match=r"for 37\.5 hours, write 2250"):
        example("roster", {"employees.0.max_minutes_a_week": 37.5})


def test_fillers_of_several_sizes_are_counted_together():
    cells = {(0, 1): 999, (0, 2): 9999, (0, 3): 1e6, (0, 4): 999, (0, 5): 999}
    assert_one_warning(example("darp", {"travel.minutes": grid("darp", cells=cells)}), "and 2 more")


@pytest.mark.parametrize("problem", ROUTING)
def test_travel_in_the_wrong_unit_is_named(problem):
    assert_one_warning(example(problem, {"travel.minutes": grid(problem, 60)}), "seconds", "divide by 60")
    assert_one_warning(example(problem, {"travel.minutes": grid(problem, 1 / 60)}), "looks like hours")
    assert_one_warning(example(problem, {"travel.distances": grid(problem, 410)}), "metres")
    assert_one_warning(example(problem, placed(problem, "xy", (457_000, 339_000), 900)), "x and y", "metres")
    assert_one_warning(example(problem, placed(problem, ("lat", "lon"), (1, 1), 5)), "kilometres")
    assert_one_warning(example(problem, placed(problem, "xy", (13.4, 52.5), 0.02)), "like degrees", "x 13.4")
    assert_one_warning(example(problem, {"travel.speed": 0.5}), "travel.speed (0.5)")


def test_short_legs_in_seconds_are_told_by_their_speed():
    travel = {"travel.minutes": grid("darp", 12), "travel.distances": grid("darp", 0.1)}
    assert_one_warning(example("darp", travel), "seconds")


def test_half_a_matrix_is_named():
    size = len(ids_of("tasks"))
    lower = {(a, b): 0 for a in range(size) for b in range(a)}
    assert_one_warning(example("tasks", {"travel.minutes": grid("tasks", cells=lower)}), "only 0 below")


@pytest.mark.parametrize("problem", ROUTING)
@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ((-1.15, 52.95), "look swapped"),
        ((0, 0), "not found"),
        ((52.95, 1.15), "sign of their longitude"),
        ((-52.95, -1.15), "sign of their latitude"),
        ((43.1, -71.1), "wrong address"),
    ],
)
def test_a_stray_place_is_named_with_its_likely_cause(problem, point, cause):
    instance = example(problem, placed(problem, ("lat", "lon"), (52.95, -1.15), 0.01, {0: point}))
    assert_one_warning(instance, f'"{ids_of(problem)[0]}" (lat {point[0]}, lon {point[1]})', cause)


def test_a_stray_place_is_found_on_a_plane_and_among_two():
    swapped = placed("darp", "xy", (457, 5339), 2, {3: (5339, 457)})
    assert_one_warning(example("darp", swapped), "x and y look swapped")
    two = [{"id": "office", "lat": 0, "lon": 0}, {"id": "near", "lat": 52.5, "lon": 13.4}]
    assert_one_warning(street({"places": two, "visits.1": ...}), '"office" (lat 0, lon 0)')


@pytest.mark.parametrize("problem", ROUTING)
def test_unusual_but_sound_travel_gets_no_warning(problem):
    count = len(ids_of(problem))
    second_town = {at: (48.1, 11.5 + at / 100) for at in range(count - 3, count)}
    over_the_date_line = {at: (-16.8, -179.99 + at / 100) for at in range(3)}
    for changes in (
        {"travel.minutes": grid(problem, cells={(0, 1): None, (2, 2): 3, (3, 4): 0, (4, 5): 95})},
        {"travel.minutes": grid(problem, 8), **placed(problem, "xy", (0, 0), 40)},
        {"travel.minutes": grid(problem, 20), "travel.distances": grid(problem, 25)},
        {"travel.minutes": grid(problem), "travel.distances": grid(problem, 500)},
        {"travel.distances": grid(problem, 500), "travel.speed": 30_000},
        {"travel.minutes": [[None] * count] * count},
        {"travel.minutes": grid(problem), **placed(problem, "xy", (13.4, 52.5), 0.02)},
        placed(problem, "xy", (0, 0), 0.3),
        placed(problem, "xy", (5, 5), 0),
        placed(problem, ("lat", "lon"), (51.5, -0.03), 0.02),
        placed(problem, ("lat", "lon"), (52.5, 13.4), 0.01, second_town),
        placed(problem, ("lat", "lon"), (-16.8, 179.9), 0.02, over_the_date_line),
    ):
        assert example(problem, changes).warnings() == [], changes


NIGHT = ["22:00", "06:00+1"]
NIGHT_WORKERS = {
    f"workers.{at}.available": [{"days": ["sat"], "start": "22:00", "end": "06:00"}]
    for at in range(len(EXAMPLES["shuttle"].workers))
}


@pytest.mark.parametrize(
    ("problem", "changes", "pieces"),
    [
        (
            "homecare",
            {"workers.0.available": [NIGHT], "visits.2.start": "02:00"},
            ["Cedar insulin", '"02:00+1"'],
        ),
        ("homecare", {"visits.2.start": "2:00"}, ["after noon", '"14:00"']),
        ("homecare", {"workers.0.available": [["00:00", "06:00"]], "visits.2.start": "02:00+1"}, ["earlier"]),
        ("homecare", {"visits.0.window": [28_800, 32_400]}, ["Alder get-up", "28800 to 32400", "seconds"]),
        ("homecare", {"workers.0.max_minutes": 37.5}, ['max_minutes of worker "Nurse" (37.5)', "write 2250"]),
        ("homecare", {"workers.0.max_minutes": 28_800}, ["(28800)", "seconds"]),
        ("homecare", {"visits.1.duration": 1.5}, ['duration of visit "Birch get-up" (1.5)', "write 90"]),
        ("homecare", {"visits.9.roles.1.duration": 1}, ["Gorse bath", "like hours"]),
        ("homecare", {"visits.9.roles.1.lag": [0.5, 1]}, ["lag", "like hours"]),
        ("homecare", {"visits.1.duration": 1800}, ["(1800)", "seconds"]),
        (
            "darp",
            {"fleet.hours": ["06:00", "03:00+1"], "requests.0.delivery.window": [60, 90]},
            ['"01:00+1"'],
        ),
        (
            "darp",
            {
                "fleet.hours": None,
                "requests.0.pickup.window": [1410, 1425],
                "requests.0.delivery.window": [30, 50],
            },
            ['delivery window of request "dialysis"', '"00:30+1"'],
        ),
        ("darp", {"fleet.hours": [7, 18]}, ["fleet.hours (7 to 18)"]),
        ("darp", {"fleet.max_duration": 8, "max_ride": 1}, ["fleet.max_duration (8), max_ride (1)"]),
        ("darp", {"requests.0.max_ride": 0.75}, ["dialysis", "write 45"]),
        ("darp", {"requests.0.pickup.service": 120}, ["pickup service", "seconds"]),
        (
            "shuttle",
            NIGHT_WORKERS | {"shifts.0.start": "02:00", "shifts.0.end": "04:00"},
            ["rooms-sat", "later"],
        ),
        ("shuttle", {"workers.0.available.0.end": "3:00"}, ["Anna", '"17:00"']),
        ("shuttle", {"fleet.max_duration": 7.5}, ["write 450"]),
        ("shuttle", {"workers.0.max_hours": 720}, ['max_hours of worker "Anna" (720)', "like minutes"]),
        (
            "tasks",
            {"resources.0.windows": [{"time": NIGHT}], "tasks.0.windows": [{"time": [60, 120]}]},
            ["+1"],
        ),
        ("tasks", {"tasks.0.skills.fibre": 2}, ['task "clinic-outage" (2)', "write 120"]),
        ("tasks", {"skills": ["copper", "fibre", "lifting", "Fibre"]}, ['skill "Fibre"']),
        ("homecare", {"visits.9.roles.1.lag": [4, 6]}, ["lag", "write 240"]),
        ("darp", {"fleet.max_driving": 37.5}, ["write 2250"]),
        ("tasks", {"tasks.0.skills.fibre": 7200}, ["seconds"]),
        ("tasks", {"resources.0.speed": 0.5}, ['speed of resource "splicer" (0.5)']),
        ("roster", {"shifts.0.start": 8, "shifts.0.end": 16}, ['shift "day" (8 to 16)']),
        ("roster", {"shifts.0.end": "4:00"}, ['"17:00"']),
        ("roster", {"shifts.0.minutes": 8}, ['minutes of shift "day" (8)']),
        ("roster", {"min_rest": 11}, ["min_rest (11)", "write 660"]),
        ("roster", {"contracts.0.min_minutes": 150}, ['min_minutes of contract "full-time" (150)']),
        ("roster", {"days": 364, "employees.0.max_minutes": 1800}, ['employee "E1" (1800)']),
    ],
)
def test_a_slip_in_a_time_or_a_length_is_named(problem, changes, pieces):
    assert_one_warning(example(problem, changes), *pieces)


def test_clock_times_without_a_colon_are_named():
    times = {
        "workers.0.available": [[700, 1500]],
        "visits.0.window": [800, 830],
        "visits.1.window": [900, 1000],
    }
    assert_one_warning(street(times), "700 to 1500", "without a colon")


@pytest.mark.parametrize(
    ("problem", "changes"),
    [
        ("homecare", {"workers.0.available": [NIGHT], "visits.2.start": "02:00+1"}),
        (
            "homecare",
            {"visits.2.start": "06:30", "workers.0.max_minutes": 0, "workers.1.max_minutes": 99_999},
        ),
        ("homecare", {"visits.0.window": [480, 999_999], "visits.1.duration": 5}),
        ("homecare", {"workers.1.areas": ["north", "west"], "visits.0.skills": ["dialysis"]}),
        (
            "homecare",
            {"workers.1.areas": ["zone A", "area-1"], "visits.0.area": "zone B", "visits.1.area": "area-11"},
        ),
        ("homecare", {"workers.0.id": "Nan", "workers.5.id": "NA", "visits.0.id": "Total hip check"}),
        ("homecare", {"workers.0.skills": ["\u0645\u06cc\u200c\u0631\u0648\u062f"]}),
        ("darp", {"requests.0.pickup.service": 0.5}),
        ("roster", {"shifts.1.end": "00:15", "employees.0.max_minutes": 960, "contracts.0.max_minutes": -1}),
        ("roster", {"shifts.1.end": "08:00", "min_rest": 0}),
    ],
)
def test_unusual_but_sound_values_get_no_warning(problem, changes):
    assert example(problem, changes).warnings() == []


@pytest.mark.parametrize("word", ["all", "ALL", "Any", "-", "\u2013", "n/a", "N/A", "none", "*", "All areas"])
def test_a_placeholder_is_named_in_each_list_of_labels(word):
    for problem, path, place in (
        ("homecare", "workers.1.areas", 'areas of worker "North early"'),
        ("homecare", "workers.5.skills", 'skills of worker "Agency"'),
        ("homecare", "visits.1.skills", 'skills of visit "Birch get-up"'),
        ("homecare", "visits.0.roles.1.skills", 'skills of visit "Alder get-up"'),
        ("shuttle", "workers.0.skills", 'skills of worker "Anna"'),
    ):
        assert_one_warning(example(problem, {path: [word]}), f'"{word}" in', place, "placeholders")
    assert_one_warning(example("homecare", {"visits.1.area": word}), f'"{word}" in area of visit')
    assert_one_warning(example("shuttle", {"shifts.0.skill": word}), f'"{word}" in skill of shift')


@pytest.mark.parametrize(
    ("label", "pieces"),
    [
        ("north\u200b", ['"north<U+200B>"', "invisible"]),
        ("\ufeffwest", ['"<U+FEFF>west"', "invisible"]),
        ("n\u043erth", ['"n<U+043E>rth"', 'for "north"']),
        ("nörth", ['for "north"']),
        ("center", ['"center"', 'for "centre"']),
        ("nort", ['for "north"']),
        ("north/south", ["looks like several"]),
        ("north and south", ["looks like several"]),
    ],
)
def test_a_label_that_only_resembles_another_is_named(label, pieces):
    assert_one_warning(example("homecare", {"workers.1.areas": [label]}), "North early", *pieces)
    assert_one_warning(example("homecare", {"visits.1.area": label}), "Birch get-up", *pieces)


@pytest.mark.parametrize(
    ("problem", "table"),
    [
        ("homecare", "visits"),
        ("roster", "employees"),
        ("darp", "requests"),
        ("shuttle", "workers"),
        ("tasks", "resources"),
        ("patterns", "employees"),
    ],
)
def test_a_total_or_a_twin_among_ids_is_named(problem, table):
    first = getattr(EXAMPLES[problem], table)[0].id
    assert_one_warning(example(problem, {f"{table}.1.id": "Total"}), '"Total"', "totals")
    assert_one_warning(example(problem, {f"{table}.1.id": first + "\u2060"}), f"{first}<U+2060>")


@pytest.mark.parametrize(
    ("problem", "changes", "cause"),
    [
        ("homecare", {"visits.0.window": [1_799_654_400, 1_799_658_000]}, "Unix timestamp in seconds"),
        ("darp", {"fleet.hours": [1_799_654_400_000, 1_799_658_000_000]}, "timestamp in milliseconds"),
        ("tasks", {"tasks.0.skills.fibre": 7_200_000}, "looks like milliseconds"),
        (
            "roster",
            {"shifts.0.start": "2027-01-04T08:15:00Z"},
            'from midnight of the first day; write "08:15"',
        ),
        ("shuttle", {"shifts.0.start": "09/01/2027 09:00"}, "has a date"),
        ("patterns", {"shifts.0.start": "1799654400"}, "minutes from midnight"),
        ("homecare", {"visits.2.start": math.inf}, "not a finite number"),
        ("homecare", {"places.0.lat": 103.8, "places.0.lon": 1.3}, "swapped, so write lat 1.3 and lon 103.8"),
        ("homecare", {"places.0.lat": 52_953}, "decimal point"),
        ("homecare", {"contracts.1.allows": ["all"]}, "looks like a placeholder; leave the cell empty"),
        (
            "roster",
            {"employees.0.skills": ["repair\u200b"]},
            '"repair<U+200B>", which only looks like "repair"',
        ),
    ],
)
def test_a_refusal_names_its_likely_cause(problem, changes, cause):
    with pytest.raises(shiftroute.InputError, match=re.escape(cause)):
        example(problem, changes)


def test_thousands_of_like_slips_give_one_short_warning():
    visits = [{"id": f"v{at}", "place": "near", "duration": 30, "area": "n/a"} for at in range(2000)]
    assert_one_warning(street({"visits": visits}), "and 1,997 more")


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_examples_and_generated_instances_get_no_warning(problem):
    assert EXAMPLES[problem].notices == []
    for size, seeds in (("tiny", 20), ("small", 5), ("paper", 2)):
        assert [shiftroute.generate(problem, size, seed=seed).warnings() for seed in range(seeds)] == [
            []
        ] * seeds


def test_the_instances_in_the_docs_get_no_warning(tmp_path):
    pages = "".join(path.read_text() for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")))
    blocks = re.findall(r"```json\n(.*?)```", pages, re.DOTALL)
    texts = [text for text in blocks if "shiftroute-instance" in text and '"knapsack"' not in text]
    assert texts
    for text in texts:
        (tmp_path / "day.json").write_text(json.dumps(json.loads(text)))
        assert shiftroute.read(tmp_path / "day.json").notices == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder", ["mankowska", "curtois", "cordeau", "cordeau-laporte", "toptw", "format-samples"]
)
def test_public_instances_get_no_warning(benchmarks, folder):
    pattern = "*/*" if folder == "format-samples" else "instances/*"
    paths = [path for path in (benchmarks / folder).glob(pattern) if path.stem != "LICENSE"]
    if not paths:
        pytest.skip(f"{folder} has not been fetched")
    for path in paths:
        instance = shiftroute.read(path, resources=1 if "toptw" in path.parent.name + folder else None)
        assert [each for each in instance.notices if each.startswith("warning")] == [], path
