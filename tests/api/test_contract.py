"""What every method of every problem promises."""

import importlib
import json
import signal
import subprocess
import sys
from functools import cache

import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS, WORKFORCE_PROBLEMS
from shiftroute.api.replanning import TAKE_PINS
from shiftroute.errors import InternalError
from shiftroute.problems.homecare.schedule import Schedule
from tests.golden.runs import ONLY_TINY
from tests.support.bounds import assert_bounded
from tests.support.days import SAMPLES, STREET_ROUNDS, plan_of, street
from tests.support.random_days import random_day, with_fixed_starts

SIGNS = {"min": 1, "max": -1}

every_method = pytest.mark.parametrize(
    ("problem", "method"),
    [(name, method) for name in WORKFORCE_PROBLEMS for method in PROBLEMS[name].methods],
)


@cache
def tiny_and_optimum(problem):
    instance = shiftroute.generate(problem, "tiny", seed=1)
    return instance, shiftroute.solve(instance, "exact", time_limit=200)


def without_times(result):
    content = result.to_dict()
    uses = {name: use | {"seconds": 0} for name, use in content["operators"].items()}
    return content | {
        "seconds": 0,
        "operators": uses,
        "trace": [event | {"time": 0} for event in content["trace"]],
    }


@every_method
def test_a_result_is_checked_consistent_and_repeats_exactly(problem, method):
    instance = shiftroute.generate(problem, "tiny" if f"{problem}/{method}" in ONLY_TINY else "small", seed=3)
    limits = {"iterations": 6 if method.endswith("-mip") else 12, "threads": 1}
    result, again = (shiftroute.solve(instance, method, seed=5, **limits) for _ in range(2))
    verdict = shiftroute.check(instance, json.loads(json.dumps(result.to_dict())))
    assert verdict.feasible
    assert (result.objective, result.terms) == (verdict.objective, verdict.terms)
    numbers = [result.objective, result.bound, result.gap, *(each.cost for each in result.reasons)]
    numbers += [number for event in result.trace for number in (event.objective, event.bound)]
    assert {type(number) for number in numbers} <= {float, int, type(None)}
    sign = SIGNS[PROBLEMS[problem].sense]
    costs = [sign * event.objective for event in result.trace]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(sign * result.objective)
    if method not in ("auto", "exact", "lns-mip", "vns-mip"):
        assert (result.bound, result.gap, result.status) == (None, None, "feasible")
    else:
        assert result.gap == pytest.approx(
            sign * (result.objective - result.bound) / result.objective, abs=1e-9
        )
        assert (result.status == "optimal") == (result.gap <= 1e-6)
    assert without_times(result) == without_times(again)


@pytest.mark.slow
@every_method
def test_on_two_threads_no_result_is_worse_than_its_start_or_its_bound_past_the_optimum(problem, method):
    instance, optimum = tiny_and_optimum(problem)
    result = shiftroute.solve(instance, method, time_limit=0.5, threads=2, start=optimum)
    assert result.trace[0].operator == "start"
    assert result.objective == pytest.approx(optimum.objective)
    assert_bounded(result, optimum.objective, 1e-9 * optimum.objective)


@pytest.mark.parametrize("method", TAKE_PINS)
@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_a_prohibitive_change_cost_keeps_the_start_and_is_named_in_the_bound(problem, method):
    instance, optimum = tiny_and_optimum(problem)
    result = shiftroute.solve(instance, method, iterations=3, threads=1, start=optimum, change_cost=1e4)
    assert (result.changes, result.objective) == ([], pytest.approx(optimum.objective))
    assert_bounded(result, optimum.objective)
    assert method == "heuristic" or result.bound_source.endswith("with the change cost")


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_a_catalog_entry_is_the_same_whether_imported_lazily_or_not(problem):
    lazy, eager = PROBLEMS[problem], importlib.import_module(f"shiftroute.api.catalog.{problem}").PROBLEM
    assert (lazy.checker, lazy.planning) == (eager.checker, eager.planning)
    assert [each.function for each in lazy.methods.values()] == [
        each.function for each in eager.methods.values()
    ]


