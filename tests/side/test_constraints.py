"""Side constraints as a user meets them: keys, errors, messages, commands, what-if and studies."""

import json
import math
import textwrap

import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute import InputError
from tests.support.days import STREET_ROUNDS, plan_of, run, street, street_file
from tests.support.side_rules import case, taken_in
from tests.support.studies import runs_in, write_study
from tests.support.tiers import seeds
from tests.support.wards import grid, ward

HEAD = (
    "import pyomo.environ as pyo\nimport shiftroute\n\ndef rules(instance, model):\n    x = model.assigned\n"
)
AIDE_WASHES = (
    "model.wash = pyo.Constraint(expr=x['aide', 'wash', '1'] == 1)\nmodel.extra_cost = 7\nprint('hello')"
)
BOTH_WANTED = {"demand": [{"day": 0, "shift": "day", "people": 2}]}


def written(folder, body):
    """Its first line is the file's sixth."""
    (path := folder / "rules.py").write_text(HEAD + textwrap.indent(body, "    ") + "\n")
    return f"{path}:rules"


def solved(instance, constraints, method="auto", **arguments):
    return shiftroute.solve(instance, method, iterations=500, threads=1, constraints=constraints, **arguments)


def apart(instance, model):
    x = model.assigned
    model.apart = pyo.Constraint([0, 1], rule=lambda _, day: x["ann", day, "day"] + x["bob", day, "day"] <= 1)


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("x['anne', 0, 'day']", 6, 'unknown employee "anne"; did you mean "ann"?'),
        ("x['ann', 14, 'day']", 6, "there is no day 14; use one from 0 to 13"),
        ("x['ann', -1, 'day']", 6, "there is no day -1"),
        ("x['ann', 0]", 6, "write assigned[employee, day, shift]"),
        ("x['ann', 0, instance.shifts[0]]", 6, "give its .id"),
        ("model.c = pyo.Constraint([0], rule=lambda _, d: x['cy', d, 'day'] <= 0)", 6, "unknown employee"),
        ("x['anne', :, 'day']", 6, "unknown employee"),
        ("x[..., 'night']", 6, "unknown shift"),
        ("x[instance.employees[0], 0, 'day']", 6, "give its .id"),
        ("model.extra_cost = pyo.Expression([0, 1], rule=lambda _, d: d)", 6, "is indexed"),
        ("model.extra_cost += 1", 6, "start with model.extra_cost = 0"),
        ("a = 1\nb = a / 0", 7, "ZeroDivisionError"),
        ("raise SystemExit(3)", 6, "SystemExit"),
        ("max(x['ann', 0, 'day'], x['bob', 0, 'day'])", 6, "use shiftroute.maximum"),
        (
            "model.c = pyo.ConstraintList()\nmodel.c.add(x['ann', 0, 'day'] <= 1)\n"
            "model.c.add(x['ann', 0, 'day'] * x['bob', 0, 'day'] <= 0)\nmodel.c.add(x['ann', 1, 'day'] <= 1)",
            8,
            "c[2] is not linear",
        ),
        ("a = x['ann', 0, 'day']\nmodel.extra_cost = abs(a - 1)\nb = 0", 7, "extra_cost is not linear"),
        (
            "for _ in 1, 2:\n  model.c = pyo.Constraint(expr=x['ann', 0, 'day'] <= 0)",
            7,
            "model.c exists already",
        ),
        ("model.goal = pyo.Objective(expr=x['ann', 0, 'day'])", 6, "set model.extra_cost"),
        ("model.y = pyo.Var()\nmodel.extra_cost = model.y", 7, "no lower limit"),
        (
            "model.extra_cost = -shiftroute.maximum(model, x['ann', :, 'day'])",
            6,
            "pushes a maximum the wrong way",
        ),
        (
            "low = shiftroute.minimum(model, x['ann', :, 'day'])\nmodel.c = pyo.Constraint(expr=low <= 0)",
            7,
            "wrong",
        ),
        ("shiftroute.any_of(model, [x['ann', 0, 'day'] + 0.5])", 6, "may not be whole"),
        ("model.c = x['ann', 0, 'day'] <= 0", 6, "write pyo.Constraint"),
        ("shiftroute.soft_limit(model, sum([]) >= 1)", 6, "a sum is empty"),
        ("shiftroute.soft_limit(model, x['ann', 0, 'day'] <= 0, -1)", 6, "use a number from 0"),
        ("return x['ann', 0, 'day'] <= 0", 4, "returns a value"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, body, line, words):
    with pytest.raises(InputError) as caught:
        shiftroute.check(ward(), grid(), constraints=written(tmp_path, body))
    assert f"rules.py: line {line}: " in str(caught.value)
    assert words in str(caught.value)


