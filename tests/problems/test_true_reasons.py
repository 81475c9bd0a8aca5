"""Reasons, proofs and advice stay true where features are switched off, and where legs have no route."""

import math
import random
import re
from collections import Counter
from dataclasses import astuple
from itertools import combinations

import pytest

import shiftroute
from shiftroute.api.catalog import problem_of
from shiftroute.api.replanning import judge
from shiftroute.problems import darp, roster, shuttle
from shiftroute.problems.darp import diagnosis as ride_diagnosis
from shiftroute.problems.darp.arrays import InstanceArrays as RideTables
from shiftroute.problems.explanation.insertion_filter import reasons_for
from shiftroute.problems.homecare.arrays import InstanceArrays as VisitTables
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.tasks.arrays import InstanceArrays as TaskTables
from shiftroute.problems.tasks.diagnosis import impossible_tasks, plan_remarks
from tests.problems.test_reasons import plan_and_anchor, verified
from tests.support.brute_force import candidate_plans
from tests.support.days import plan_of
from tests.support.depots import jobs_plan, yard
from tests.support.insertions import PROBLEMS, broken
from tests.support.random_days import random_day
from tests.support.resorts import valley
from tests.support.rides import lane, orders, random_rides, route_cost
from tests.support.sparse import ISLAND, day_of, rides_on, with_missing_legs, without


def reasons_of(instance, plan):
    return reasons_for(problem_of(instance).planning.reasons.shortfalls(instance, plan))


def verified_reasons(problem, instance, rng):
    plan, reference = plan_and_anchor(problem, instance, rng)
    if broken(judge(instance, None, plan)):
        return []
    shortfalls = problem_of(instance).planning.reasons.shortfalls(instance, plan, reference)
    pairs = list(zip(problem.work(instance, plan), shortfalls, strict=True))[:3]
    for pair in pairs:
        verified(problem, instance, plan, reference, *pair)
    return reasons_for(shortfall for _, shortfall in pairs)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("name", "count"), [("homecare", 30), ("tasks", 15), ("darp", 15), ("shuttle", 10)])
def test_with_missing_legs_reasons_agree_with_brute_force(name, count):
    problem, causes = PROBLEMS[name], Counter()
    for seed in range(count):
        rng = random.Random(seed)
        for reason in verified_reasons(problem, with_missing_legs(problem.instance(seed), rng), rng):
            causes[reason.cause] += 1
            assert not re.search(r"\b(inf|nan)\b", str(astuple(reason)))
            assert reason.cause != "unreachable" or re.search("unreachable.*no route", reason.message)
    assert causes["unreachable"] and causes["search"]


@pytest.mark.parametrize(("name", "count"), [("homecare", 25), ("roster", 12)])
def test_without_skills_no_reason_speaks_of_them(name, count):
    problem, reasons = PROBLEMS[name], []
    for seed in range(count):
        instance = without(problem.instance(seed), "skills", "preferred_skills", "skill")
        reasons += verified_reasons(problem, instance, random.Random(seed))
    assert len(reasons) > count / 2
    assert not [each for each in reasons if "skill" in f"{each.cause} {each.message} {each.rule}"]


def test_a_shift_that_everybody_works_is_not_short_of_a_skill():
    ward = roster.Instance(
        days=1,
        shifts=[{"id": "day", "minutes": 480}],
        employees=[{"id": "ann"}],
        demand=[{"day": 0, "shift": "day", "people": 2}],
    )
    (reason,) = reasons_of(ward, roster.Plan(assignments=[{"employee": "ann", "day": 0, "shift": "day"}]))
    assert (reason.cause, reason.message) == ("availability", "every employee works it already")


def two_doses(lag):
    visit = {"id": "meds", "place": "a", "window": [480, 600], "duration": 30}
    return day_of(ISLAND, [visit | {"roles": [{}, {"lag": lag, "window": [480, 840]}]}], lateness="hard")


def test_one_worker_may_take_two_roles_in_turn():
    (reason,) = reasons_of(two_doses([240, 360]), plan_of({}))
    assert (reason.cause, reason.insertion) == ("search", '"w" at 08:00, and "w" at 12:00')


def test_roles_at_once_want_workers_and_not_skills():
    (reason,) = reasons_of(two_doses([0, 10]), plan_of({}))
    assert reason.cause == "availability"
    assert reason.message == 'it needs 2 workers at once, and only "w" can take those roles'


def test_a_visit_on_an_island_is_unreachable():
    (reason,) = reasons_of(day_of(ISLAND, [{"id": "v", "place": "isle", "duration": 20}]), plan_of({}))
    assert (reason.cause, reason.rule, reason.cost) == ("unreachable", "no_route", None)
    assert reason.message.startswith('it is unreachable: there is no route from "office" to "isle"')


