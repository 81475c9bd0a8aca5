"""Exported models have the same optimum in HiGHS, CBC and GLPK."""

import subprocess

import highspy
import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.models.export import write_model
from tests.support.solvers import CBC, GLPK, INSTANCE_AND_OPTIMUM

pytestmark = [
    pytest.mark.parametrize("solver", ["highs", CBC, GLPK]),
    pytest.mark.parametrize("kind", ["lp", "mps"]),
]


def optimum_of(path, solver):
    """As a user gets it, with no option about the sense. None if there is none."""
    answer = path.with_suffix(".txt")
    if solver == "highs":
        highs = highspy.Highs()
        highs.silent()
        for option, value in {"threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
            highs.setOptionValue(option, value)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        highs.run()
        return (
            highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
        )
    if solver == "cbc":
        subprocess.run(["cbc", path, "solve", "solution", answer], check=True, capture_output=True)
        status = answer.read_text().splitlines()[0].split()
        return float(status[-1]) if status[0] == "Optimal" else None
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(["glpsol", form, path, "--write", answer], check=True, capture_output=True)
    status = next(line for line in answer.read_text().splitlines() if line.startswith("s ")).split()
    return float(status[-1]) if status[4:-1] in (["o"], ["f", "f"]) else None


@pytest.mark.parametrize(
    ("problem", "seed"),
    [*((problem, seed) for problem in INSTANCE_AND_OPTIMUM for seed in (1, 2)), ("patterns", 10)],
)
def test_every_problem_s_export_meets_brute_force(problem, seed, solver, kind, tmp_path):
    instance, optimum = INSTANCE_AND_OPTIMUM[problem](seed)
    shiftroute.write(instance, path := tmp_path / f"model.{kind}")
    is_negated = kind == "mps" and problem in ("tasks", "patterns")
    assert ("NEGATED" in path.read_text().splitlines()[0]) == is_negated
    assert optimum_of(path, solver) == pytest.approx(-optimum if is_negated else optimum, abs=1e-5)


def test_constants_ranges_and_every_kind_of_bound_are_read_alike(solver, kind, tmp_path):
    model = pyo.ConcreteModel()
    model.many = pyo.Var(within=pyo.NonNegativeIntegers)
    model.debt = pyo.Var(within=pyo.Integers, bounds=(-7, -2))
    model.free, model.below = pyo.Var(), pyo.Var(bounds=(None, -1))
    model.off = pyo.Var(within=pyo.Binary, bounds=(0, 0))
    model.on = pyo.Var([-1, 1], within=pyo.Binary, bounds=(1, 1))
    model.unused = pyo.Var(within=pyo.Binary)
    model.between = pyo.Constraint(expr=(2.5, model.many, 40.5))
    model.floor = pyo.Constraint(expr=(-3, model.free, 8))
    model.empty = pyo.Constraint(expr=0 * model.free <= 1)
    gains = model.many + model.below + 1000 * model.off
    model.cost = pyo.Objective(expr=100 - gains + model.debt + model.free + 500 * sum(model.on.values()))
    write_model(model, path := tmp_path / f"model.{kind}", kind)
    assert optimum_of(path, solver) == pytest.approx(100 - 39 - 7 - 3 + 1000)
