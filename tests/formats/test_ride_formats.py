"""The heterogeneous dial-a-ride files, Li and Lim's, and their solution files."""

import csv
import json
from itertools import product

import pytest

import shiftroute
from shiftroute.api.plan_files import export_plan
from shiftroute.cli.options import SETS
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.vehicles import shortage
from shiftroute.studies.cases import find_cases
from shiftroute.studies.optima import benchmark_set, benchmark_sets
from shiftroute.studies.spec import Instances
from tests.support.days import SAMPLES

MIXED = """5 3
300 1 3 0 1
280 2 1 1 1
300 1 3 0 1
300 1 3 0 1
260 0 2 0 0
0 0.0 0.0 0 0 0 0 0 0 0 320
1 -5.0 -1.0 3 30 1 2 0 0 0 1440
2 5.0 1.0 2 25 1 0 1 0 40 55
3 1.5 2.5 3 30 0 0 0 0 0 1440
4 -2.0 -1.0 3 0 -1 -2 0 0 60 75
5 2.0 1.0 2 0 -1 0 -1 0 0 1440
6 4.5 6.5 3 0 0 0 0 0 100 115
7 0.0 0.0 0 0 0 0 0 0 0 310
"""
LI_LIM = """3 50 0
0 10 10 0 0 400 0 0 0
1 13 18 -20 30 200 10 3 0
2 10 15 35 0 300 10 0 4
3 13 14 20 5 100 10 0 1
4 10 22 -35 0 300 10 2 0
"""
TEXTS = {"mdhdarp-text": MIXED, "li-lim-text": LI_LIM}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="day.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_vehicles_take_the_four_depots_in_turn_and_keep_their_own_limits(saved):
    instance = shiftroute.read(saved(MIXED))
    points, vehicles = {place.id: (place.x, place.y) for place in instance.places}, instance.named_vehicles
    assert list(vehicles) == ["1", "2", "3", "4", "5"]
    assert [points[each.depot] for each in vehicles.values()] == [
        (-5, -5),
        (5, 5),
        (-5, 5),
        (5, -5),
        (-5, -5),
    ]
    assert [each.max_duration for each in vehicles.values()] == [300, 280, 300, 300, 260]
    assert {(each.hours, each.end == each.depot) for each in vehicles.values()} == {((0, 310), True)}


def test_a_request_has_a_space_for_each_rider_and_its_own_ride_limit(saved):
    assert [(r.id, r.load, r.spaces, r.max_ride) for r in shiftroute.read(saved(MIXED)).requests] == [
        ("1", 3, ("staff", "seat", "seat"), 30),
        ("2", 2, ("staff", "stretcher"), 25),
        ("3", 0, (), 30),
    ]


@pytest.mark.parametrize(("vehicle", "room"), [("1", (1, 3, 0, 1)), ("2", (2, 1, 1, 1)), ("5", (0, 2, 0, 0))])
def test_riders_fit_exactly_where_the_published_inequalities_hold(saved, vehicle, room):
    instance = shiftroute.read(saved(MIXED))
    for riders in product(range(6), range(5), range(3), range(3)):
        fits = riders[3] <= room[3] and all(sum(riders[k:3]) <= sum(room[k:3]) for k in range(3))
        riding = dict(zip(("staff", "seat", "stretcher", "wheelchair"), riders, strict=True))
        assert (shortage(instance.spaces, instance.named_vehicles[vehicle].layouts, riding) is None) == fits


def test_cordeau_s_file_gets_the_depots_only_on_request():
    plain, based = (shiftroute.read(SAMPLES / "cordeau.txt", format=each) for each in (None, "mdhdarp-text"))
    assert (plain.vehicles, based.requests, based.max_ride) == ((), plain.requests, 30)
    assert [(n, t.depot, t.capacity, t.max_duration, t.hours) for n, t in based.named_vehicles.items()] == [
        ("1", "depot 1", 3, 200, (0, 240)),
        ("2", "depot 2", 3, 200, (0, 240)),
    ]


def test_li_and_lim_s_columns_mean_what_the_format_says(saved):
    instance = shiftroute.read(saved(LI_LIM))
    fleet, last = instance.fleet, instance.requests[-1]
    assert (fleet.vehicles, fleet.seats, fleet.hours, fleet.fixed_cost) == (3, 50, (0, 400), 100_000)
    assert [(each.id, each.delivery.place, each.load) for each in instance.requests] == [
        ("2", "4", 35),
        ("3", "1", 20),
    ]
    assert (last.pickup.window, last.delivery.service, instance.ride_limit(last)) == ((5, 100), 10, None)


