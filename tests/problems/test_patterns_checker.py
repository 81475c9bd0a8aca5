import numpy as np
import pytest

import shiftroute
from shiftroute.problems.patterns.checker import most_shifts
from shiftroute.problems.patterns.demand import people_wanted
from tests.support.regions import OFF, plan_of, valley

AS_NOW = {"ann": ("mondays", 0), "bob": ("rota", 0)}


def verdict_of(changes=None, **lines):
    return shiftroute.check(valley(changes), plan_of(**AS_NOW | lines))


def test_the_four_fitnesses_of_a_plan_worked_out_by_hand():
    # Demand is 8 hours in 6 cells. Ann halves two of them, and Bob's night fills two on the second Monday.
    verdict = verdict_of(ann=("mondays", 0, (7, "day", "fibre")))
    # The busiest option is the rota from week 2, with 3 shifts, and both may have it.
    assert verdict.fitness == pytest.approx(
        {"demand": 4 / 8, "listed_skills": 1, "skill_ranks": 1 - 0.5 / 6, "evenness": 1 - (2 / 4 + 2) / 6}
    )
    assert verdict.objective == pytest.approx(np.mean(list(verdict.fitness.values())))
    assert verdict.figures["deviation"] == pytest.approx(np.std([0.5, 0.5, 0, 0, 1, 1]))


def test_an_unlisted_skill_costs_a_whole_shift_under_both_rules():
    fitness = verdict_of(ann=("mondays", 0, (7, "day", "power"))).fitness
    assert fitness["listed_skills"] == fitness["skill_ranks"] == pytest.approx(5 / 6)


def test_only_the_ratios_of_the_weights_count():
    weights = {"demand": 30, "listed_skills": 10, "skill_ranks": 0, "evenness": 0}
    assert verdict_of({"weights": weights}).objective == pytest.approx(0.75 * 0.5 + 0.25)


def test_figures_set_the_plan_beside_the_current_roster():
    # From its second week, the rota's night falls outside the horizon.
    figures = verdict_of(bob=("rota", 1)).figures
    assert (figures["current_met_hours"], figures["current_unmet_hours"]) == (4, 4)
    assert (figures["met_hours"], figures["unmet_hours"]) == (2, 6)
    assert (figures["pattern_changes"], figures["week_changes"]) == (0, 1)
    assert figures["current_objective"] == verdict_of().objective


def test_more_people_than_wanted_meet_no_more_demand():
    assert verdict_of({"demand.0.people": [0.25, 0]}).figures["met_hours"] == 2.25


def test_without_demand_or_shifts_every_fitness_is_1():
    idle = {"demand": [], "patterns.0.weeks": [OFF], "patterns.1.weeks": [OFF]}
    assert verdict_of(idle).objective == 1


@pytest.mark.parametrize(("preferred_only", "expected"), [(True, 2 + 3), (False, 3 + 3)])
def test_n_counts_only_the_options_that_preferences_allow(preferred_only, expected):
    changes = {"employees.0.preferred_patterns": [], "rules": {"preferred_only": preferred_only}}
    assert most_shifts(valley(changes)) == expected


@pytest.mark.parametrize(
    ("rules", "lines", "broken"),
    [
        ({}, {"bob": ("mondays", 0)}, ["preferred_only"]),
        ({"preferred_only": False}, {"bob": ("mondays", 0)}, []),
        ({"max_pattern_changes": 0}, {"ann": ("rota", 0)}, ["pattern_changes"]),
        ({"max_pattern_changes": 0}, {"bob": ("rota", 2)}, []),
        ({"max_week_changes": 0}, {"ann": ("rota", 0)}, []),
        ({"max_week_changes": 1}, {"ann": ("rota", 1), "bob": ("rota", 2)}, ["week_changes"]),
        ({"max_week_changes": 1, "max_pattern_changes": 1}, {"ann": ("rota", 1)}, []),
        ({}, {"ann": ("mondays", 0, (1, "day", "fibre"))}, ["duties"]),
        ({}, {"ann": ("mondays", 0, (0, "day", "fibre"), (0, "day", "copper"))}, ["duties"]),
    ],
)
def test_each_hard_rule_is_reported_under_its_name(rules, lines, broken):
    assert [each.rule for each in verdict_of({"rules": rules}, **lines).violations] == broken


def test_everybody_needs_exactly_one_pattern():
    twice = {"assignments": plan_of(ann=AS_NOW["ann"]).assignments * 2}
    messages = [each.message for each in shiftroute.check(valley(), twice).violations]
    assert messages == [
        '"ann" has 2 patterns, and needs exactly one',
        '"bob" has 0 patterns, and needs exactly one',
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (("rotor", 0), r'assignments\[1\].pattern: unknown pattern "rotor"; did you mean "rota"'),
        (("rota", 3), r"assignments\[1\].start_week: 3 is outside .* use 0 to 2"),
        (("rota", 0, (6, "night", "fiber")), r'duties\[0\].skill: unknown skill "fiber"'),
    ],
)
def test_a_plan_with_an_unknown_name_or_week_is_bad_input(line, message):
    with pytest.raises(shiftroute.InputError, match=message):
        verdict_of(bob=line)


