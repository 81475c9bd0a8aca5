"""Tiny days with a real fleet's rules, each on or off, and their optima by brute force."""

import math
from functools import cache
from itertools import product

import numpy as np

from shiftroute.problems.darp import Instance, Plan
from shiftroute.problems.darp.checker import check
from shiftroute.problems.schema.validation import validate
from tests.support.rides import orders, random_rides, rides_plan

SPACES = [{"id": "seat", "may_take": ["bed"]}, {"id": "chair"}, {"id": "bed"}]
LAYOUTS = [
    {"seat": 3},
    {"seat": 1, "chair": 1},
    {"chair": 2},
    {"seat": 1, "bed": 1},
    {"seat": 2, "chair": 1, "bed": 1},
]


def random_fleet(seed, requests=3):
    rng = np.random.default_rng([seed, 1])
    day = random_rides(seed, requests).model_dump(mode="json")

    def often(share=0.5):
        return bool(rng.random() < share)

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def some_of(values, share=0.4):
        return {key: value for key, value in values.items() if often(share)}

    def vehicle(name):
        places, layouts = len(day["places"]) - 1, rng.choice(LAYOUTS, between(1, 3), replace=False).tolist()
        own = {
            "count": 2,
            "depot": between(0, places),
            "end": between(0, places),
            "hours": [between(0, 30), 25 * requests + between(30, 100)],
            "max_duration": between(60, 120),
            "max_driving": between(50, 90),
            "fixed_cost": between(0, 40),
            "distance_cost": float(rng.choice([0, 0.5, 2])),
        }
        room = {"layouts": layouts} if day.get("spaces") else some_of({"seats": between(2, 3)})
        return {"id": name, **some_of(own), **some_of({"equipment": ["lift"]}, 0.6), **room}

    if often(0.75):
        day["spaces"], day["fleet"]["vehicles"] = SPACES * often(), None
        day["vehicles"] = [vehicle(name) for name in "abc"[: between(1, 3)]]
    for request in day["requests"] if day["vehicles"] else ():
        request |= some_of({"equipment": ["lift"]}, 0.2)
        request |= some_of({"spaces": [str(rng.choice(["chair", "bed"]))]}) if day["spaces"] else {}
    opens = between(10, 50)
    for _ in range(between(0, 2)):
        closes, duration = opens + between(0, 30), between(3, 15)
        whose = some_of({"vehicles": "a"}, 0.3) if day["vehicles"] else {}
        day["breaks"].append({"window": [opens, closes], "duration": duration} | whose)
        opens = closes + duration + between(0, 20)
    if often(0.6):
        day["optional"], day["weights"]["declined"] = True, between(5, 60) if often() else None
        for number, request in enumerate(day["requests"]):
            request |= some_of({"optional": False, "priority": 2.5}, 0.2)
            request |= some_of({"tied_to": f"r{(number + 1) % requests}"}, 0.25)
    return validate(Instance, day | some_of({"ride_factor": 1.6, "ride_extra": 12}, 0.25))


def on(vehicle, words):
    """A route from words such as "+ann -ann"."""
    return rides_plan(words).routes[0].model_copy(update={"vehicle": vehicle})


def cost_on(instance, vehicle, order):
    """By the checker, which is not asked about the requests that other routes would serve."""
    verdict = check(instance, Plan(routes=[on(vehicle, " ".join(order))]))
    is_valid = {each.rule for each in verdict.violations} <= {"served", "tie"}
    return verdict.objective - verdict.terms.get("declined", 0) if is_valid else math.inf


def shares(instance):
    """Every way to give each request to a vehicle or to none, as each vehicle's name and requests."""
    names = [request.id for request in instance.requests]
    vehicles = list(instance.named_vehicles) or [None] * min(
        instance.fleet.vehicles or len(names), len(names)
    )
    for choice in product(range(-1, len(vehicles)), repeat=len(names)):
        yield [
            (vehicles[at], tuple(name for name, own in zip(names, choice, strict=True) if own == at))
            for at in sorted(set(choice) - {-1})
        ]


@cache
def fleet_and_optimum(seed, requests=3):
    """The optimum is None if there is no plan."""
    instance = random_fleet(seed, requests)

    @cache
    def best_order(vehicle, names):
        return min((cost_on(instance, vehicle, order), " ".join(order)) for order in orders(names))

    def cost(share):
        served = {name for _, names in share for name in names}
        declined = [request for request in instance.requests if request.id not in served]
        if not all(map(instance.is_optional, declined)):
            return math.inf
        if any(
            each.tied_to and (each.id in served) != (each.tied_to in served) for each in instance.requests
        ):
            return math.inf
        return sum(best_order(*each)[0] for each in share) + sum(map(instance.declining_cost, declined))

    optimum = min(map(cost, shares(instance)))
    return instance, None if optimum == math.inf else optimum