def test_a_shift_without_a_route_names_the_leg():
    minutes = [[None if (a, b) == (4, 0) else 5 * (a != b) for b in range(5)] for a in range(5)]
    instance = valley({"travel": {"minutes": minutes}})
    (reason,) = (each for each in reasons_of(instance, shuttle.Plan(duties=())) if "chair" in each.subject)
    assert reason.cause == "unreachable"
    assert reason.message.endswith('there is no route from "lift" to "depot"')


def test_no_valid_plan_serves_a_visit_called_unreachable():
    proofs = 0
    for seed in range(40):
        day = with_missing_legs(without(random_day(seed, roles=3), "rules"), random.Random(seed))
        found = impossible_visits(VisitTables(day), range(len(day.visits)))
        names = {day.visits[visit].id for visit, why in found.items() if "unreachable" in why}
        proofs += len(names)
        for plan in candidate_plans(day) if names else ():
            if any(stop.visit in names for route in plan.routes for stop in route.stops):
                assert not shiftroute.check(day, plan).feasible
    assert proofs >= 10


@pytest.mark.parametrize("absent", [None, 90], ids=["missing", "long"])
def test_proofs_about_requests_agree_with_every_route(absent):
    proofs = 0
    for seed in range(1, 14, 2):
        instance = with_missing_legs(random_rides(seed), random.Random(seed), absent)
        arrays, names = RideTables.of(instance), [each.id for each in instance.requests]
        alone = ride_diagnosis.obstacles_alone(arrays)
        for number, name in enumerate(names):
            assert (number in alone) == (route_cost(instance, [f"+{name}", f"-{name}"]) == math.inf)
        for name in (names[number] for number in ride_diagnosis.obstacles(arrays)):
            groups = (group for size in (1, 2, 3) for group in combinations(names, size) if name in group)
            assert all(route_cost(instance, order) == math.inf for group in groups for order in orders(group))
            proofs += 1
    assert proofs >= 2


@pytest.mark.parametrize(
    ("back", "words"),
    [
        (9999, 'the way back from "b" takes 9999 minutes, so the vehicle is back at'),
        (None, 'it is unreachable, as there is no route from "b" to "depot"'),
    ],
)
@pytest.mark.parametrize("requests", [1, 3])
def test_a_ride_with_no_way_back_is_proven_so(back, words, requests):
    """The way by "a" is short, but no route ends with a pickup."""
    notes = ride_diagnosis.impossible_requests(RideTables.of(rides_on(back, requests)))
    assert len(notes) == requests and words in notes[0]


@pytest.mark.parametrize(
    ("instance", "advised"),
    [
        (lane(), False),
        (lane({"fleet.vehicles": 2}), False),
        (lane({"fleet.vehicles": 1}), True),
        (rides_on(None, 3, vehicles=1), False),
    ],
)
def test_more_vehicles_are_advised_only_where_they_help(instance, advised):
    arrays = RideTables.of(instance)
    for words in (ride_diagnosis.no_plan(arrays, "mip"), *ride_diagnosis.attempt_remarks(arrays, [0], [])):
        assert ("add vehicles" in words, "longer" in words) == (advised, False)


def test_one_resource_with_both_skills_is_not_said_to_be_late():
    (why, _) = impossible_tasks(TaskTables.of(yard({"resources.0": ...}))).values()
    assert why.endswith("and too few work with those skills")


@pytest.mark.parametrize(("weight", "blamed"), [(1, False), (100, True)])
def test_an_empty_plan_blames_the_weights_only_if_no_task_pays(weight, blamed):
    instance = yard({"weights": {"travel": weight}})
    arrays = TaskTables.of(instance)
    assert bool(plan_remarks(arrays, arrays.priority < 0, [])) == blamed
    assert ("search" not in {each.cause for each in reasons_of(instance, jobs_plan())}) == blamed


def test_a_request_that_is_carried_twice_is_not_just_left_undone():
    stops = [{"request": "ann", "action": action} for action in ("pickup", "delivery")]
    with pytest.raises(shiftroute.InputError, match="pickups: 2"):
        shiftroute.explain(lane(), darp.Plan(routes=[{"stops": stops}] * 2))


@pytest.mark.parametrize("name", PROBLEMS)
def test_out_of_time_the_work_is_listed_and_nothing_is_prepared(name, monkeypatch):
    problem = PROBLEMS[name]
    cases = ((each := problem.instance(seed), problem.empty(each, random.Random(0))) for seed in range(9))
    instance, plan = next(case for case in cases if problem.work(*case))
    module = problem_of(instance).planning.reasons
    monkeypatch.setattr(module, "InstanceArrays", None)
    reasons = reasons_for(module.shortfalls(instance, plan), must_stop=lambda: True)
    assert [each.cause for each in reasons] == ["unexamined"] * len(problem.work(instance, plan))