def test_checking_a_plan_loads_no_kernel_and_no_solver():
    code = (
        "import sys, shiftroute; shiftroute.check(shiftroute.read(sys.argv[1]), sys.argv[2]); "
        "assert not {'numba', 'pyomo', 'highspy', 'ortools'} & sys.modules.keys()"
    )
    files = [SAMPLES / f"darp-{kind}-v1.json" for kind in ("instance", "result")]
    subprocess.run([sys.executable, "-c", code, *files], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("method", PROBLEMS["homecare"].methods)
def test_every_method_copes_with_every_rule(method):
    for seed in range(25):
        instance = random_day(seed, roles=7, workers=3)
        if method not in ("auto", "exact", "heuristic", "lns-mip", "vns-mip"):
            instance = with_fixed_starts(instance)
        result = shiftroute.solve(instance, method, iterations=15, threads=1)
        assert result.plan is not None or any(map(instance.is_mandatory, instance.visits))


@pytest.mark.parametrize("method", PROBLEMS["homecare"].methods)
def test_a_day_without_visits_costs_nothing(method):
    result = shiftroute.solve(street({"visits": []}), method)
    assert (result.status, result.objective, result.gap) == ("optimal", 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_auto_meets_the_proven_optimum_of_tiny_instances(seed):
    instance = shiftroute.generate("homecare", "tiny", seed=seed, options={"window": 60 * (seed % 2)})
    exact, auto = (shiftroute.solve(instance, method, time_limit=100) for method in ("exact", "auto"))
    assert exact.status == auto.status == "optimal"
    assert auto.objective == pytest.approx(exact.objective)


def test_exact_proves_a_published_optimum(mankowska):
    result = shiftroute.solve(shiftroute.read(mankowska["A1"]["path"]), "exact", time_limit=100)
    assert (result.status, result.objective) == ("optimal", pytest.approx(218.199, abs=0.001))


def test_bound_gives_the_gap_of_the_plan_it_is_given_not_of_a_better_one():
    detour = plan_of({"nurse": [("lift", "1", 100)], "aide": [("lift", "2", 100), ("wash", "1", 150)]})
    proof = shiftroute.bound(street(), plan=detour)
    assert proof.bound == pytest.approx(120)
    assert proof.objective == shiftroute.check(street(), detour).objective > 120
    assert proof.gap == pytest.approx(1 - 120 / proof.objective)


def test_a_plan_that_beats_the_bound_only_by_rounding_gets_no_gap():
    instance = street({"visits.1": ..., "visits.0.window": [0, 9.9995], "rules.lateness": "hard"})
    with pytest.raises(shiftroute.InputError, match="allowance for rounding"):
        shiftroute.bound(instance, plan=plan_of({"aide": [("wash", "1", 10)]}))


@pytest.mark.parametrize("method", ["lns-mip", "vns-mip"])
def test_repairs_on_two_threads_improve_a_plain_construction(method):
    instance = shiftroute.generate("homecare", "paper")
    result = shiftroute.solve(
        instance, method, iterations=5, threads=2, parameters={"initial": "construction"}
    )
    assert {event.operator for event in result.trace} & {"related-routes", "time-slice", "worst-violation"}


def test_a_starting_plan_that_breaks_a_rule_is_a_hint_with_a_warning(caplog):
    result = shiftroute.solve(street(), start=plan_of(STREET_ROUNDS | {"aide": []}))
    assert result.objective == 120
    assert "The starting plan needs mending" in caplog.text


def test_a_plan_that_the_checker_rejects_is_never_returned(monkeypatch):
    monkeypatch.setattr(Schedule, "plan", lambda _: plan_of(STREET_ROUNDS | {"aide": []}))
    with pytest.raises(InternalError, match="checker rejects"):
        shiftroute.solve(street())


def test_ctrl_c_raises_with_the_best_result_and_restores_the_handler():
    handler = signal.getsignal(signal.SIGINT)
    with pytest.raises(shiftroute.Interrupted) as raised:
        shiftroute.solve(street(), "heuristic", 1000, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert raised.value.result.objective == 120
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "lns"}, 'did you mean "lns-mip"'),
        ({"time_limit": -1}, "time_limit: -1 is too small"),
        ({"time_limit": float("nan")}, "time_limit: NaN"),
        ({"method": 2}, "unknown method 2"),
        ({"threads": 0}, "threads: 0 is too small"),
        ({"parameters": {"blnk": 0}}, 'unknown parameter "blnk"; did you mean "blink"'),
        ({"parameters": {"min_removed": 50}}, "above max_removed"),
    ],
)
def test_a_bad_argument_is_an_input_error(arguments, message):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.solve(street(), **arguments)


def test_every_exported_name_exists():
    assert all(hasattr(shiftroute, name) for name in shiftroute.__all__)


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["homecare", "roster", "darp", "shuttle"])
def test_auto_gives_a_sound_result_with_its_repairs_switched(problem):
    instance, optimum = tiny_and_optimum(problem)
    switched = {"repairs": problem == "shuttle"}
    result = shiftroute.solve(instance, iterations=1000, threads=1, parameters=switched)
    assert result.bound - 1e-6 <= optimum.objective <= result.objective + 1e-6
    assert not any(event.operator.startswith(("set-partitioning", "dive-")) for event in result.trace)


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_a_budget_too_small_for_a_round_still_gives_a_plan(problem):
    instance = shiftroute.generate(problem, "tiny")
    for iterations in range(4):
        assert shiftroute.solve(instance, "heuristic", iterations=iterations, threads=1).plan is not None
