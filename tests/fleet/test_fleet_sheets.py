import openpyxl
import pytest

import shiftroute
from shiftroute.api.accounts import account_of
from shiftroute.api.plan_files import read_earlier_plan, write_account
from tests.support.books import EXAMPLES, edited, faults_of, grids_of, save_folder
from tests.support.clinic import clinic, clinic_plan, ride
from tests.support.days import ROOT


@pytest.mark.parametrize("name", ["book.xlsx", "tables"])
def test_every_rule_survives_a_book(tmp_path, name):
    for instance in (clinic(), shiftroute.read(ROOT / "data" / "patient-transport.json")):
        shiftroute.write(instance, tmp_path / name)
        again = shiftroute.read(tmp_path / name)
        assert (again, again.notices) == (instance, [])


def test_layouts_have_a_column_for_each_kind_of_space():
    assert grids_of(clinic())["layouts"] == [
        ["vehicle", "seat", "wheelchair"],
        ["bus", "6", "0"],
        ["bus", "2", "2"],
    ]


def test_layouts_need_no_seats_and_headers_match_loosely(tmp_path):
    grids = grids_of(clinic()) | {"layouts": [["Wheelchairs", "Vehicle", "Notes"], ["2", "bus", "1"]]}
    assert shiftroute.read(save_folder(grids, tmp_path)).vehicles[1].layouts == ({"wheelchair": 2},)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (
            {"layouts!D1": "stretcher", "layouts!D2": "1"},
            'cell D1: unknown kind of space "stretcher"; add it',
        ),
        ({"layouts!C1": "weelchair"}, 'cell C1: unknown column "weelchair"; write "wheelchair"'),
        ({"layouts!B3": "two"}, 'cell B3: "two" is not a whole number'),
        ({"layouts!B3": "-1"}, "layouts.csv, cell B3: "),
        ({"layouts!A2": "buss"}, 'cell A2: unknown vehicle "buss"'),
        ({"named vehicles!E3": "4"}, 'cell E3: "seats" is given beside layouts'),
        ({"named vehicles!B2": "x"}, 'cell B2: "x" is not a whole number'),
        ({"break rules!D2": "van 4"}, 'cell D2: unknown vehicle "van 4"'),
        ({"requests!O2": "bed"}, 'cell O2: unknown kind of space "bed"'),
        ({"requests!R2": "high"}, 'cell R2: "high" is not a number'),
        ({"settings!B6": ""}, 'named vehicles.csv, cell C2: "depot" is missing'),
    ],
)
def test_a_fault_is_named_once_with_its_cell(tmp_path, changes, fault):
    [line] = faults_of(save_folder(edited(clinic(), changes), tmp_path))
    assert fault in line


def test_a_book_without_a_depot_is_told_so(tmp_path):
    grids = grids_of(EXAMPLES["darp"])
    [line] = faults_of(save_folder({name: grids[name] for name in ("places", "requests")}, tmp_path))
    assert '"fleet depot" is missing' in line
    assert '"settings"' in line


def test_a_kind_of_space_that_cannot_head_a_column_is_not_written(tmp_path):
    with pytest.raises(shiftroute.InputError, match='"vehicles" cannot head a column'):
        shiftroute.write(clinic({"spaces": [{"id": "wheelchair"}, {"id": "vehicles"}]}), tmp_path / "a.xlsx")


def test_an_older_books_own_sheets_and_columns_stay_ignored(tmp_path):
    grids = {name: rows for name, rows in grids_of(EXAMPLES["darp"]).items() if len(rows) > 1}
    own = ["priority", "equipment", "optional", "spaces", "tied to"]
    grids["requests"] = [row[:14] + (["2"] * 5 if at else own) for at, row in enumerate(grids["requests"])]
    grids["vehicles"] = [["id", "seats", "depot"], ["van", "8", "garage"]]
    grids["breaks"] = [["duration", "window from", "window to"], ["30", "11:00", "12:00"]]
    grids["spaces"] = [["id"], ["bay 1"]]
    grids["layouts"] = [["vehicle", "seat"], ["van", "8"]]
    instance = shiftroute.read(save_folder(grids, tmp_path))
    assert instance == EXAMPLES["darp"]
    for hint in ('name it "named vehicles"', 'name it "break rules"', 'head it "priority weight"'):
        assert any(hint in notice for notice in instance.notices)


def plan_book(folder, **cells):
    write_account(account_of(clinic(), clinic_plan()), path := folder / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book["Plan"][address] = value
    book.save(path)
    return path


def test_a_plan_comes_back_with_its_names_breaks_and_declined_requests(tmp_path):
    path = plan_book(tmp_path)
    assert shiftroute.read_plan(path, clinic()) == clinic_plan()
    book = openpyxl.load_workbook(path)
    assert [book["Plan"][address].value for address in ("A5", "D5", "E5")] == ["van 2", None, "break"]
    assert len(book["By vehicle"].row_breaks.brk) == 2


def test_a_ride_moves_by_name_or_is_declined_and_routes_keep_the_instances_order(tmp_path):
    plan = shiftroute.read_plan(plan_book(tmp_path, A6="VAN 1", A7="van 1", A10=None, A11=None), clinic())
    assert [(route.vehicle, len(route.stops)) for route in plan.routes] == [("van 1", 2), ("van 2", 4)]
    assert plan.declined == ("chairs", "spare")


def test_a_route_without_times_leaves_its_break_to_the_checker(tmp_path):
    plan = shiftroute.read_plan(plan_book(tmp_path, **{f"B{row}": None for row in range(3, 10)}), clinic())
    assert plan.routes[0].breaks == ()
    assert not shiftroute.check(clinic(), plan).violations


@pytest.mark.parametrize(
    ("cells", "fault"),
    [({"A3": "lorry"}, 'A3: unknown vehicle "lorry"'), ({"D5": "out"}, "D5: a break has no")],
)
def test_a_plans_fault_is_named_with_its_cell(tmp_path, cells, fault):
    with pytest.raises(shiftroute.InputError, match=fault):
        shiftroute.read_plan(plan_book(tmp_path, **cells), clinic())


def test_an_earlier_plan_has_not_declined_a_new_request(tmp_path):
    later = clinic({"requests": [*clinic().model_dump()["requests"], ride("new", "home", "farm", 900)]})
    assert read_earlier_plan(plan_book(tmp_path), later).declined == ("spare",)
