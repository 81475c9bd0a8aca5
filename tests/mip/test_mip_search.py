"""The methods on any MIP, from Python, the command line and studies."""

import json
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pytest

import shiftroute
from shiftroute.matheuristics.general import first_solution
from shiftroute.matheuristics.general.parameters import BuiltIn
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from tests.support.days import run
from tests.support.mips import (
    PLANT_LP,
    PLANT_MPS,
    PLANT_OPTIMUM,
    PLANT_VALUES,
    all_to_the_first_agent,
    assignment,
    instance_of,
    random_program,
    valid_points,
)
from tests.support.studies import runs_in

JOBS = instance_of(assignment())
MODELS = """
import pyomo.environ as pyo

def knapsack(room: int = 7):
    model = pyo.ConcreteModel()
    model.take = pyo.Var(["a b", "c", "d"], domain=pyo.Binary)
    model.room = pyo.Constraint(expr=sum(w * x for w, x in zip((3, 4, 5), model.take.values())) <= room)
    worth = sum(v * x for v, x in zip((4, 5, 8), model.take.values()))
    model.value = pyo.Objective(expr=worth, sense=pyo.maximize)
    return model

def nothing(instance, run):
    return {"values": {}}
"""


def by_repairs(iterations, method="lns-mip", instance=JOBS, **more):
    parameters = {"proof_share": 0} | more.pop("parameters", {})
    arguments = {"start": all_to_the_first_agent(), "threads": 1} | more
    return shiftroute.solve(instance, method, iterations=iterations, parameters=parameters, **arguments)


@cache
def optimum_of_jobs():
    return shiftroute.solve(JOBS, "exact").objective


