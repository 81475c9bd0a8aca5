"""Every method, the checker and the bounds under random side constraints."""

import math
import random

import pytest

import shiftroute
from shiftroute.api.constraints import Constraints
from shiftroute.api.replanning import Replanning, judge, reference_of
from tests.support.bounds import assert_bounded
from tests.support.side_rules import DERIVABLE, case, timed_case, valid_plans
from tests.support.tiers import seeds

PROBLEMS = pytest.mark.parametrize("problem", ["homecare", "roster"])
COUNTS = {"auto": 2_000, "exact": 2_000, "heuristic": 2_000, "lns-mip": 12, "vns-mip": 12}


def near(cost):
    return pytest.approx(cost, rel=2e-6, abs=2e-3)


def solved(instance, rules, optimum, method, **arguments):
    """`solve` itself refuses a plan that the checker or Pyomo rejects."""
    result = shiftroute.solve(
        instance, method, iterations=COUNTS[method], threads=1, constraints=rules, **arguments
    )
    proves = method in ("auto", "exact")
    if optimum == math.inf:
        assert result.status in ("infeasible", "infeasible" if proves else "unknown")
        return result
    assert result.status != "infeasible"
    assert_bounded(result, optimum, 2e-3 + 2e-6 * abs(optimum))
    if result.plan:
        assert result.objective == near(max(optimum, result.objective))
    if proves:
        assert (result.status, result.objective) == ("optimal", near(optimum))
    return result


@PROBLEMS
@seeds(12, of=60)
def test_the_check_of_any_plan_is_the_plain_arithmetic(problem, seed):
    (instance, rules, _), (_, plans) = case(problem, seed), valid_plans(problem, seed)
    constraints = Constraints(rules, instance)
    for plan, cost in random.Random(seed).sample(plans, min(8, len(plans))):
        verdict = shiftroute.check(instance, plan, constraints=constraints)
        assert (verdict.objective if verdict.feasible else math.inf) == near(cost + rules.cost(plan))


@PROBLEMS
@pytest.mark.parametrize("method", ["auto", "exact", "lns-mip", "vns-mip"])
@seeds(3, of=30)
def test_a_method_keeps_its_promises(problem, method, seed):
    solved(*case(problem, seed + 30 * (method == "exact")), method)


@PROBLEMS
@seeds(6, of=40)
def test_the_compiled_search_sees_each_usual_pattern_exactly(problem, seed):
    instance, rules, optimum = case(problem, seed, kinds=DERIVABLE)
    if (result := solved(instance, rules, optimum, "heuristic")).plan:
        assert result.trace[-1].objective == near(result.objective)
    assert (result.plan is None) == (optimum == math.inf)


@seeds(4, of=30)
def test_branch_and_price_alone_stays_valid(seed):
    instance, rules, optimum = case("homecare", seed, count=2)
    result = shiftroute.solve(
        instance,
        "exact",
        iterations=2_000,
        threads=1,
        parameters={"formulation": "columns"},
        constraints=rules,
    )
    if optimum < math.inf:
        assert_bounded(result, optimum, 2e-3)


@pytest.mark.parametrize("method", ["auto", "exact", "lns-mip"])
@seeds(3, of=25)
def test_a_later_start_may_be_best(method, seed):
    solved(*timed_case(seed + 25 * (method == "exact")), method)


@seeds(3, of=25)
def test_the_compiled_search_waits_for_a_gap_between_visits(seed):
    instance, rules, optimum = timed_case(seed, waits=False)
    assert (solved(instance, rules, optimum, "heuristic").plan is None) == (optimum == math.inf)


@PROBLEMS
@seeds(2, of=15)
def test_pins_and_a_change_cost_hold_beside_the_rules(problem, seed):
    (instance, rules, _), (_, plans) = case(problem, seed), valid_plans(problem, seed)
    if not plans:
        return
    start = random.Random(seed).choice(plans)[0]
    ties = {"change_cost": 3} | ({"pin_before": min(2, instance.days - 1)} if problem == "roster" else {})
    reference = reference_of(instance, start, Replanning(**ties), "auto")
    verdicts = ((judge(instance, reference, plan), rules.cost(plan)) for plan, _ in plans)
    optimum = min((each.objective + extra for each, extra in verdicts if each.feasible), default=math.inf)
    solved(instance, rules, optimum, "auto", start=start, **ties)
