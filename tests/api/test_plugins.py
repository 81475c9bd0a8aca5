"""A user's method, destroy operator and acceptance rule, as plain functions."""

import json

import pytest

import shiftroute
from tests.support.days import DEMO, STREET_ROUNDS, plan_of, run, street

PARTS = {
    "homecare": lambda instance: [each.id for each in instance.visits],
    "roster": lambda instance: [
        (each.id, day) for each in instance.employees for day in range(instance.days)
    ],
    "darp": lambda instance: [each.id for each in instance.requests],
    "shuttle": lambda instance: [(each.id, day) for each in instance.workers for day in range(instance.days)],
    "tasks": lambda instance: [each.id for each in instance.tasks],
    "patterns": lambda instance: [each.id for each in instance.employees],
}
COLD = {"parameters": {"initial": "construction"}, "threads": 1}


def at_random(instance, plan, size, rng):
    assert shiftroute.check(instance, plan).objective is not None
    parts = PARTS[instance.problem](instance)
    return {parts[index] for index in rng.permutation(len(parts))[:size]}


@pytest.mark.slow
@pytest.mark.parametrize("problem", PARTS)
def test_a_destroy_operator_alone_improves_a_construction(problem):
    result = shiftroute.solve(
        shiftroute.generate(problem, "small"), "lns-mip", iterations=8, destroy=at_random, **COLD
    )
    better = [
        now.operator
        for before, now in zip(result.trace, result.trace[1:], strict=False)
        if now.objective != before.objective
    ]
    assert better[-1] == "at_random"
    assert result.settings["destroy"] == ["at_random"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["lns-mip", "vns-mip"])
def test_an_acceptance_rule_decides_where_the_search_goes(method):
    seen = []

    def never(candidate, current, progress, rng):
        seen.append(progress)
        return False

    instance = shiftroute.generate("homecare", "small")
    shiftroute.solve(
        instance,
        method,
        iterations=25,
        destroy=[lambda *_: [], "built-in"] if method == "lns-mip" else lambda *_: [],
        accept=never,
        **COLD,
    )
    assert seen == sorted(seen)
    assert 0 < seen[0] < seen[-1] <= 1


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "return a list of visit ids"),
        (["nobody"], 'unknown visit "nobody"'),
        ([("a", 1)], "return visit ids"),
    ],
)
def test_a_wrong_answer_from_a_destroy_operator_is_named(answer, message):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.solve(
            shiftroute.generate("homecare", "small"),
            "lns-mip",
            iterations=1,
            destroy=lambda *_: answer,
            **COLD,
        )


def test_a_rule_or_method_that_returns_the_wrong_thing_is_named():
    with pytest.raises(shiftroute.InputError, match="returned None; return True or False"):
        shiftroute.solve(
            shiftroute.generate("homecare", "small"), "lns-mip", iterations=3, accept=lambda *_: None, **COLD
        )
    with pytest.raises(shiftroute.InputError, match="gave 42, which is no plan"):
        shiftroute.solve(street(), lambda *_: 42)


def test_a_method_gets_its_parameters_and_budget_and_only_valid_plans_count():
    offers = []

    def mine(instance, run, start: float = 0, word="a"):
        offers.append((start, word, run.seed, run.threads, run.seconds_left(), list(run.steps())))
        offers.append(run.offer(plan_of({"nurse": [("wash", "1", start)]})))
        offers.append(run.offer(plan_of(STREET_ROUNDS), "by hand"))
        offers.append(run.offer(run.best))

    result = shiftroute.solve(street(), mine, seed=7, iterations=2, threads=1, parameters={"start": "1.5"})
    assert offers == [(1.5, "a", 7, 1, None, [0, 0.5]), False, True, False]
    assert (result.method, result.status, result.trace[0].operator) == ("mine", "feasible", "by hand")
    assert result.notes[0].startswith("a plan was refused")
    with pytest.raises(shiftroute.InputError, match='did you mean "start"'):
        shiftroute.solve(street(), mine, parameters={"strt": 1})


def test_a_method_passes_on_a_bound_only_if_it_is_for_the_same_instance():
    def exactly(other):
        return shiftroute.solve(street(), lambda instance, run: shiftroute.solve(other or instance, "exact"))

    assert exactly(None).status == "optimal"
    assert exactly(street({"places.2.x": 31})).bound is None


@pytest.mark.slow
def test_the_command_line_takes_functions_from_a_file(tmp_path):
    (tmp_path / "ops.py").write_text(
        "def first(instance, plan, size, rng):\n    return [visit.id for visit in instance.visits[:3]]\n"
        "def always(candidate, current, progress, rng):\n    return True\n"
    )
    flags = [
        "--method",
        "vns-mip",
        "--destroy",
        "ops.py:first",
        "--accept",
        "ops.py:always",
        "--iterations",
        2,
    ]
    settings = json.loads(run("solve", DEMO, *flags, "--json", cwd=tmp_path).stdout)["settings"]
    assert (settings["destroy"], settings["accept"]) == (["first"], "always")
    (tmp_path / "own.py").write_text("def loud(instance, run):\n    print('hello')\n    1 / 0\n")
    failed = run("solve", DEMO, "--method", "own.py:loud", "--json", cwd=tmp_path)
    assert (failed.returncode, failed.stdout, failed.stderr.count("File ")) == (1, "", 1)
    (tmp_path / "ops.py").write_text("import math\nmath.sqrt(-1)\n")
    broken = run("solve", DEMO, *flags, cwd=tmp_path)
    assert (broken.returncode, "ops.py: line 2: ValueError" in broken.stderr) == (2, True)
