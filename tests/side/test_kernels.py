"""The kernels' incremental side costs, against a fresh appraisal, on instances too large to enumerate."""

from dataclasses import replace

import numpy as np
import pytest

import shiftroute
from shiftroute.api.constraints import Constraints
from shiftroute.heuristics.driver import idle_run
from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.heuristics.roster.pricing.lines import Scope
from tests.support.side_rules import DERIVABLE, RandomRules, RandomTimes, keys_of
from tests.support.tiers import seeds


def constructed(kind, instance, rules):
    heuristic = kind.prepare(instance, replace(idle_run(), side=Constraints(rules, instance).rows))
    heuristic.construct()
    return heuristic


@seeds(3, of=15)
def test_ruin_and_recreate_keeps_the_side_cost(seed):
    instance = shiftroute.generate("homecare", "small", seed=seed)
    timed = seed % 3 == 0
    rules = (
        RandomTimes(instance, seed) if timed else RandomRules(keys_of(instance), seed, DERIVABLE, count=40)
    )
    heuristic = constructed(HomecareHeuristic, instance, rules)
    search = heuristic.local_search(np.random.default_rng(seed))
    for _ in range(20):
        search.reheat(heuristic.cooling.first)
        search.advance(50, heuristic.cooling.first)
        assert search.best_cost() == pytest.approx(search.best().cost, rel=1e-9)


@seeds(3, of=15)
def test_lines_and_moves_keep_the_side_cost(seed):
    instance = shiftroute.generate("roster", "small", seed=seed)
    heuristic = constructed(
        RosterHeuristic, instance, RandomRules(keys_of(instance), seed, DERIVABLE, count=60)
    )
    search = heuristic.local_search(np.random.default_rng(seed))
    search.restart(heuristic.best)
    for sweep in range(20):
        search.set_penalty(0.05, targeting=sweep % 2 == 0)
        search.adapt_side(0.3, 1.2, 0.9)
        search.rebuild(
            np.arange(len(instance.employees)), Scope(0, instance.days, 2, 1), worsening=0, noise=1
        )
        search.anneal(500, 50.0)
        running = float(search.state.totals["cost"] + search.state.totals["side"])
        assert running == pytest.approx(search.current().cost, rel=1e-9)
