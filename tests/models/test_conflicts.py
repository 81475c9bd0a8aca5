"""A conflict's rules cannot all hold, and without any one of them the others can: by brute force."""

import math
import random
from functools import cache, partial
from itertools import combinations, product

import pytest

import shiftroute
from shiftroute.models.darp.iis_model import IisModel as RideRules
from shiftroute.models.homecare.iis_model import IisModel as VisitRules
from shiftroute.models.iis import Filters
from shiftroute.models.roster.iis_model import IisModel as LineRules
from shiftroute.problems import darp, homecare, roster
from shiftroute.problems.homecare.checker import check as check_visits
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.lines import Line
from shiftroute.problems.roster.terms import terms_of
from tests.support.brute_force import candidate_plans
from tests.support.random_days import random_day
from tests.support.rides import orders, random_rides, route_cost
from tests.support.sparse import with_missing_legs
from tests.support.wards import random_ward, ward
from tests.support.working_days import random_working_day

LINE_RULES = "days_off successions min_shifts max_shifts shifts_a_week max_minutes max_weekends min_work_run"
VISIT_RULES = "unassigned skills contract working_minutes area_availability time_availability lag lateness"


def conflicts_in(book, most=math.inf):
    found = []
    Filters(
        book,
        lambda rules, minimal: found.append((set(rules), minimal)),
        should_stop=lambda: len(found) >= most,
    ).run()
    return found


def verified(book, can_hold):
    """The names of the rules in conflict."""
    found = conflicts_in(book)
    if not found:
        assert not book.is_exact or can_hold(set(book.rules))
        return set()
    rules, minimal = found[-1]
    assert not can_hold(rules)
    assert minimal == book.is_exact
    assert not minimal or all(can_hold(rules - {rule}) for rule in rules)
    return {rule[0] for rule in rules}


def line_case(seed):
    instance = random_ward(seed, staff=1, days=5 + seed % 2, open_days=[4])
    employee, (terms,), checker = instance.employees[0], terms_of(instance), HardRules(instance)
    horizon, book = instance.horizon, LineRules(instance)

    def words(rule):
        match rule[:-1]:  # without the person
            case "days_off", days:
                return [horizon.label(day) for day in days]
            case "successions", first:
                return [f'after "{first}"']
            case "shifts_a_week", week, side:
                when = horizon.label(horizon.weeks[week][0])
                return [f"{'few' if side == 'min' else 'many'} shifts in the week of {when}"]
            case _, count:
                return [f"few {count}:", f"many {count}:"]
        return [""]

    @cache
    def faults(shifts):
        worked = [roster.Assignment(employee=employee.id, day=d, shift=s) for d, s in enumerate(shifts) if s]
        return list(checker.broken_by(Line(employee, len(shifts), worked), terms))

    def can_hold(rules):
        signs = [(rule[0], each) for rule in rules for each in words(rule)]
        lines = product([None, *(shift.id for shift in instance.shifts)], repeat=instance.days)
        return any(
            not any(f.rule == name and sign in f.message for f in faults(line) for name, sign in signs)
            for line in lines
        )

    return book, can_hold


def visits_case(seed):
    content = random_day(seed, roles=3).model_dump(exclude_none=True)
    content["rules"] = {"unassigned": "hard", "lateness": "hard", "availability": ["hard", "soft"][seed % 2]}
    content["visits"] = [visit | {"mandatory": None} for visit in content["visits"]]
    instance = homecare.Instance(**content)
    minutes = {(visit.id, job.id): job.duration for visit in instance.visits for job in visit.jobs}
    caps = {worker.id: worker.max_minutes or 1e9 for worker in instance.workers}

    @cache
    def judged(lags):
        loose = instance.model_dump(exclude_none=True)
        for visit in loose["visits"]:
            for number, role in enumerate(visit["roles"][1:], 2):
                role["lag"] = role["lag"] if ("lag", visit["id"], str(number)) in lags else (-5000, 5000)
        loose = homecare.Instance(**loose)
        return [(plan, check_visits(loose, plan).violations) for plan in candidate_plans(loose)]

    def breaks(plan, faults, rule):
        match rule:
            case "working_minutes", visit, role:
                takers = [
                    r.worker for r in plan.routes for s in r.stops if (s.visit, s.role) == (visit, role)
                ]
                return any(minutes[visit, role] > caps[name] for name in takers)
            case name, visit, role:
                return any(f.rule == name and f'"{visit}" (role "{role}")' in f.message for f in faults)
        return any(f.rule == rule[0] and f'"{rule[1]}"' in f.message for f in faults)

    def can_hold(rules):
        plans = judged(frozenset(rule for rule in rules if rule[0] == "lag"))
        return any(not any(breaks(*each, rule) for rule in rules) for each in plans)

    return VisitRules(instance), can_hold


