"""What a reason claims, against the checker and against every insertion that there is."""

import math
import random
from collections import Counter

import pytest

from shiftroute.api.catalog import problem_of
from shiftroute.api.replanning import bookings_of, judge
from shiftroute.problems.explanation.insertion_filter import furthest, reasons_for
from shiftroute.problems.planning.reference_plan import ReferencePlan
from tests.support.insertions import PROBLEMS, broken

# How many random plans, and the causes and rules that they must bring up between them.
EXPECTED = {
    "homecare": (70, "skills contract working_minutes time_availability travel lag cost"),
    "working days": (60, "shift day_length break_time gap travel cost"),
    "tasks": (25, "working_windows travel precedence cost"),
    "darp": (12, "window"),
    "roster": (45, "skills successions max_weekdays shifts_a_week min_work_run cost"),
    "shuttle": (20, "skill reach one_place travel_hour cost"),
    "patterns": (25, "duties preferred_only pattern_changes week_changes cost"),
}


def plan_and_anchor(problem, instance, rng):
    """Half of the plans follow an earlier one, with a change cost and with what they share of it pinned."""
    plan = problem.plan(instance, rng, rng.randint(0, 4))
    if instance.problem == "darp" or rng.random() < 0.5:
        return plan, None
    earlier = rng.choice([plan, problem.plan(instance, rng, 3), problem.plan(instance, rng, 2, plan)])
    old, new = bookings_of(instance, earlier), bookings_of(instance, plan)
    now = rng.choice([-math.inf, rng.choice([0, *(each.start for each in new.values())])])
    names = {name for each in old.values() for name in sorted(each.names.values()) if rng.random() < 0.1}
    pinned = frozenset(key for key, each in old.items() if each.start < now or names & {*each.names.values()})
    reference = ReferencePlan(earlier, old, pinned, now, rng.choice([0, 0.01, 7]))
    return plan, None if broken(judge(instance, reference, plan)) else reference


def verified(problem, instance, plan, reference, work, shortfall):
    """Its rule, or else its cause."""
    before, sign = judge(instance, reference, plan), 1 if problem_of(instance).sense == "min" else -1

    def outcome(detail):
        verdict = judge(instance, reference, problem.applied(instance, plan, work, detail, reference))
        return sign * (verdict.objective - before.objective), broken(verdict)

    every = problem.insertions(instance, plan, work, max(0, reference.now) if reference else 0)
    valid = [cost for cost, rules in map(outcome, every) if not rules]
    (insertion, _), (reason,) = furthest(shortfall.insertion_filter()), reasons_for([shortfall])
    if ", with a break" in (reason.insertion or "") and not reason.rule:  # brute force adds none
        valid.append(outcome(insertion.detail)[0])
    assert bool(valid) == (reason.cause in ("cost", "search")) == (reason.rule is None)
    assert not (valid and shortfall.obstacle)
    if insertion:
        cost, rules = outcome(insertion.detail)
        assert reason.cost is None or reason.cost == pytest.approx(cost, abs=1e-7)
        assert reason.rule in rules if reason.rule else not rules
    if valid:
        assert reason.cost == pytest.approx(min(valid), abs=1e-7)
        assert (reason.cause == "search") == (min(valid) < -1e-9 or shortfall.required)
    return reason.rule or reason.cause


def claims(name, seed, most=3):
    problem, rng = PROBLEMS[name], random.Random(seed)
    instance = problem.instance(seed)
    plan, reference = plan_and_anchor(problem, instance, rng)
    if broken(judge(instance, None, plan)):
        return []
    shortfalls = problem_of(instance).planning.reasons.shortfalls(instance, plan, reference)
    pairs = list(zip(problem.work(instance, plan), shortfalls, strict=True))
    return [
        verified(problem, instance, plan, reference, *pair)
        for pair in rng.sample(pairs, min(most, len(pairs)))
    ]


@pytest.mark.parametrize("name", EXPECTED)
def test_causes_insertions_rules_and_costs_agree_with_brute_force(name):
    count, expected = EXPECTED[name]
    seen = Counter(claim for seed in range(count) for claim in claims(name, seed))
    assert {"search", *expected.split()} <= set(seen)
