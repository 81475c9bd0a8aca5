"""Tiny random instances of the four routing problems that lack some legs, and their optima by brute force."""

import random
from functools import cache
from importlib import import_module

from shiftroute.problems.travel.atlas import Atlas
from tests.support.brute_force import day_optimum
from tests.support.days import changed
from tests.support.depots import random_depot, valid_plans
from tests.support.random_days import random_day, with_fixed_starts
from tests.support.resorts import random_resort, resort_optimum
from tests.support.rides import random_rides, rides_optimum


def without_some_legs(instance, seed, shares=(0.15, 0.3, 0.5)):
    """Coordinates become a matrix. Where there are two, each loses legs of its own."""
    rng, content = random.Random(seed), instance.model_dump()
    travel, ids = content["travel"], [place.id for place in instance.places]
    if travel["minutes"] is travel["distances"] is None:
        atlas = Atlas(instance.places, instance.travel)
        travel["distances"] = [[atlas.distance(a, b) for b in ids] for a in ids]
    matrices, share = [each for each in (travel["minutes"], travel["distances"]) if each], rng.choice(shares)
    legs = [(a, b) for a in range(len(ids)) for b in range(len(ids)) if a != b]
    for a, b in rng.sample(legs, max(1, round(share * len(legs)))):
        rng.choice(matrices)[a][b] = None
    for profile in (each for each in content.get("profiles", ()) if each["minutes"]):
        for a, b in rng.sample(legs, round(share * len(legs))):
            profile["minutes"][a][b] = None
    return type(instance).model_validate(content)


def with_parcels(instance, seed):
    rng, content = random.Random(seed), instance.model_dump()
    for request in rng.sample(content["requests"], rng.randint(1, len(instance.requests))):
        request["load"] = 0
    content["fleet"]["seats"] = rng.choice([None, 2, 2])
    return type(instance).model_validate(content)


@cache
def case(kind, seed):
    """An instance and its optimum, which is None if it has no plan."""
    if kind in ("homecare", "fixed starts"):
        day = without_some_legs(random_day(seed), seed)
        day = with_fixed_starts(day) if kind == "fixed starts" else day
        return day, day_optimum(day)
    if kind in ("darp", "parcels"):
        rides = random_rides(seed)
        rides = (
            with_parcels(rides, seed) if kind == "parcels" else without_some_legs(rides, seed, (0.1, 0.25))
        )
        return rides, rides_optimum(rides)
    if kind == "shuttle":
        resort = without_some_legs(random_resort(seed), seed, (0.05, 0.1, 0.2))
        return resort, resort_optimum(resort)
    depot = without_some_legs(random_depot(seed), seed)
    return depot, max(verdict.objective for _, verdict in valid_plans(depot, instants=seed % 5 == 0))


def loop(problem, stops=4, changes=None):
    """A one-way road from "base" through p1, p2 and so on, and back, with 5 minutes a leg and no other legs.

    Each place has a visit or task, and each two a ride. They are listed out of order.
    """
    ids = ["base", *(f"p{number}" for number in range(1, stops + 1))]
    minutes = [[5 if b == (a + 1) % len(ids) else None for b in range(len(ids))] for a in range(len(ids))]
    shuffled = random.Random(0).sample(range(1, stops + 1), stops)
    own = {
        "homecare": {
            "workers": [{"id": "w", "start": "base"}],
            "visits": [{"id": f"at-p{n}", "place": f"p{n}", "duration": 10} for n in shuffled],
        },
        "darp": {
            "fleet": {"depot": "base"},
            "requests": [
                {"id": f"at-p{n}", "pickup": {"place": f"p{n}"}, "delivery": {"place": f"p{n + 1}"}}
                for n in shuffled
                if n % 2
            ],
        },
        "tasks": {
            "skills": ["s"],
            "resources": [{"id": "w", "home": "base", "skills": {"s": 1}, "windows": [{"time": [0, 900]}]}],
            "tasks": [
                {"id": f"at-p{n}", "place": f"p{n}", "priority": 50, "skills": {"s": 10}} for n in shuffled
            ],
        },
    }
    content = {"places": [{"id": name} for name in ids], "travel": {"minutes": minutes}, **own[problem]}
    return import_module(f"shiftroute.problems.{problem}").Instance.model_validate(
        changed(content, changes or {})
    )
