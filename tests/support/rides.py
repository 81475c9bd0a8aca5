"""Dial-a-ride instances for tests: one by hand, random ones, and their optima by brute force."""

import math
from functools import cache
from itertools import combinations

import numpy as np

from shiftroute.problems.darp import Instance, Plan
from shiftroute.problems.darp.checker import check
from shiftroute.problems.schema.validation import validate
from tests.support.days import changed

# On a line: depot 0, farm 10, mill 20, town 30. A unit of distance takes a minute.
LANE = {
    "places": [{"id": name, "x": 10 * i, "y": 0} for i, name in enumerate(("depot", "farm", "mill", "town"))],
    "travel": {"speed": 60},
    "fleet": {"depot": "depot"},
    "requests": [
        {
            "id": "ann",
            "pickup": {"place": "farm", "service": 2},
            "delivery": {"place": "town", "window": [100, 120]},
        },
        {"id": "bob", "pickup": {"place": "mill", "window": [90, 95]}, "delivery": {"place": "town"}},
    ],
}
SHARED_RIDE = "+ann +bob -ann -bob"


def lane(changes=None):
    return validate(Instance, changed(LANE, changes or {}))


def rides_plan(*routes):
    """From routes such as "+ann@10 -ann@40": a plus is a pickup, and times may be left out."""

    def stop(word):
        name, _, time = word[1:].partition("@")
        action = "pickup" if word[0] == "+" else "delivery"
        return {"request": name, "action": action, "time": float(time) if time else None}

    return Plan(routes=[{"stops": [stop(word) for word in route.split()]} for route in routes])


def random_rides(seed, requests=3):
    """Every optional rule is on or off. Some days have no triangle inequality, or stops that take no time."""
    rng = np.random.default_rng(seed)
    places = 2 if seed % 7 == 0 else 2 * requests

    def maybe(value, share=0.5):
        return value if rng.random() < share else None

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def matrix():
        return (rng.integers(0, 25, (places, places)) * (1 - np.eye(places))).tolist()

    def call(opens):
        window = maybe([opens, opens + between(0, 50)], 0.7)
        rate = maybe(float(rng.choice([0, 0.3, 1, 2.5])), 0.3) if window else None
        service = between(0, 3) * (seed % 7 != 0)
        return {"place": between(0, places - 1), "window": window, "service": service, "waiting_cost": rate}

    def request(name):
        opens = between(20, 25 * requests)
        calls = {"pickup": call(opens), "delivery": call(opens + between(10, 30))}
        return {"id": name, **calls, "load": between(1, 2), "max_ride": maybe(between(20, 45), 0.3)}

    fleet = {
        "depot": 0,
        "end": maybe(1, 0.3),
        "vehicles": maybe(between(1, max(2, requests // 2))),
        "seats": maybe(between(2, 3)),
        "hours": maybe([between(0, 15), 25 * requests + between(50, 100)]),
        "max_duration": maybe(between(60, 110)),
        "max_driving": maybe(between(45, 80)),
        "fixed_cost": maybe(between(1, 60)) or 0,
    }
    roads = [
        {"speed": 60},
        {"minutes": matrix()},
        {"speed": 80},
        {"minutes": matrix(), "distances": matrix()},
    ]
    content = {
        "places": [{"id": index, "x": between(0, 16), "y": between(0, 16)} for index in range(places)],
        "travel": roads[seed % 4],
        "fleet": fleet,
        "requests": [request(f"r{index}") for index in range(requests)],
        "max_ride": maybe(between(22, 40)),
        "weights": {"distance": float(rng.choice([1, 1, 1, 0.2, 0])), "waiting": maybe(0.7, 0.4) or 0},
    }
    return validate(Instance, content)


def orders(waiting, riding=()):
    """Every order of these requests' stops, as a list of words for `rides_plan`."""
    if not waiting and not riding:
        yield []
    for name in waiting:
        yield from (
            [f"+{name}", *rest] for rest in orders([n for n in waiting if n != name], [*riding, name])
        )
    for name in riding:
        yield from ([f"-{name}", *rest] for rest in orders(waiting, [n for n in riding if n != name]))


def route_cost(instance, order):
    """By the checker, which is not asked about the requests that other routes would serve."""
    verdict = check(instance, rides_plan(" ".join(order)))
    return verdict.objective if {each.rule for each in verdict.violations} <= {"served"} else math.inf


@cache
def rides_and_optimum(seed, requests=3):
    """The optimum is None if there is no plan."""
    instance = random_rides(seed, requests)
    return instance, rides_optimum(instance)


def rides_optimum(instance):
    @cache
    def one_route(names):
        return min(route_cost(instance, order) for order in orders(names))

    def cheapest(names, vehicles):
        if not names or not vehicles:
            return math.inf if names else 0.0
        groups = (group for size in range(len(names)) for group in combinations(names[1:], size))
        return min(
            one_route((names[0], *group)) + cheapest([n for n in names[1:] if n not in group], vehicles - 1)
            for group in groups
        )

    names = [request.id for request in instance.requests]
    optimum = cheapest(names, instance.fleet.vehicles or len(names))
    return None if optimum == math.inf else optimum