def test_a_narrower_row_of_demand_overrides_only_its_own_hours():
    rows = [
        {"skill": "power", "day": "2027-01-11", "start": "09:00", "people": 0},
        {"skill": "power", "day": "Monday", "start": "09:00", "end": "11:00", "people": 2},
        {"skill": "power", "start": "08:00", "people": [1, 1]},
    ]
    instance = valley({"start": "4 Jan 2027", "demand": rows})
    wanted = people_wanted(instance.demand, instance.horizon)
    by_day = [[wanted.get((24 * day + hour, "power"), 0) for hour in (8, 9, 10)] for day in (0, 1, 7)]
    assert by_day == [[1, 2, 2], [1, 1, 0], [1, 0, 2]]


@pytest.mark.parametrize("rest", [None, "", "-", " OFF ", [], ["off"]])
def test_a_rest_day_has_several_spellings(rest):
    assert valley({"patterns.0.weeks.0.3": rest}) == valley()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"employees.1.pattern": "rotas"}, 'employees[1] ("bob").pattern: unknown pattern "rotas"'),
        ({"employees.0.preferred_patterns": ["x"]}, '("ann").preferred_patterns: unknown pattern "x"'),
        ({"employees.1.start_week": 3}, '("bob").start_week: 3 is outside the pattern "rota"'),
        ({"employees.1.start_week": -1}, "weeks count from 0; use 0 to 2"),
        ({"employees.1.skills": ["fibre", "fibre"]}, "is repeated"),
        ({"employees.1.skills": ["Fibre"]}, 'did you mean "fibre"'),
        (
            {"patterns.0.weeks.0.0": ["late", "day"]},
            'weeks[0][0]: "late" starts at 10:00, and overlaps "day"',
        ),
        ({"patterns.0.weeks.0.0": ["day", "day"]}, "overlaps"),
        (
            {"shifts.2.end": "09:00", "patterns.0.weeks.0.6": "night"},
            '("mondays").weeks[0][0]: "day" starts at 08:00, and overlaps "night" of Sunday in week 0',
        ),
        ({"patterns.1.weeks.2.1": "lat"}, '("rota").weeks[2][1]: unknown shift "lat"'),
        ({"patterns.0.weeks": [["day"] * 5]}, "list seven days from Monday"),
        ({"patterns.0.weeks": OFF}, "put it in another [ ]"),
        ({"shifts.0.end": "08:00"}, 'for 24 hours, end at "08:00+1"'),
        ({"shifts.0.start": "08:30"}, "is not on the hour"),
        ({"shifts.0.start": 8}, 'write "08:00"'),
        ({"shifts.0.id": "Off"}, "means a rest day"),
        ({"shifts.0.end": "09:00+1"}, "25 hours after the start"),
        ({"start": "2027-01-06"}, 'is a Wednesday, and patterns start on a Monday; the next is "2027-01-11"'),
        ({"demand.0.day": 14}, "outside the roster"),
        ({"demand.0.end": "11:00"}, "has 2 numbers for 3 hours"),
        ({"demand.0.people": -1}, "too small"),
        ({"demand.0.skill": "fibre", "demand.0.day": "mon", "demand.0.start": "01:00"}, "as item 0 does"),
        ({"demand.1.people": 100_000, "demand.1.day": None, "weeks": 53}, "the limit is 10,000,000"),
        ({"weights": dict.fromkeys(["demand", "listed_skills", "skill_ranks", "evenness"], 0)}, "all are 0"),
    ],
)
def test_a_fault_in_an_instance_is_named_with_its_place(changes, message):
    with pytest.raises(shiftroute.InputError) as raised:
        valley(changes)
    assert message in str(raised.value)


def test_shifts_that_touch_do_not_overlap():
    instance = valley({"shifts.1.start": "12:00", "patterns.0.weeks.0.0": ["late", "day"]})
    assert most_shifts(instance) == 4 + 3


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"shifts.0.end": "5:00"}, 'over 16 hours: the times of shift "day" (08:00 to 05:00+1)'),
        ({f"employees.{index}.preferred_patterns": [] for index in (0, 1)}, "no pattern can change"),
    ],
)
def test_a_likely_slip_gets_a_warning(changes, doubt):
    assert not valley().warnings()
    (warning,) = valley(changes).warnings()
    assert doubt in warning


def test_too_many_preferred_options_are_refused(monkeypatch):
    monkeypatch.setattr("shiftroute.problems.patterns.sizes.MAX_PREFERRED_OPTIONS", 0)
    with pytest.raises(shiftroute.InputError, match="list fewer"):
        valley()
