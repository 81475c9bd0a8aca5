"""A problem from outside the package: the example, and the mistakes that its author could make."""

import itertools
import json
import runpy
import shutil
import subprocess
import time
from datetime import date

import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

import shiftroute
from shiftroute import Formulation, InputError, Verdict, Violation
from shiftroute.api import user_code
from shiftroute.api.catalog import BUILT_IN_PROBLEMS, PROBLEMS
from shiftroute.api.problem_files import SOURCES, load_problem_file
from shiftroute.cli import options
from shiftroute.cli.main import app
from tests.support.bounds import assert_bounded
from tests.support.days import PROGRAM, ROOT, SAMPLES
from tests.support.studies import runs_in

EXAMPLE = ROOT / "examples" / "own_problem.py"
DAY = "TASKS\na 0 60 ann bob\nb 30 90 bob cy\nc 60 120 ann cy\nd 100 160 bob\n"
QUICK = {"iterations": 20, "threads": 1}


@pytest.fixture(autouse=True)
def only_built_in_problems_afterwards():
    yield
    SOURCES.clear()
    user_code._executed.cache_clear()
    for name in PROBLEMS.keys() - set(BUILT_IN_PROBLEMS):
        del PROBLEMS[name]


@pytest.fixture
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.txt").write_text(DAY)
    load_problem_file(str(EXAMPLE))
    return shiftroute.read("day.txt")


def command(*arguments):
    options.STARTED = time.monotonic()  # as in a new process
    return CliRunner().invoke(app, [*arguments, "--problem", str(EXAMPLE)])


class Knapsack(shiftroute.BaseInstance):
    problem = "knapsack"

    weights: list[int] = [5, 4, 3, 2]  # noqa: RUF012
    values: list[int] = [10, 7, 6, 1]  # noqa: RUF012
    capacity: int = 7
    horizon: int = 3
    holidays: frozenset[date] = frozenset()


class Packing(shiftroute.BasePlan):
    items: list[int]


def check(instance, plan):
    heavy = sum(instance.weights[each] for each in plan.items) > instance.capacity
    return Verdict(
        {"value": sum(instance.values[each] for each in plan.items)},
        violations=[Violation("fit", "heavy")] * heavy,
    )


def define(spare=0, sense=pyo.maximize, checker=check, **more):
    def formulate(instance, items=4):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(items), domain=pyo.Binary)
        model.fit = pyo.Constraint(
            expr=sum(instance.weights[i] * model.x[i] for i in model.x) <= instance.capacity + spare
        )
        model.value = pyo.Objective(expr=sum(instance.values[i] * model.x[i] for i in model.x), sense=sense)
        return Formulation(model, lambda: {"items": [i for i in model.x if model.x[i].value > 0.5]})

    shiftroute.define_problem(Knapsack, Packing, checker, **{"sense": "max", "model": formulate} | more)


def test_the_example_is_short():
    assert len(EXAMPLE.read_text().splitlines()) <= 200


@pytest.mark.parametrize("method", ["auto", "exact", "lns-mip", "vns-mip", "first-fit"])
def test_every_method_meets_brute_force_and_repeats(day, method):
    instance = shiftroute.generate("task-cover", "tiny", seed=2, options={"skill": 0.6})
    choices = itertools.product(*(task.workers for task in instance.tasks.values()))
    verdicts = (
        shiftroute.check(instance, {"worker_of": dict(zip(instance.tasks, each, strict=True))})
        for each in choices
    )
    optimum = min(each.objective for each in verdicts if each.feasible)
    result, again = (shiftroute.solve(instance, method, **QUICK) for _ in range(2))
    assert (result.objective, result.plan) == (optimum, again.plan)
    assert_bounded(result, optimum)
    assert result.status == ("feasible" if method == "first-fit" else "optimal")