def test_long_services_get_no_warning(saved):
    assert shiftroute.read(saved(LI_LIM.replace("00 10 ", "00 90 "))).notices == []


def test_without_service_times_it_is_still_not_taken_for_toptw(saved):
    assert shiftroute.read(saved(LI_LIM.replace("00 10 ", "00 0 "))).problem == "darp"


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
@pytest.mark.parametrize(
    "respelt",
    [
        lambda text: text.replace(" ", "\t").replace("\n", "\r\n"),
        lambda text: text.replace(" ", ","),
        lambda text: text.replace(" ", ";").replace(".", ","),
        lambda text: "Monday 21 December 2026\n\n" + text.replace("\n0 ", "\nid x y and so on\n0 "),
        lambda text: text.replace("\n", " # a note\n\n"),
    ],
)
def test_other_spellings_give_the_same_instance(saved, text, respelt):
    assert shiftroute.read(saved(respelt(text))) == shiftroute.read(saved(text))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MIXED, "5 3\n", "6 3\n", "line 1: vehicles is 6, but only 5 come .*line 7"),
        (MIXED, "5 3\n", "4 3\n", "line 1: vehicles is 4, but more come .*line 6"),
        (MIXED, "5 3\n", "501 3\n", "line 1: vehicles is 501, and the limit is 500"),
        (MIXED, "5 3\n", "5 4\n", "line 1: count is 4"),
        (MIXED, "280 2 1 1 1", "280 2 1 1", "line 3: .* has 4 values; write duration staff"),
        (MIXED, "280 2 1", "280 2 -1", 'line 3: seat is "-1"'),
        (MIXED, "0 -1 -2", "0 -1 -1", "line 11: seat is -1, but its pickup, node 1, has 2; write -2"),
        (MIXED, "3 0 -1 -2", "3 45 -1 -2", "line 11: ride is 45, but its pickup, node 1, has 30"),
        (MIXED, "0 0 0 310", "0 1 0 310", "line 14: this is a depot"),
        (LI_LIM, "3 50 0", "3 0 0", 'line 1: capacity is "0"'),
        (LI_LIM, "10 3 0", "10 0 0", "line 3: pickup is 0 and delivery is 0"),
        (LI_LIM, "10 3 0", "10 2 0", r"line 3: pickup is 2, but that node's delivery is 4 \(line 4\)"),
        (LI_LIM, "10 0 4", "10 0 5", "line 4: delivery is 5, but the last node is 4"),
        (LI_LIM, "-35", "-30", "line 6: load is -30, but its pickup, node 2, has 35"),
        (LI_LIM, "5 100", "100 5", "line 5: the window from 100 to 5"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_file_is_refused_with_its_line(saved, text, old, new, message):
    with pytest.raises(shiftroute.InputError, match=f"day.txt: {message}"):
        shiftroute.read(saved(text.replace(old, new)))


@pytest.mark.parametrize(("format", "text"), TEXTS.items(), ids=TEXTS)
def test_a_file_with_a_damaged_line_gets_its_own_reader_s_answer(saved, format, text):
    def answer(path, format):
        try:
            return shiftroute.read(path, format=format)
        except shiftroute.InputError as error:
            return str(error)

    lines = text.splitlines()
    for at, line in enumerate(lines):
        for new in ([], [line.rpartition(" ")[0]], [line + " 1"]):
            path = saved("\n".join([*lines[:at], *new, *lines[at + 1 :]]))
            assert answer(path, None) == answer(path, format), path.read_text()


@pytest.mark.parametrize("format", TEXTS)
@pytest.mark.parametrize("text", ["a title\n", (SAMPLES / "toptw.txt").read_text()], ids=len)
def test_another_file_is_refused_even_if_the_format_is_named(saved, format, text):
    with pytest.raises(shiftroute.InputError, match="; write "):
        shiftroute.read(saved(text), format=format)


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_a_file_past_the_limit_is_refused(saved, text):
    with pytest.raises(shiftroute.InputError, match="there are more than 5,000 requests"):
        shiftroute.read(saved(text + text.splitlines(keepends=True)[-1] * 20_000))


def test_sintef_s_routes_are_checked_by_node_number(saved):
    plan = saved("Instance name : day\nDate : 1 2 2026\nSolution\nRoute  1 : 3 1\nRoute 2: 0 2 4 0\n", "plan")
    verdict = shiftroute.check(shiftroute.read(saved(LI_LIM)), plan)
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(200_000 + 9 + 73**0.5 + 24))


