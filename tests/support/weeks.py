"""Tiny random weeks with every rule on and off, and their optima by enumeration.

Every time is a multiple of an hour. Windows are hard, so some optimal plan's times are too.
"""

import math
import random
from collections import defaultdict
from functools import cache
from itertools import pairwise, product

import shiftroute
from shiftroute.errors import InputError
from shiftroute.problems.homecare import Instance, Plan, Route, Stop
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.schema.validation import validate

PLACES = ["a", "b", "c"]


def random_week(seed, roles=5, workers=2, days=3, anything=False):
    """It has about so many possible roles. With `anything`, also breaks, waiting and soft lateness."""
    rng = random.Random(seed)
    while True:
        try:
            instance = validate(Instance, _fields(rng, roles, workers, days, anything))
        except InputError:
            continue
        if (
            roles - 1
            <= sum(len(each.jobs) for each in week_of(instance).unrolled.visits)
            <= roles + roles // 6
        ):
            return instance


def _some(rng, chance, **fields):
    return {key: value for key, value in fields.items() if rng.random() < chance}


def _days(rng, days):
    return sorted(rng.sample(range(days), rng.randint(1, days)))


def _fields(rng, roles, workers, days, anything):
    names = [f"w{at}" for at in range(workers)]
    visits = [_visit(rng, f"v{at}", days) for at in range(rng.randint(1, 1 + 2 * roles // days))]
    fields = {
        "days": days,
        "start": "2027-01-06",
        "places": [{"id": name} for name in PLACES],
        "travel": {"minutes": [[60 * rng.choice([0, 1, 1, 3]) * (a != b) for b in PLACES] for a in PLACES]},
        "workers": [_worker(rng, name, days) for name in names],
        "contracts": [_contract(rng, name) for name in names],
        "visits": visits,
        "clients": [{"id": "p", "known": names[:1]} | _some(rng, 0.3, max_carers=2, max_new_carers=0)],
        "rules": {"lateness": "hard", "availability": rng.choice(["hard", "soft"])}
        | _some(rng, 0.3, max_carers=1, max_new_carers=1),
        "weights": {"availability": 50}
        | _some(rng, 0.4, unassigned=rng.choice([200, 900]), new_carers=70, imbalance=0.5),
    }
    if anything:
        fields["rules"] |= _some(rng, 0.5, lateness="soft")
        fields["weights"] |= _some(rng, 0.3, waiting=0.3, idle=0.1, total_lateness=0.2)
        fields |= _some(rng, 0.6, breaks=[{"duration": 60, "after": 300} | _some(rng, 0.4, penalty=40)])
        fields |= _some(rng, 0.3, gaps=[{"first": "v0", "then": "v1", "at_least": 120}])
    return fields


def _worker(rng, name, days):
    shift = rng.choice([(0, 1440), (420, 900), (1080, 1440 + 480)])
    timetable = [{"on": [rng.randrange(days)], rng.choice(["shift", "available"]): (420, 780)}]
    worker = {"id": name, "start": rng.choice(PLACES), "contract": name}
    worker |= _some(rng, 0.3, shift=shift, days_in_a_row=1, last_back=rng.choice([1320, 1680]))
    worker |= _some(rng, 0.2, fixed_start="shift" in worker, fixed_cost=25)
    return worker | _some(rng, 0.15, on=_days(rng, days), leave=[rng.randrange(days)], timetable=timetable)


def _contract(rng, name):
    return {"id": name, "fte": rng.choice([0.5, 1])} | (
        _some(
            rng,
            0.4,
            min_rest_hours=rng.choice([11, 14, 23]),
            hours_count="paid",
            max_hours=rng.choice([2, 4]),
        )
        | _some(
            rng,
            0.25,
            min_hours=rng.choice([1, 2]),
            max_days=rng.choice([1, 2]),
            max_days_in_a_row=rng.choice([1, 2]),
        )
        | _some(rng, 0.6, under_hours_cost=80, over_hours_cost=45)
    )


def _visit(rng, name, days):
    opens = rng.choice([120, 480, 540, 660, 1260])
    visit = {"id": name, "place": rng.choice(PLACES), "duration": 60, "client": rng.choice("ppq")}
    visit |= {"window": (opens, opens + rng.choice([0, 60, 60]))} | _some(rng, 0.6, on=_days(rng, days))
    if rng.random() < 0.4:
        visit |= {"times_a_week": rng.randint(1, 2)} | _some(
            rng, 0.4, min_days_apart=2, last_made="2027-01-05"
        )
    visit |= _some(rng, 0.4, same_time_within=rng.choice([0, 0, 60]))
    return (
        visit
        | _some(rng, 0.2, all_or_none=True, mandatory=True, priority=0.5)
        | _some(rng, 0.1, roles=[{}, {}])
    )


@cache
def week_and_optimum(seed):
    """The optimum is None if no plan is feasible."""
    instance = random_week(seed)
    verdicts = (check(instance, plan) for plan in _plans(instance))
    return instance, min((each.objective for each in verdicts if each.feasible), default=None)


def _plans(instance):
    week = week_of(instance)
    options = [
        list(_ways(instance, series.visit, day)) for series in week.series.values() for day in series.days
    ]
    for chosen in product(*options):
        stops = defaultdict(list)
        for whose, stop in sorted((each for way in chosen for each in way), key=lambda each: each[1].start):
            stops[whose].append(stop)
        if all(a.start < b.start for own in stops.values() for a, b in pairwise(own)):
            yield Plan(routes=[Route(worker=name, day=day, stops=own) for (name, day), own in stops.items()])


def _ways(instance, visit, day):
    """To leave it out, or to staff it from this day's rounds or, in the small hours, last night's."""
    yield []
    rounds = [(each.id, day) for each in instance.workers]
    rounds += [
        (each.id, day - 1) for each in instance.workers if day and visit.window[0] < 480 and each.shift
    ]
    for start in range(int(visit.window[0]), math.floor(visit.window[1]) + 1, 60):
        for team in product(rounds, repeat=len(visit.jobs)):
            yield [
                (whose, Stop(visit=visit.id, role=job.id, start=start + 1440 * (day - whose[1]), day=day))
                for whose, job in zip(team, visit.jobs, strict=True)
            ]


def agency(worker=None, other=None, visit=None, contract=None, more=(), **fields):
    """Ana, who has the contract, and Bo. One client, ten minutes away, has a call each morning."""
    call = {"id": "call", "place": "elm", "client": "elm", "window": ["09:00", "10:00"], "duration": 60}
    usual = {
        "start": "2027-01-04",
        "days": 7,
        "places": [{"id": "office"}, {"id": "elm"}],
        "travel": {"minutes": [[0, 10], [10, 0]]},
        "contracts": [{"id": "own", **(contract or {})}],
        "workers": [
            {"id": "ana", "start": "office", "contract": "own", **(worker or {})},
            {"id": "bo", "start": "office", **(other or {})},
        ],
        "visits": [call | (visit or {}), *({"duration": 60, "client": each["id"]} | each for each in more)],
    }
    return validate(Instance, usual | fields)


def plan_of(*stops):
    """Each is a worker, a day, a visit and a start."""
    routes = defaultdict(list)
    for worker, day, visit, start in stops:
        routes[worker, day].append(Stop(visit=visit, start=start))
    return Plan(routes=[Route(worker=worker, day=day, stops=own) for (worker, day), own in routes.items()])


def stops_of(plan):
    return [(each.worker, each.day, stop.visit, stop.start) for each in plan.routes for stop in each.stops]


def solved(instance, method="heuristic", **given):
    return shiftroute.solve(instance, method, iterations=1000, threads=1, **given)