@pytest.mark.parametrize("seed", range(24))
def test_every_method_meets_brute_force_in_either_sense(seed):
    program, sense = random_program(seed), ("min", "max")[seed % 2]
    method, solver = ("auto", "exact", "vns-mip")[seed % 3], "cp-sat" if seed % 4 == 3 else "highs"
    result = shiftroute.solve(instance_of(program, sense), method, threads=1 + seed // 12, solver=solver)
    if len(points := valid_points(program)):
        best = (1 if sense == "min" else -1) * min(map(program.value, points))
        assert (result.status, result.sense, result.objective, result.bound) == (
            "optimal",
            sense,
            best,
            pytest.approx(best),
        )
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize("name", get_args(BuiltIn))
def test_each_neighbourhood_improves_a_poor_start_and_proves_nothing_false(name):
    names = [name, "support"] if name == "crossover" else [name]  # it needs a second solution
    result = by_repairs(2, parameters={"neighbourhoods": names[::-1], "cp_sat": False})
    assert result.operators.keys() == {*names, "start"}
    assert result.operators[name].gain > 0
    assert result.bound <= optimum_of_jobs() + 1e-6 <= result.objective + 2e-6


@pytest.mark.parametrize("method", ["lns-mip", "vns-mip"])
def test_a_counted_run_repeats_and_its_operators_account_for_every_call_and_gain(method):
    instance = instance_of(assignment(agents=8, jobs=60))
    result, again = (by_repairs(8, method, instance, parameters={"repair_nodes": 5}) for _ in range(2))
    assert result.plan == again.plan
    uses = [use for name, use in result.operators.items() if name not in ("start", "mended start")]
    assert sum(use.calls for use in uses) == 8
    assert all(0 <= use.failures <= use.calls and use.seconds > 0 for use in uses)
    assert sum(use.gain for use in uses) == pytest.approx(result.trace[0].objective - result.objective)


def test_feasibility_jump_gives_the_first_solution():
    result = by_repairs(0, start=None)
    assert next(each.operator for each in result.trace if each.objective is not None) == "feasibility jump"


def test_elastic_repair_mends_a_start_that_breaks_rows_everywhere(monkeypatch):
    monkeypatch.setattr(first_solution, "_MOST_RELEASED", 0)
    result = by_repairs(0, start={"values": {f"x{column}": 1 for column in range(48)}})
    assert result.trace[0].operator == "mended start"
    assert shiftroute.check(JOBS, result).feasible


def test_a_user_s_operators_name_columns_and_only_valid_plans_are_taken():
    def first_job(instance, plan, size, rng):
        return [f"x{24 * agent}" for agent in range(5)]

    def to_the_last(instance, plan, parts, rng):
        overtime = {"x120": plan.values["x120"] - instance.program.matrix[24, 0]}
        return {"values": plan.values | dict.fromkeys(parts, 0) | {parts[-1]: 1} | overtime}

    def careless(instance, plan, parts, rng):
        return {"values": {}}

    result = by_repairs(2, destroy=first_job, repair=[to_the_last, careless])
    assert (result.plan.values["x96"], result.trace[-1].operator) == (1, "first_job+to_the_last")
    assert result.operators["first_job+careless"].failures == 1
    assert any("a plan of careless was refused: the row" in note for note in result.notes)


@pytest.mark.parametrize(
    ("solver", "option"), [("highs", "no_such_option=1"), ("cp-sat", "no_such_option=1")]
)
def test_solver_options_reach_the_solver(solver, option):
    with pytest.raises(shiftroute.InputError, match=r"solver_options: .*no_such_option"):
        by_repairs(1, solver=solver, parameters={"solver_options": option})


def test_an_option_that_loosens_a_repair_gives_no_bound():
    result = by_repairs(1, parameters={"solver_options": {"mip_rel_gap": 0.9}, "neighbourhoods": "rins"})
    assert result.bound_source == "lp"


def test_a_result_says_that_an_operator_was_never_called_and_why_cp_sat_left_a_gap():
    def idle(instance, plan, size, rng):
        return []

    notes = " ".join(by_repairs(0, destroy=idle, solver="cp-sat").notes)
    assert "idle was never called" in notes
    assert "CP-SAT proves a bound only" in notes


def test_an_unbounded_model_is_refused():
    program = assignment()
    unbounded = replace(program, cost=-program.cost, upper=np.where(program.whole, 1, np.inf))
    for threads in (1, 2):
        with pytest.raises(shiftroute.InputError, match="can improve without end"):
            shiftroute.solve(instance_of(unbounded), threads=threads)


def test_a_solver_s_bound_that_a_valid_solution_beats_is_withdrawn():
    incumbent = Incumbent(Budget(), withdraws_bounds=True)
    incumbent.prove(10.0, "mip")
    incumbent.offer(type("Point", (), {"cost": 9.0, "feasible": True})(), "repair")
    incumbent.prove(8.0, "mip")
    assert (incumbent.objective, incumbent.bound, len(incumbent.notes)) == (9.0, None, 1)


def test_a_file_is_solved_exported_checked_and_bounded(tmp_path):
    (model := tmp_path / "plant.mps").write_text(PLANT_MPS)
    result = json.loads(run("solve", model, "--json", "--export", tmp_path / "plant.sol").stdout)
    assert (result["status"], result["objective"], result["plan"]) == (
        "optimal",
        PLANT_OPTIMUM,
        {"values": PLANT_VALUES},
    )
    assert "The plan is valid" in run("check", model, tmp_path / "plant.sol").stdout
    assert shiftroute.bound(shiftroute.read(model), plan={"values": {"chairs": 1}}).gap == pytest.approx(
        10.75 / 15
    )
    refused = run("solve", model, "--out", model)
    assert (refused.returncode, model.read_text()) == (2, PLANT_MPS)


@pytest.mark.slow
def test_a_study_takes_files_and_pyomo_models_of_either_sense(tmp_path):
    (tmp_path / "mine.py").write_text(MODELS)
    (tmp_path / "files").mkdir()
    (tmp_path / "files" / "least.lp").write_text(PLANT_LP.replace("Maximize", "Minimize"))
    instances = [
        {"files": str(tmp_path / "files")},
        {"model": f"{tmp_path}/mine.py:knapsack", "options": {"room": [7, 8]}},
    ]
    study = {
        "instances": instances,
        "methods": [{"method": ["auto", f"{tmp_path}/mine.py:nothing"]}],
        "time_limit": 20,
    }
    shiftroute.bench(study, out := tmp_path / "out")
    runs = {
        (each["instance"], each["method"]): (float(each["objective"]), float(each["gap_to_best"]))
        for each in runs_in(out)
    }
    assert runs["knapsack room=7", "auto"] == (9, 0)
    assert runs["knapsack room=8", "nothing"] == (0, 1)
    assert runs["least", "nothing"] == (10, pytest.approx(7 / 3))
    assert (
        "| Method | Operator | Calls | Seconds | Failures | Objective gained |"
        in (out / "tables.md").read_text()
    )
    two_columns = (out / "tables-two-column.tex").read_text()
    assert "longtable" not in two_columns
    assert two_columns.count(r"\begin{table") == (out / "tables.tex").read_text().count(r"\begin{longtable}")
    figures = sorted((out / "figures").iterdir())
    assert len(figures) == (out / "report.html").read_text().count("<svg")
    assert all(
        each.read_bytes().startswith(b"%PDF") and b"/Type3" not in each.read_bytes() for each in figures
    )