@pytest.mark.parametrize(
    ("text", "routes", "message"),
    [
        (LI_LIM, "Route 1 : 3 1 9", 'line 1: node "9" is no pickup or delivery'),
        (LI_LIM, "Route 1 : 3 1\nRoute 2 2 4", "line 2: .* is no route"),
        (LI_LIM, "Route 1 : 3 1\n2 4", "line 2: .* is no route"),
        (MIXED, "Route 6 : 1 4", "line 1: route 6 has no vehicle"),
        (MIXED, '{"routes": [[], [], [], [], [], [1, 4]]}', r"routes\[5\]: there are only 5 vehicles"),
    ],
    ids=lambda value: value[:20],
)
def test_faulty_routes_are_refused(saved, text, routes, message):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.read_plan(saved(routes, "plan"), shiftroute.read(saved(text)))


@pytest.mark.parametrize(
    "routes", ['{"routes": [[1, 4], [2, 5], [], [3, 6]]}', "Route 4 : 3 6\nRoute 1 : 1 4\nRoute 2 : 2 5"]
)
def test_route_k_is_the_k_th_vehicle_s(saved, tmp_path, routes):
    instance = shiftroute.read(saved(MIXED))
    plan = shiftroute.read_plan(saved(routes, "plan"), instance)
    assert {r.vehicle: r.stops[0].request for r in plan.routes if r.stops} == {"1": "1", "2": "2", "4": "3"}
    assert shiftroute.check(instance, plan).feasible
    export_plan(instance, Plan(routes=plan.routes[::-1]), tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())["routes"] == [[1, 4], [2, 5], [], [3, 6], []]


def test_an_export_numbers_li_and_lim_s_nodes_in_cordeau_s_order(saved, tmp_path):
    instance = shiftroute.read(saved(LI_LIM))
    plan = shiftroute.read_plan(saved("Route 1 : 3 1 2 4", "plan"), instance)
    export_plan(instance, plan, tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())["routes"] == [[2, 4, 1, 3]]
    assert shiftroute.read_plan(tmp_path / "out.json", instance) == plan


def test_the_help_names_every_set():
    assert set(SETS.rstrip(".").replace(" or", ",").split(", ")) == set(benchmark_sets())


def test_sintef_s_plans_are_valid_at_their_listed_values(benchmarks):
    listed = benchmark_set("li-lim").select("100")
    assert len(listed) == 56
    for known in listed:
        instance = shiftroute.read(benchmarks / "li-lim/instances" / known.file)
        verdict = shiftroute.check(instance, benchmarks / "li-lim/solutions" / known.file)
        assert (verdict.violations, verdict.objective) == ((), pytest.approx(known.best_known, abs=1e-3))


@pytest.mark.parametrize("name", ["mdhdarp", "li-lim"])
def test_the_table_of_known_values_matches_its_source(benchmarks, name):
    table = benchmark_set(name)
    rows = csv.DictReader((benchmarks / name / "reference.csv").read_text().splitlines())
    for known, row in zip(table.instances, rows, strict=True):
        value = 100_000 * int(row.get("vehicles", 0)) + float(row["best_known"])
        assert known.best_known == pytest.approx(value, abs=1e-6)
        assert (known.name, known.sha256) == (row["instance"], row["sha256"])
        assert f"{known.folder or table.url}/{known.file}" == row["url"]


def test_a_study_tells_set_u_from_the_same_files_in_cordeau_s_set(benchmarks, monkeypatch, tmp_path):
    monkeypatch.setenv("SHIFTROUTE_BENCHMARKS", str(benchmarks))
    entries = [Instances(set="cordeau", only=["a2-16"]), Instances(set="mdhdarp", only=["U-a2-16"])]
    plain, based = find_cases(entries, tmp_path)
    assert plain.origin == f"file {plain.known.sha256} None None" != based.origin
    assert (list(plain.load().named_vehicles), list(based.load().named_vehicles)) == ([], ["1", "2"])