def working_day_case(seed):
    content = random_working_day(seed, roles=3, workers=1 + seed % 2).model_dump(exclude_none=True)
    content["rules"] = {"unassigned": "hard", "lateness": "hard"}
    content["visits"] = [visit | {"mandatory": None} for visit in content["visits"]]
    content["travel"] = {"minutes": [[10 * (a != b) for a in content["places"]] for b in content["places"]]}
    content["workers"] = [each | {"profile": None} for each in content["workers"]]
    instance = homecare.Instance(**content)

    def can_hold(rules):
        """By the compact model, with each other rule taken out of the instance."""
        loose = instance.model_dump(exclude_none=True)
        for worker in loose["workers"]:
            if ("shift", worker["id"]) not in rules:
                worker |= {"shift": None, "max_overtime": 0, "fixed_start": False}
            worker["max_day"] = worker.get("max_day") if ("day_length", worker["id"]) in rules else None
        loose["breaks"] = [each for each in loose["breaks"] if ("break_time", *each["workers"]) in rules]
        loose["gaps"] = [each for number, each in enumerate(loose["gaps"]) if ("gap", number) in rules]
        for visit, own in zip(instance.visits, loose["visits"], strict=True):
            own["mandatory"] = ("unassigned", visit.id) in rules
            own["different_workers"] = ("different_workers", visit.id) in rules
            for job, role in zip(visit.jobs, own["roles"], strict=True):
                if ("lateness", visit.id, job.id) not in rules:
                    role["window"] = job.window[0], 2000
                if job.id != "1" and ("lag", visit.id, job.id) not in rules:
                    role |= {"lag": (0, 0), "independent": True}
        settings = {"formulation": "compact", "initial": "construction"}
        return (
            shiftroute.solve(homecare.Instance(**loose), "exact", threads=1, parameters=settings).plan
            is not None
        )

    return VisitRules(instance), can_hold


def rides_case(seed, sparse=False):
    instance = random_rides(seed)
    content = (with_missing_legs(instance, random.Random(seed)) if sparse else instance).model_dump()
    content["weights"]["waiting"] = 0
    content["fleet"] |= {"vehicles": 1 + (seed % 5 == 0), "seats": 1 + (seed % 3 > 0)}
    instance = darp.Instance(**content)
    fields = {
        "fleet_size": "vehicles",
        "seats": "seats",
        "hours": "hours",
        "duration": "max_duration",
        "driving": "max_driving",
    }

    def minutes_under(rules):
        """A missing leg that no rule names takes no time."""
        named = {rule[1:] for rule in rules if rule[0] == "no_route"}
        ids = [place.id for place in instance.places]
        return [
            [
                0 if cell is None and not named & {(a, "from"), (b, "to")} else cell
                for b, cell in zip(ids, row, strict=True)
            ]
            for a, row in zip(ids, instance.travel.minutes, strict=True)
        ]

    def can_hold(rules):
        loose = instance.model_dump() | {"max_ride": None}
        loose["fleet"] |= {field: None for rule, field in fields.items() if (rule,) not in rules}
        for request, own in zip(instance.requests, loose["requests"], strict=True):
            own["max_ride"] = instance.ride_limit(request) if ("ride_time", request.id) in rules else None
            for end in ("pickup", "delivery"):
                own[end] |= {"waiting_cost": 0} | (
                    {} if ("window", request.id, end) in rules else {"window": None}
                )
        if sparse:
            loose["travel"] |= {"minutes": minutes_under(rules), "distances": None}
        loose = darp.Instance(**loose)

        @cache
        def fit(names, vehicles):
            if vehicles == 1 or not names:
                return not names or any(route_cost(loose, order) < 1e9 for order in orders(names))
            groups = (group for size in range(len(names)) for group in combinations(names[1:], size))
            return any(
                fit((names[0], *g), 1) and fit(tuple(n for n in names[1:] if n not in g), vehicles - 1)
                for g in groups
            )

        # Serving a further request may give a shortcut.
        needed, every = (
            {rule[1] for rule in rules if rule[0] == "served"},
            [each.id for each in loose.requests],
        )
        groups = (group for size in range(4) for group in combinations(every, size) if needed <= {*group})
        return any(fit(group, loose.fleet.vehicles or 3) for group in groups)

    return RideRules(instance), can_hold


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "seeds", "expected"),
    [
        (line_case, [*range(12), 23, 41, 54, 77, 87, 165, 219], LINE_RULES),
        (visits_case, [*range(7), 31, 71], VISIT_RULES),
        (working_day_case, [0, 1, 16, 22, 24, 29, 119], "shift day_length break_time gap different_workers"),
        (rides_case, [0, 2, 13, 31, 59, 80], "served fleet_size seats window ride_time duration driving"),
        (partial(rides_case, sparse=True), [1, 5], "served no_route"),
    ],
    ids=["roster", "homecare", "working-day", "darp", "darp-sparse"],
)
def test_a_conflict_is_infeasible_and_needs_each_of_its_rules(case, seeds, expected):
    seen = set().union(*(verified(*case(seed)) for seed in seeds))
    assert set(expected.split()) <= seen


def test_a_filter_that_is_stopped_leaves_a_conflict_that_is_not_called_minimal():
    ann = {"min_shifts": {"late": 9}, "max_work_run": 1, "max_weekends": 1, "max_minutes": 9000}
    instance = ward(ann).model_copy(update={"employees": ward(ann).employees[:1]})
    rules, minimal = conflicts_in(LineRules(instance), most=1)[-1]
    assert not minimal
    assert {rule[0] for rule in conflicts_in(LineRules(instance))[-1][0]} == {"min_shifts", "max_work_run"}
    assert len(rules) > 2
