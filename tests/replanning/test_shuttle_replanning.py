import math
from functools import cache
from itertools import product

import numpy as np
import pytest

import shiftroute
from shiftroute.api.replanning import TAKE_PINS, Replanning, bookings_of, judge, reference_of
from shiftroute.matheuristics.shuttle import relaxation
from shiftroute.problems.planning.reference_plan import PINS_CLASH
from shiftroute.problems.shuttle import Plan
from shiftroute.problems.shuttle.bookings import known_part
from shiftroute.search.budget import Budget
from tests.support.resorts import (
    TRANSPORT_RULES,
    VALLEY,
    cheapest_tours,
    duty,
    heuristic_of,
    random_resort,
    tour,
    valid_duties,
    valley,
)

# In the valley, Bob and then Ann cook, and she goes on to the lift. It is valid, and not the best.
OLD = Plan(
    duties=[duty("ann", 8, "> stove stove > chair chair >"), duty("bob", 7, "> stove stove >")],
    tours=[tour("+bob@470 -bob@480 +ann@520 -ann@540 +bob@600 -bob@610 +ann@660 -ann@670 +ann@840 -ann@870")],
)
# Quick to enumerate, and among them each kind of tie.
SEEDS = (1, 5, 6, 7, 19, 42)
TWO_DAYS = {
    "days": 2,
    "shifts": [*VALLEY["shifts"], VALLEY["shifts"][0] | {"id": "oven", "day": 1, "min_persons": 1}],
}


def replan(instance, start, method="heuristic", iterations=300, **options):
    """The final check vouches for the pins. The search's own cost must be the checker's too."""
    result = shiftroute.solve(instance, method, iterations=iterations, threads=1, start=start, **options)
    if result.plan:
        assert result.trace[-1].objective == pytest.approx(result.objective)
    return result


def any_plan(instance):
    heuristic = heuristic_of(instance)
    local_search = heuristic.local_search(heuristic.run.rng, heuristic.empty)
    local_search.advance(20 * instance.days, 100.0)
    return local_search.best().plan()


def cheapest_replan(instance, reference):
    """All but the last day are past."""
    last = instance.days - 1
    duties, tours = (
        [each for each in part if each.day < last] for part in (reference.plan.duties, reference.plan.tours)
    )
    unrouted = []
    for today in product(*(valid_duties(instance, worker) for worker in instance.workers)):
        verdict = judge(instance, reference, plan := Plan(duties=[*duties, *today], tours=tours))
        if {each.rule for each in verdict.violations} <= TRANSPORT_RULES:
            unrouted.append((verdict.objective, plan))
    best, route_costs = math.inf, {}
    for cost, plan in sorted(unrouted, key=lambda pair: pair[0]):
        if cost < best:
            best = min(best, cost + cheapest_tours(instance, plan, route_costs))
    return best


@cache
def tied_resort(seed):
    """An instance in which a shift may have shrunk or gone, its ties to an earlier plan, and its optimum."""
    rng, days = np.random.default_rng(seed), 1 + seed % 2
    instance = random_resort(seed, shifts=2 + days, days=days)
    start, shifts = any_plan(instance), list(instance.shifts)
    if today := [each for each in shifts if each.day == days - 1 and rng.random() < 0.4]:
        shifts.remove(today[0])
        shifts += [today[0].model_copy(update={"min_hours": 0, "max_hours": 1})] * (seed % 3 > 0)
    instance = instance.model_copy(update={"shifts": tuple(shifts)})
    ties = {"change_cost": float(rng.choice([0, 30, 150, 150])), "pin_before": days - 1}
    ties["pin"] = [f"p0@{days - 1}"] * (rng.random() < 0.4)
    reference = reference_of(instance, start, Replanning(**ties), "exact")
    return instance, start, ties, reference, cheapest_replan(instance, reference)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_meets_brute_force_and_the_search_comes_near(seed):
    instance, start, ties, _, optimum = tied_resort(seed)
    result = replan(instance, start, "exact", parameters={"initial": "construction"}, **ties)
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))
        assert optimum - 1e-6 <= replan(instance, start, **ties).objective <= 1.01 * optimum


@pytest.mark.parametrize("roaming_from", [0, 25])
def test_the_relaxation_stays_below_the_optimum(roaming_from, monkeypatch):
    monkeypatch.setattr(relaxation, "_OFFERS_A_DUTY_TO_ROAM", roaming_from)
    for instance, _, _, reference, optimum in map(tied_resort, SEEDS):
        if (
            optimum < math.inf
            and (heuristic := heuristic_of(instance, reference=reference)).arrays.eligible.any()
        ):
            relaxation.prove_by_relaxation(
                heuristic, relaxation.prove_by_hours(heuristic), Budget(iterations=60)
            )
            assert heuristic.run.incumbent.bound <= optimum + 1e-6


@pytest.mark.parametrize("ties", [{"pin": ["ann", "bob"]}, {"change_cost": 1000}])
def test_the_relaxation_knows_the_ties(ties):
    """With free transport the old duties cost 10, for Ann's change of place, and other duties nothing."""
    instance = valley({"weights": {"driving": 0, "waiting": 0, "skill_changes": 0}, "fleet.fixed_cost": 0})
    heuristic = heuristic_of(instance, reference=reference_of(instance, OLD, Replanning(**ties), "auto"))
    relaxation.prove_by_relaxation(heuristic, relaxation.prove_by_hours(heuristic), Budget(iterations=200))
    assert heuristic.run.incumbent.bound == pytest.approx(10, abs=0.5)