def test_files_go_through_every_command(day):
    assert command("convert", "day.txt", "day.json").exit_code == 0
    assert shiftroute.read("day.json") == day
    assert (
        command(
            "solve", "day.json", "--method", "first-fit", "--iterations", "9", "--out", "plan.json"
        ).exit_code
        == 0
    )
    assert json.loads(command("check", "day.txt", "plan.json", "--json").stdout)["objective"] == 2
    assert json.loads(command("bound", "day.txt", "--plan", "plan.json", "--json").stdout)["gap"] == 0
    assert shiftroute.solve(day, "lns-mip", start="plan.json", **QUICK).trace[0].operator == "start"
    assert command("convert", "day.txt", "day.mps").exit_code == 0
    assert "thrift = 0.9" in command("methods", "task-cover").stdout
    assert json.loads(command("schema", "task-cover").stdout)["properties"]["problem"] == {
        "const": "task-cover"
    }


@pytest.mark.parametrize(
    "arguments",
    [
        "solve day.txt --report page.html",
        "solve day.txt --out plan.xlsx",
        "solve day.txt --start plan.json --pin a",
        "convert day.txt day.xlsx",
        "explain day.txt",
        f"what-if day.txt {SAMPLES / 'scenarios-v1.toml'}",
    ],
)
def test_a_planners_feature_is_refused_by_name(day, arguments):
    done = command(*arguments.split())
    assert (done.exit_code, "the problem task-cover has no" in done.stderr) == (2, True)


def test_a_reader_names_its_faults_and_leaves_other_formats_alone(day, tmp_path):
    (tmp_path / "day.txt").write_text(DAY + "e 50\n")
    with pytest.raises(InputError, match=r"day\.txt: the function read failed at its line"):
        shiftroute.read("day.txt")
    define(reader=lambda text: {"capacity": int(text)})
    assert shiftroute.read(SAMPLES / "cordeau.txt").problem == "darp"


def test_a_destroy_operator_names_groups(day):
    seen = []

    def busiest(instance, plan, size, rng):
        seen.append(plan)
        return list(plan.worker_of.values())[:size]

    instance = shiftroute.generate("task-cover", "small")
    start = shiftroute.solve(instance, "first-fit", parameters={"thrift": 0.3}, iterations=50)
    shiftroute.solve(
        instance,
        "lns-mip",
        start=start,
        destroy=busiest,
        parameters={"proof_share": 0},
        iterations=3,
        threads=1,
    )
    assert seen
    assert all(shiftroute.check(instance, plan).feasible for plan in seen)


def test_a_model_alone_is_enough_and_may_maximise(tmp_path):
    define()
    instance = Knapsack(holidays={date(2027, 1, 1), date(2027, 5, 1)})
    shiftroute.write(instance, tmp_path / "sack.json")
    assert shiftroute.read(tmp_path / "sack.json").fingerprint() == instance.fingerprint()
    result = shiftroute.solve(instance, **QUICK)
    assert (result.status, result.objective, result.bound) == ("optimal", 13, 13)
    assert shiftroute.solve(Knapsack(capacity=-1), **QUICK).status == "infeasible"


def test_auto_passes_on_the_first_methods_parameters():
    define(methods={"one": lambda instance, run, item: {"items": [item]}})
    assert shiftroute.solve(Knapsack(), parameters={"item": 3}, **QUICK).trace[0].objective == 1


def test_a_method_may_go_on_changing_its_plan_but_not_the_instance():
    def walk(instance, run):
        run.offer(plan := Packing(items=[0]))
        plan.items[0] = run.best.items[0] = 3

    define(methods={"walk": walk, "cheat": lambda instance, run: instance.weights.clear()})
    assert shiftroute.solve(Knapsack(), "walk").plan.items == [0]
    with pytest.raises(InputError, match="changed the instance"):
        shiftroute.solve(Knapsack(), "cheat")


def test_a_plan_has_no_gap_if_time_ends_before_any_bound():
    define()
    proof = shiftroute.bound(Knapsack(), 1e-9, plan={"items": [0]})
    assert (proof.objective, proof.bound, proof.gap) == (10, None, None)