def test_other_problems_and_methods_refuse():
    with pytest.raises(InputError, match="build_model"):
        solved(shiftroute.generate("darp", "tiny"), apart)
    with pytest.raises(InputError, match="greedy takes no constraints"):
        solved(ward(), apart, "greedy")


def test_heuristic_names_what_it_cannot_choose():
    def later(instance, model):
        model.extra_cost = -model.start["wash", 1]

    with pytest.raises(InputError, match=r"cannot choose start\[wash,.?1.?\].*auto"):
        solved(street(), later, "heuristic")


@pytest.mark.parametrize("name", ["side-rows", "retiming"])
def test_a_neighbourhood_for_side_rows_mends_a_plan_alone(name):
    def late_wash(instance, model):
        model.late = pyo.Constraint(expr=model.start["wash", 1] + model.start["lift", 1] >= 175)

    parameters = {"neighbourhoods": name, "compiled_share": 0, "initial": "construction", "polish": False}
    result = shiftroute.solve(
        street(), "lns-mip", iterations=3, threads=1, parameters=parameters, constraints=late_wash
    )
    assert next(event.operator for event in result.trace if event.objective is not None) == name


def test_dates_slices_fixing_and_impossible_assignments():
    def rules(instance, model):
        model.assigned["bob", "2027-01-06", "late"].fix(1)
        model.off = pyo.Constraint(expr=model.assigned["ann", 0, "day"] <= 0)
        model.three = pyo.Constraint(expr=sum(model.assigned["ann", :, "day"]) == 3)
        assert len(list(model.assigned[:, "2027-01-06", "day"])) == 2
        assert len(model.assigned) == len(list(model.assigned)) == 2 * 14 * 2

    taken = taken_in(solved(ward({"days_off": [0]}, start="2027-01-04"), rules).plan)
    assert ("bob", 2, "late") in taken
    assert sum(name == "ann" and shift == "day" for name, _, shift in taken) == 3


def test_a_day_without_visits_still_chooses_the_variables():
    def rules(instance, model):
        model.pick = pyo.Var([2, 3], within=pyo.Binary)
        model.one = pyo.Constraint(expr=sum(model.pick[:]) + sum(model.assigned["aide", :, :]) >= 1)
        model.extra_cost = 2 * model.pick[2] + 3 * model.pick[3]

    assert solved(street({"visits": []}), rules).objective == 2


def test_check_names_each_broken_constraint():
    verdict = shiftroute.check(ward(), grid(ann="DDD", bob="DDD"), constraints=apart)
    assert [each.rule for each in verdict.violations] == ["apart[0]", "apart[1]"]
    assert (
        "assigned[ann,0,day] + assigned[bob,0,day] <= 1, which is missed by 1"
        in verdict.violations[0].message
    )


def test_a_reason_names_the_constraint():
    result = solved(instance := ward(**BOTH_WANTED), apart)
    for (reason,) in (result.reasons, shiftroute.explain(instance, result, constraints=apart).reasons):
        assert (reason.cause, reason.rule) == ("constraints", "apart[0]")

    def nobody_washes(instance, model):
        model.dry = pyo.Constraint(expr=sum(model.assigned[:, "wash", "1"]) == 0)

    (reason,) = solved(street(), nobody_washes).reasons
    assert (reason.cause, reason.rule) == ("constraints", "dry")


def both_work(instance, model):
    apart(instance, model)
    model.both = pyo.Constraint(expr=sum(model.assigned[:, 1, "day"]) == 2)


def ann_works_a_week(instance, model):
    apart(instance, model)
    model.week = pyo.Constraint(expr=sum(model.assigned["ann", day, "day"] for day in range(7)) == 7)


