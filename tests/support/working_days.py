"""Tiny random days with shifts, breaks and day costs, and their optima by enumeration.

Every time is a multiple of ten. The rules are difference constraints, so some optimal plan's times are too.
"""

import math
import random
from collections import defaultdict
from functools import cache
from itertools import product

from shiftroute.problems.homecare import Break, Instance, Plan, Route, Stop, day_rules
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.rounds import Names
from shiftroute.problems.homecare.weights import tiers

STEP, LAST_START = 10, 130


def random_working_day(seed, roles=3, workers=2):
    """Its times spread out with the roles that each worker has."""
    rng, spread = random.Random(seed), math.ceil(roles / workers / 2)
    places = [f"place-{index}" for index in range(rng.randint(2, 4))]
    visits = []
    while roles:
        size = min(roles, rng.choice([1, 1, 1, 2]))
        visits.append(_visit(rng, f"visit-{len(visits)}", size, places, spread))
        roles -= size
    staff = [_worker(rng, f"worker-{index}", places, spread) for index in range(workers)]
    pairs = [rng.sample(visits, 2) for _ in range(rng.choice([0, 0, len(visits) // 2]))]
    costs = ("waiting", "idle", "worst_idle", "imbalance", "overtime", "total_lateness", "worst_lateness")
    return Instance.model_validate(
        {
            "places": [{"id": name} for name in places],
            "travel": _travel(rng, places),
            "profiles": [{"id": "own", "minutes": _matrix(rng, places), "distances": _matrix(rng, places)}],
            "workers": staff,
            "visits": visits,
            "contracts": [{"id": "half", "fte": 0.5}],
            "breaks": [
                _break(rng, spread) | {"workers": [each["id"]]} for each in staff if rng.random() < 0.6
            ],
            "gaps": [_gap(rng, first["id"], then["id"]) for first, then in pairs],
            "rules": {
                rule: rng.choice(["hard", "soft", "soft"])
                for rule in ("lateness", "availability", "unassigned")
            },
            "weights": {name: rng.choice([0.5, 1, 4]) for name in costs if rng.random() < 0.45}
            | _some(
                rng, 0.6, unassigned=rng.choice([60, 400]), availability=15, operating=rng.choice([0, 2])
            ),
        }
    )


def _some(rng, chance, **fields):
    return {key: value for key, value in fields.items() if rng.random() < chance}


def _span(rng, latest, widths):
    opens = rng.randrange(0, latest + 1, STEP)
    return opens, opens + rng.choice(widths)


def _matrix(rng, places, choices=(0, 10, 10, 10, 20, 40)):
    return [[rng.choice(choices) * (a != b or rng.random() < 0.1) for b in places] for a in places]


def _travel(rng, places):
    minutes = _matrix(rng, places)
    if rng.random() < 0.15:
        minutes[0][1] = None
    return {"minutes": minutes}


def _worker(rng, name, places, spread):
    worker = {"id": name, "start": rng.choice(places)}
    if rng.random() < 0.7:
        worker["shift"] = _span(rng, 30, [50 * spread, 80 * spread, 120 * spread])
        worker |= _some(rng, 0.4, max_overtime=rng.choice([10, 60]), fixed_start=True)
    worker |= _some(rng, 0.3, max_day=rng.choice([40, 70]) * spread, contract="half", profile="own")
    hours = [_span(rng, 60 * spread, [30, 70])]
    return worker | _some(rng, 0.15, end=rng.choice(places), fixed_cost=25, available=hours)


def _break(rng, spread):
    window, after = _span(rng, 60 * spread, [0, 10, 30]), rng.choice([30, 50]) * spread
    rule = rng.choice([{"window": window}, {"after": after}, {"window": window, "after": after}])
    if rng.random() < 0.5:
        rule |= {"penalty": rng.choice([5, 70])} | _some(rng, 0.5, always=True)
    return rule | {"duration": rng.choice([10, 20])} | _some(rng, 0.25, detour=True)


def _gap(rng, first, then):
    least = rng.choice([0, 20, 40])
    return {"first": first, "then": then, "at_least": least} | _some(rng, 0.5, at_most=least + 10)


def _visit(rng, name, size, places, spread):
    first = _span(rng, 70 * spread, [0, 10, 30, 60])
    second = first[1] + 20, first[1] + rng.choice([20, 50])
    timing = [{}, {"lag": (10, 30)}, {"lag": (-20, 20)}, {"independent": True}]
    return {
        "id": name,
        "place": rng.choice(places),
        "roles": [{"duration": rng.choice([10, 20])} | rng.choice(timing[: 1 + 3 * k]) for k in range(size)],
        **rng.choice([{"window": first}, {"window": first}, {"windows": [first, second]}]),
        **_some(rng, 0.2, met_by="end", mandatory=False, priority=0.5),
        **_some(rng, 0.4, different_workers=True),
    }


@cache
def working_day_and_optimum(seed):
    """The optimum is None if no plan is feasible."""
    instance, best = random_working_day(seed), math.inf
    for least, routes in sorted(_plans(instance), key=lambda each: each[0]):
        if least >= best:
            break
        if (verdict := check(instance, Plan(routes=routes))).feasible:
            best = min(best, verdict.objective)
    return instance, best if best < math.inf else None


def _plans(instance):
    """Each with a part of its cost."""
    weight = tiers(instance)
    for days in product(*(_days(instance, worker).items() for worker in instance.workers)):
        taken = [key for roles, _ in days for key in roles]
        served = [visit for visit in instance.visits if any(name == visit.id for name, _ in taken)]
        left_out = [visit for visit in instance.visits if visit not in served]
        is_whole = len(taken) == len(set(taken)) == sum(len(visit.jobs) for visit in served)
        if is_whole and not any(map(instance.is_mandatory, left_out)):
            penalty = weight.unassigned * sum(visit.priority for visit in left_out)
            for chosen in product(*(own for _, own in days)):
                yield penalty + sum(cost for cost, _ in chosen), [route for _, route in chosen]


def _days(instance, worker):
    """By their roles. Of those that look alike to the other workers, only the cheapest is kept."""
    names, weight, cheapest = Names(instance), tiers(instance), {}
    everywhere = {visit.place for visit in instance.visits}
    for stops in _stop_lists(instance, names, worker, ()):
        for breaks in _break_lists(instance, names, worker, stops):
            round_ = names.round_of(
                route := Route.model_construct(worker=worker.id, stops=stops, breaks=breaks)
            )
            if not (round_.missing_legs or any(day_rules.faults(round_, everywhere))) and all(
                halt.start >= halt.ready for halt in round_.halts
            ):
                cost = weight.operating * round_.distance + day_rules.break_penalty(round_)
                cost += sum(
                    getattr(weight, each) * getattr(round_, each) for each in ("overtime", "waiting", "idle")
                )
                cost += weight.total_lateness * sum(call.lateness for call in round_.calls)
                key = stops, round_.idle, round_.load, breaks and breaks[0].place
                cheapest[key] = min(cheapest.get(key, (math.inf,)), (cost, route), key=lambda each: each[0])
    days = defaultdict(list)
    for (stops, *_), day in cheapest.items():
        days[frozenset((stop.visit, stop.role) for stop in stops)].append(day)
    return days


def _stop_lists(instance, names, worker, stops):
    yield stops
    for visit in instance.visits:
        for job in visit.jobs:
            if (visit.id, job.id) not in [(stop.visit, stop.role) for stop in stops]:
                for start in range(int(job.window[0]), LAST_START + 1, STEP):
                    longer = (*stops, Stop(visit=visit.id, role=job.id, start=start))
                    call = names.round_of(Route.model_construct(worker=worker.id, stops=longer)).calls[-1]
                    if start >= call.ready and not (instance.rules.lateness == "hard" and call.lateness):
                        yield from _stop_lists(instance, names, worker, longer)


def _break_lists(instance, names, worker, stops):
    yield ()
    if rule := instance.break_rules().get(worker.id):
        calls = names.round_of(Route.model_construct(worker=worker.id, stops=stops)).calls
        first, last = rule.window if rule.after is None else (0, LAST_START + 2 * STEP)
        places = sorted({each.place for each in (instance.visits if rule.detour else calls)})
        for start in range(int(first), int(last) + 1, STEP):
            if all(call.end <= start or start + rule.duration <= call.start for call in calls):
                yield from ((Break(start=start, place=place),) for place in places)
