"""The loops know no problem, so they are tested on a walk along the integers."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest

from shiftroute.errors import InternalError
from shiftroute.search.acceptance import Annealing, Threshold, no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.lns import lns
from shiftroute.search.operators import AdaptiveChoice, AdaptiveSize, Operator
from shiftroute.search.vns import vns

# A local minimum at 2, a ridge, and the global minimum at 7.
LANDSCAPE = [9, 7, 5, 6, 7, 8, 4, 1, 3]


@dataclass(frozen=True)
class Point:
    at: int
    feasible: bool = True

    @property
    def cost(self):
        return LANDSCAPE[self.at]


def step(by):
    return Operator(
        f"{by:+}", lambda point, _: Point(point.at + by) if 0 <= point.at + by < len(LANDSCAPE) else None
    )


def started(iterations, **options):
    budget = Budget(iterations=iterations)
    incumbent = Incumbent(budget, **options)
    incumbent.offer(Point(0), "start")
    return incumbent, budget, np.random.default_rng(0)


@pytest.mark.parametrize(("accept", "best"), [(no_worse, 2), (Annealing(5, 0.1), 7), (Threshold(3), 7)])
def test_lns_crosses_a_ridge_only_if_its_acceptance_rule_lets_it(accept, best):
    incumbent, budget, rng = started(500)
    lns([step(-1), step(1)], incumbent, budget, rng, accept)
    assert (incumbent.solution.at, budget.spent) == (best, 500)


def test_vns_takes_stronger_shakes_until_one_escapes_and_the_trace_credits_each_gain():
    incumbent, budget, rng = started(100)
    vns([step(1), step(2), step(4)], [step(-1), step(1)], incumbent, budget, rng)
    credits = [(event.objective, event.operator) for event in incumbent.trace]
    assert credits == [(9, "start"), (7, "+1"), (5, "+1"), (4, "+4"), (1, "+1")]


@pytest.mark.parametrize(("bound", "target", "reason"), [(5, 0, "optimal"), (4, 0.25, "gap"), (4, 0.1, None)])
def test_a_run_halts_once_its_gap_is_down_to_the_target(bound, target, reason):
    incumbent, budget, rng = started(50, target_gap=target)
    incumbent.prove(bound, "test")
    lns([step(1)], incumbent, budget, rng)
    assert (budget.halt.reason, budget.spent) == (reason, 2 if reason else 50)


def test_a_bound_above_a_plan_s_cost_is_raised_not_clamped():
    incumbent, _, _ = started(0)
    with pytest.raises(InternalError):
        incumbent.prove(9.01, "test")


def test_an_infeasible_solution_never_displaces_a_feasible_one():
    incumbent, _, _ = started(0)
    assert not incumbent.offer(Point(7, feasible=False), "test")
    assert incumbent.objective == 9


def efforts_under_the_bandit(gains, efforts):
    choice, rng, spent = AdaptiveChoice(len(gains)), np.random.default_rng(0), Counter()
    for _ in range(3000):
        index = choice.pick(rng)
        choice.reward(index, gains[index], efforts[index])
        spent[index] += efforts[index]
    return spent


def test_effort_goes_to_the_operator_that_gains_most_for_it_and_is_otherwise_shared_evenly():
    spent = efforts_under_the_bandit(gains=[2, 1], efforts=[5, 1])
    assert 0.05 < spent[0] / spent.total() < 0.4
    spent = efforts_under_the_bandit(gains=[0, 0], efforts=[5, 1])
    assert 0.4 < spent[0] / spent.total() < 0.6


def test_a_gain_that_is_only_rounding_counts_as_a_failure_and_attracts_no_calls():
    @dataclass(frozen=True)
    class Priced:
        cost: float
        feasible: bool = True

    incumbent = Incumbent(budget := Budget(iterations=400))
    incumbent.offer(Priced(1000.0), "start")
    operators = [Operator(f"{gain}", lambda at, _, gain=gain: Priced(at.cost - gain)) for gain in (0, 1e-8)]
    lns(operators, incumbent, budget, np.random.default_rng(0))
    use = incumbent.tally.by_operator()["1e-08"]
    assert 150 < use.calls == use.failures < 250


def test_a_neighbourhood_s_size_stays_within_its_limits():
    size = AdaptiveSize(10, 2, 20)
    for change, limit in ((size.grow, 20), (size.shrink, 2)):
        for _ in range(50):
            change()
        assert int(size) == limit


def test_a_phase_shares_time_or_in_a_counted_run_iterations():
    assert Budget(seconds=1000).phase(0.25, iterations=7).seconds == pytest.approx(250, rel=0.01)
    assert Budget(seconds=1000).phase(0.25, at_most=3).seconds == 3
    assert Budget(iterations=100).phase(0.25, at_most=0).iterations == 25
    assert not Budget(iterations=100).phase(0.25, at_most=0, iterations=7).exhausted()


def test_a_capped_budget_ends_at_its_count_and_is_paced_by_it():
    budget = Budget(seconds=1000).capped(10)
    budget.spent = 5
    assert (budget.progress(), budget.exhausted(), budget.counted) == (0.5, False, False)
    budget.spent = 10
    assert budget.exhausted()
    assert Budget(iterations=4).capped(10).iterations == 4
