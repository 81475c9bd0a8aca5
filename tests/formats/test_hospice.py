"""The hospice format, on a week typed here."""

import pytest

import shiftroute
from shiftroute.errors import InputError
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.whole_costs import has_whole_costs
from tests.support.weeks import agency, solved, stops_of

# Two aides, of whom the second is frozen. Slots: an existing patient of each, two new ones, and an empty one.
TRAVEL = "\n".join(" ".join(str(2 * (a != b)) for b in range(9)) for a in range(9))
WEEK = f"""nPatients 9
nNurses 2
nDays 5
nurseAvail
2 1
patAvail
1 1 2 2 0
release
48 48 48 48 72 48 48 48 48
deadline
102 102 72 72 102 60 72 102 102
duration
0 0 12 6 9 12 6 0 0
dayReq
5 5 2 5 3 5 5 5 5
code
0 0 0 0 1 0 0 0 0
nurseType
1 1
maxWeekly
55 240
base
1 8 2 9
travelTime
{TRAVEL}
preAssignNurse
1 2 0 0 0
preAssignDays
1 0 1 0 0
{"1 1 1 1 1 " * 4}
preAssignWindows
{"48 60 " * 5}
"""


def read(tmp_path, text):
    (tmp_path / "week.txt").write_text(text)
    return shiftroute.read(tmp_path / "week.txt")


def test_patients_keep_one_aide_and_one_time_within_the_aides_hours(tmp_path):
    result = solved(read(tmp_path, WEEK))
    assert (result.objective, result.plan.unassigned) == (1, ("4",))
    first, then = {}, {}
    for worker, day, visit, start in stops_of(result.plan):
        assert worker == "1"
        {"1": first, "3": then}[visit][day] = start
    assert (first, then) == ({0: 58, 2: 58}, {0: 72, 2: 72, 4: 72})
    assert not [note for note in result.notes if note.startswith("warning")]


def test_one_unit_less_leaves_no_room(tmp_path):
    assert solved(read(tmp_path, WEEK.replace("55 240", "54 240"))).objective == 2


@pytest.mark.parametrize(("priority", "is_whole"), [(1, True), (1.5, False)])
def test_a_bound_is_rounded_up_only_where_costs_are_whole(priority, is_whole, tmp_path):
    week = read(tmp_path, WEEK)
    visits = tuple(each.model_copy(update={"priority": priority}) for each in week.visits)
    assert has_whole_costs(InstanceArrays(week.model_copy(update={"visits": visits}))) == is_whole
    assert not has_whole_costs(InstanceArrays(agency(weights={"unassigned": 1000})))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 1 2 2 0", "1 1 2 3 0", "line 6: the section patAvail holds 3"),
        ("1 2 0 0 0", "0 2 0 0 0", "the existing patient 1 has no aide"),
        ("1 8 2 9", "1 8 2", "the section base has 3 values"),
    ],
)
def test_a_damaged_file_is_refused(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, WEEK.replace(old, new))