def one_carer_lifts(instance, model):
    model.alone = pyo.Constraint(
        expr=model.assigned["nurse", "lift", 1] + model.assigned["nurse", "lift", 2] == 2
    )


@pytest.mark.parametrize(
    ("instance", "rules", "conflict"),
    [
        (ward(), both_work, {"apart[1]", "both"}),
        (ward({"days_off": [3]}), ann_works_a_week, {"week", "days_off"}),
        (ward({"max_work_run": 5}), ann_works_a_week, {"week", "instance"}),
        (street(), one_carer_lifts, {"alone", "instance"}),
    ],
)
def test_a_conflict_names_the_constraints(instance, rules, conflict):
    result, explained = solved(instance, rules), shiftroute.explain(instance, constraints=rules)
    assert (result.status, explained.infeasible) == ("infeasible", True)
    assert {each.rule for each in result.conflict} == {each.rule for each in explained.conflict} == conflict


@pytest.mark.parametrize("problem", ["homecare", "roster"])
@seeds(2, of=12)
def test_the_whole_model_has_the_same_optimum(problem, seed):
    instance, rules, optimum = case(problem, seed)
    formulation = shiftroute.build_model(instance, constraints=rules)
    result = shiftroute.solve_model(formulation.model, iterations=200, threads=1)
    assert (math.inf if result.objective is None else result.objective) == pytest.approx(optimum, abs=2e-3)


def test_the_bound_of_a_given_plan_counts_its_extra_cost(tmp_path):
    rules = written(tmp_path, "model.extra_cost = 40 * x['nurse', 'wash', '1'] - 1e6")
    proof = shiftroute.bound(street(), plan=plan_of(STREET_ROUNDS), constraints=rules)
    assert proof.objective - proof.bound == pytest.approx(40, abs=0.01)
    assert proof.bound < 0


def test_a_scenario_may_remove_a_visit_that_the_rules_name():
    def each_costs_five(instance, model):
        model.extra_cost = 5 * sum(
            model.assigned[who, visit, 1] for who in ("nurse", "aide") for visit in ("wash", "lift")
        )

        model.early = pyo.Constraint(["wash", "lift"], rule=lambda _, visit: model.start[visit, 1] >= 0)
        model.staffed = pyo.Constraint(expr=sum(model.assigned[:, "wash", 1]) <= 1)

    scenarios = [{"name": "quiet", "demand": 0.5}]
    outcomes = shiftroute.what_if(street(), scenarios, iterations=300, threads=1, constraints=each_costs_five)
    assert [each.result.terms["extra_cost"] for each in outcomes] == [10, 5]


def test_the_commands_take_constraints(tmp_path):
    file, out, flag = (
        street_file(tmp_path),
        tmp_path / "plan.json",
        ("--constraints", written(tmp_path, AIDE_WASHES)),
    )
    result = json.loads(
        run("solve", file, *flag, "--out", out, "--report", tmp_path / "p.html", "--json").stdout
    )
    assert (result["status"], result["terms"]["extra_cost"], result["settings"]["constraints"]) == (
        "optimal",
        7,
        "rules",
    )
    assert "extra_cost" in (page := (tmp_path / "p.html").read_text()) and "has changed" not in page
    assert json.loads(run("check", file, out, *flag, "--json").stdout)["objective"] == result["objective"]
    assert "rules" in run("check", file, out).stderr

    refused = run("solve", file, "--constraints", written(tmp_path, "x['aid', 'wash', '1']"))
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "line 6" in refused.stderr and "Traceback" not in refused.stderr


def test_a_study_runs_again_when_its_constraints_change(tmp_path):
    study, costs = write_study(tmp_path, "iterations = 300\nconstraints = 'rules.py:rules'"), []
    for cost in (7, -9):
        written(tmp_path, f"model.extra_cost = {cost}")
        shiftroute.bench(study, tmp_path / "out")
        ((row),) = runs_in(tmp_path / "out")
        costs.append((row["outcome"], float(row["objective"])))
    assert costs == [("finished", costs[0][1]), ("finished", pytest.approx(costs[0][1] - 16))]
    written(tmp_path, "x['aid', 'wash', '1']")
    with pytest.raises(InputError, match="line 6"):
        shiftroute.bench(study, tmp_path / "out")
