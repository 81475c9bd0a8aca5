"""Branch and price for rosters, with no MIP behind it: against brute force, and on published optima."""

import pytest

import shiftroute
from shiftroute.heuristics.driver import idle_run
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.roster import tree
from shiftroute.matheuristics.roster.bounds import RosterBounds
from shiftroute.search.budget import Budget
from tests.support.tiers import seeds
from tests.support.ward_rules import ruled_ward, ruled_ward_and_optimum
from tests.support.wards import random_ward, ward_and_optimum


def after_the_tree(instance, pricings=3000):
    """The bound and the cost, from a plain construction. The bound is None where no roster was at hand."""
    if not (heuristic := RosterHeuristic.prepare(instance, idle_run())):
        return None, None
    heuristic.construct()
    if heuristic.run.incumbent.proven_infeasible or not (bounds := RosterBounds(heuristic)).quick():
        return None, None
    bounds.tighten(Budget(iterations=300))
    bounds.lagrangian.branch(Budget(iterations=pricings, halt=heuristic.run.budget.halt))
    return heuristic.run.incumbent.bound, heuristic.run.incumbent.objective


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr(tree, "_PATIENCE", 1)


@seeds(6, of=100)
@pytest.mark.parametrize("case", [ward_and_optimum, ruled_ward_and_optimum])
def test_no_bound_passes_brute_force(case, seed):
    instance, optimum = case(seed)
    bound, _ = after_the_tree(instance)
    assert bound is None or optimum is None or bound <= optimum + 1e-5


@seeds(2, of=30)
@pytest.mark.parametrize("make", [random_ward, ruled_ward])
def test_no_bound_passes_a_searched_roster_of_a_larger_ward(monkeypatch, make, seed):
    monkeypatch.setattr(tree.RosterTree, "_dive", lambda *_: None)
    instance = make(seed, staff=5)
    found = shiftroute.solve(instance, "heuristic", iterations=3000, threads=1)
    bound, _ = after_the_tree(instance, pricings=300)
    assert bound is None or found.objective is None or bound <= found.objective + 1e-5


@pytest.mark.parametrize(("number", "optimum"), [(1, 607), pytest.param(9, 439, marks=pytest.mark.slow)])
def test_the_bound_reaches_a_published_optimum_that_the_lp_is_far_from(benchmarks, number, optimum):
    instance = shiftroute.read(benchmarks / "curtois" / "instances" / f"Instance{number}.txt")
    assert after_the_tree(instance, pricings=600)[0] == optimum