@cache
def week_after_an_absence():
    instance = random_resort(42, workers=14, hours=9, shifts=80, days=3)
    start = any_plan(instance)
    assert any(each.worker == "p0" and each.day == 0 for each in start.duties)
    return instance.model_copy(update={"workers": instance.workers[1:]}), start


@pytest.mark.parametrize("method", ["exact", "heuristic", "lns-mip"])
def test_each_kind_of_method_keeps_the_past_and_the_pins_and_pays_for_changes(method):
    instance, start = week_after_an_absence()
    ties = {"pin": ["p1", "p2@2"], "pin_before": 1, "change_cost": 5}
    parameters = {"free_duties": 3, "initial": "construction"} if "mip" in method else {}
    result = replan(
        instance,
        start,
        method,
        200 if method == "heuristic" else 3,
        parameters=parameters,
        **ties,
    )
    assert result.terms["changes"] == 5 * len(result.changes) > 0
    assert [each for each in result.plan.tours if each.day == 0] == [
        each for each in known_part(instance, start).tours if each.day == 0 and each.stops
    ]


def test_a_destroy_operator_of_ones_own_cannot_free_a_pinned_duty():
    def everybody(instance, plan, size, rng):
        return [("ann", 0), ("bob", 0)]

    options = {"destroy": everybody, "parameters": {"initial": "construction"}}
    result = replan(valley(), OLD, "lns-mip", 2, pin="ann", change_cost=1, **options)
    assert [change.subject for change in result.changes] == ['"bob" on day 0 (Mon)']


def test_a_walk_from_other_duties_keeps_its_running_cost_and_finds_the_previous_ones():
    instance, start = week_after_an_absence()
    reference = reference_of(instance, start, Replanning(change_cost=2000), "auto")
    heuristic = heuristic_of(instance, threads=2, reference=reference)
    local_search, changes = heuristic.local_search(heuristic.run.rng, heuristic.empty), []
    for steps in (4, 400, 400):
        local_search.advance(steps, 40.0)
        verdict = judge(instance, reference, local_search.best().plan())
        assert (verdict.violations, verdict.objective) == ((), pytest.approx(local_search.best_cost()))
        changes.append(verdict.amounts["changes"])
    assert changes[0] > changes[-1] == 0


@pytest.mark.parametrize(
    ("changes", "changed"),
    [
        ({"workers.1": ...}, []),
        ({"workers.1.available": []}, ['"bob"']),
        ({"shifts.1": ...}, ['"ann"']),
        ({"shifts.1.start": "13:00"}, ['"ann"']),
        ({"shifts.1.place": "depot"}, []),
        ({"shifts.0.max_persons": 1}, ['"bob"']),
        ({"fleet.max_duration": 200}, []),
        (TWO_DAYS, []),
    ],
)
def test_only_what_must_change_does(changes, changed):
    result = replan(valley(changes), OLD, change_cost=10_000)
    assert result.trace[0].operator == "start"
    assert [change.subject.split()[0] for change in result.changes] == changed


@pytest.mark.parametrize("method", ["heuristic", "lns-vnd"])
def test_a_hint_is_repaired_and_a_new_shift_is_staffed(method):
    result = replan(valley(TWO_DAYS | {"workers.1": ...}), OLD, method, iterations=5)
    assert result.trace[0].operator == "start"
    assert "construction" not in {event.operator for event in result.trace}
    assert any(each.day == 1 for each in result.plan.duties)


def test_a_duty_is_the_same_however_it_is_written_and_whatever_its_tours():
    careless = Plan(
        duties=[duty("ann", 9, "stove stove", "mon"), duty("ann", 12, "chair chair"), OLD.duties[1]],
        tours=[tour("-bob@480 +bob@470 +ann@520 +ann@520 +eve@530"), tour("-ann@540 +bob@600"), tour("", 5)],
    )
    assert bookings_of(valley(), careless)["ann", 0].value == '09:00-11:00 "stove", 12:00-14:00 "chair"'
    assert replan(valley(), careless, pin=["ann", "bob"]).changes == []


@pytest.mark.parametrize("method", TAKE_PINS)
def test_tours_improve_even_if_every_duty_is_pinned(method):
    rides = [
        "+bob@470 -bob@480",
        "+ann@520 -ann@540",
        "+bob@600 -bob@610",
        "+ann@660 -ann@670",
        "+ann@840 -ann@870",
    ]
    start = Plan(duties=OLD.duties, tours=list(map(tour, rides)))
    result = replan(valley(), start, method, 2 if "mip" in method else 100, pin=["ann", "bob"])
    assert result.objective <= shiftroute.check(valley(), OLD).objective + 1e-6


@pytest.mark.parametrize(
    ("changes", "ties", "reason"),
    [
        ({"workers.0.skills": ["cook"]}, {"pin": "ann"}, 'works in "chair" without the skill "lift"'),
        ({"shifts.1": ...}, {"pin": "ann@0"}, '"chair", and a shift or place of that is gone'),
        (
            {"shifts.0.max_persons": 1},
            {"pin": ["ann", "bob"]},
            'with "ann", "bob" pinned, "stove" has 2 at 09:00',
        ),
        (TWO_DAYS | {"fleet.max_duration": 200}, {"pin_before": "tue"}, "day 0 (Mon): "),
    ],
)
def test_pins_that_cannot_hold_are_named(changes, ties, reason):
    result = replan(valley(changes), OLD, **ties)
    assert result.status == "infeasible"
    assert result.notes[0].startswith(PINS_CLASH)
    assert reason in result.notes[0]