def test_a_method_alone_is_enough():
    define(model=None, methods={"first": lambda instance, run: {"items": [0]}})
    result = shiftroute.solve(Knapsack())
    assert (result.status, result.objective, result.bound) == ("feasible", 10, None)
    with pytest.raises(InputError, match="has no bound"):
        shiftroute.bound(Knapsack())


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"spare": 2}, "allows a plan that breaks the rule fit"),
        ({"spare": -2}, "cuts off a valid plan"),
        ({"spare": -8}, "cuts off a valid plan"),
        ({"model": lambda _: Formulation(pyo.ConcreteModel(), lambda model: 0)}, "must be a function of"),
        ({"checker": lambda *_: Verdict({"value": float("nan")})}, "give finite numbers by name"),
        ({"checker": lambda *_: Verdict(3.0)}, "give finite numbers by name"),
        ({"checker": lambda *_: Verdict({}, violations=["heavy"])}, "list each as Violation"),
        ({"checker": lambda instance, _: instance.values[9]}, "may name what the instance lacks"),
        ({"sense": pyo.minimize}, "the model's sense is min"),
        ({"model": lambda instance: pyo.ConcreteModel()}, "must return shiftroute.Formulation"),
    ],
)
def test_a_model_that_contradicts_the_checker_proves_nothing(mistake, message):
    define(**mistake)
    with pytest.raises(InputError, match=message):
        shiftroute.solve(Knapsack(), "exact", start={"items": [1, 2]}, **QUICK)


@pytest.mark.parametrize(
    ("instance", "more", "message"),
    [
        (dict, {}, "must be a subclass of shiftroute.BaseInstance"),
        (shiftroute.BaseInstance, {}, "needs a name"),
        (type("Clash", (Knapsack,), {"problem": "roster", "__module__": __name__}), {}, "is built in"),
        (Knapsack, {}, "has no way to a plan"),
        (Knapsack, {"sense": "most"}, 'unknown sense "most"'),
        (Knapsack, {"methods": {"exact": check}, "model": check}, "the model gives the method exact"),
        (Knapsack, {"methods": [check]}, "give a dict by name"),
    ],
)
def test_a_faulty_definition_is_an_input_error(instance, more, message):
    with pytest.raises(InputError, match=message):
        shiftroute.define_problem(instance, Packing, check, **more)


@pytest.mark.slow
def test_the_example_study_runs_and_an_edit_of_the_problem_reruns_it(tmp_path):
    for name in ("own_problem.py", "own_problem.toml"):
        shutil.copy(EXAMPLE.with_name(name), tmp_path)

    def bench():
        subprocess.run(
            [*PROGRAM, "bench", "own_problem.toml", "--quick", "--out", "out"], cwd=tmp_path, check=True
        )
        return [(row["outcome"], row["status"], float(row["objective"])) for row in runs_in(tmp_path / "out")]

    before = bench()
    assert [each[:2] for each in before] == [("finished", "feasible"), ("finished", "optimal")]
    source = tmp_path / "own_problem.py"
    doubled = (
        source.read_text()
        .replace('{"workers": len(', '{"workers": 2 * len(')
        .replace("expr=sum(", "expr=2 * sum(")
    )
    source.write_text(doubled)
    assert [each[2] for each in bench()] == [2 * each[2] for each in before]


@pytest.mark.slow
def test_a_problem_that_a_program_imported_is_tuned(tmp_path):
    runpy.run_path(str(EXAMPLE))
    instances = {"generate": "task-cover", "size": "small", "seeds": 6}
    study = {
        "iterations": 5,
        "methods": "first-fit",
        "instances": instances,
        "tune": {"runs": 20, "first_test": 2},
    }
    findings = shiftroute.tune(study, tmp_path)
    assert {row["outcome"] for row in findings.runs} == {"finished"}
    assert "thrift" in (tmp_path / "tuned.toml").read_text()
