import pytest

import shiftroute
from shiftroute.problems.roster import Weights


def test_the_paper_size_is_the_papers_and_a_seed_fixes_it():
    instance = shiftroute.generate("roster", "paper", seed=4)
    assert (len(instance.employees), instance.days, len(instance.shifts)) == (150, 91, 2)
    assert (
        instance == shiftroute.generate("roster", "paper", seed=4) != shiftroute.generate("roster", "paper")
    )


@pytest.mark.slow
@pytest.mark.parametrize(("size", "seeds"), [("tiny", 60), ("small", 15), ("paper", 2)])
def test_every_seed_has_a_valid_roster(size, seeds):
    for seed in range(seeds):
        assert shiftroute.solve(shiftroute.generate("roster", size, seed=seed), "greedy").plan


def test_the_weights_make_the_five_fitnesses_count_alike():
    result = shiftroute.solve(shiftroute.generate("roster", "small"), "greedy")
    soft_cost = result.objective - result.terms["off_requests"]
    assert soft_cost == pytest.approx(1000 * sum(1 - each for each in result.fitness.values()), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["split_rest", "shift_spread", "weekday_spread", "headcount"])
def test_each_rule_pulls_against_the_others(rule):
    """Without the rule, its own fitness falls and the other rules cost less."""
    instance = shiftroute.generate("roster", "small")
    careless = instance.model_copy(update={"weights": Weights(**instance.weights.model_dump() | {rule: 0})})
    heeding, ignoring = (
        shiftroute.solve(each, "heuristic", iterations=20_000, threads=1) for each in (instance, careless)
    )
    assert ignoring.fitness[rule] < heeding.fitness[rule]
    assert ignoring.objective < heeding.objective - heeding.terms[rule]
