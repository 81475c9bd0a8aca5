"""Shuttle instances for tests: one by hand, random ones, and their optima by brute force."""

import math
from functools import cache
from itertools import combinations, groupby, product

import numpy as np

from shiftroute.heuristics.shuttle.heuristic import ShuttleHeuristic
from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.problems.darp import Plan as RidePlan
from shiftroute.problems.darp.checker import check as check_rides
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.shuttle import Instance, Plan
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.shuttle.checker import check
from shiftroute.problems.shuttle.diaries import diaries_of
from shiftroute.problems.shuttle.reference import with_reference
from shiftroute.problems.shuttle.transport import transports_of
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.run import Run
from tests.support.days import changed
from tests.support.rides import orders

# On a line: depot 0, farm 10, mill 20, inn 30, lift 40. A unit of distance takes a minute.
VALLEY = {
    "days": 1,
    "places": [
        {"id": name, "x": 10 * i, "y": 0} for i, name in enumerate(("depot", "farm", "mill", "inn", "lift"))
    ],
    "travel": {"speed": 60},
    "fleet": {"depot": "depot"},
    "workers": [
        {"id": "ann", "home": "farm", "skills": ["cook", "lift"], "min_hours": 3, "max_hours": 6},
        {"id": "bob", "home": "mill", "skills": ["cook"], "available": [{"start": "07:00", "end": "15:00"}]},
    ],
    "shifts": [
        {
            "id": "stove",
            "place": "inn",
            "skill": "cook",
            "day": 0,
            "start": "08:00",
            "end": "14:00",
            "min_hours": 4,
        },
        {
            "id": "chair",
            "place": "lift",
            "skill": "lift",
            "day": 0,
            "start": "12:00",
            "end": "14:00",
            "min_persons": 1,
        },
    ],
}
TRANSPORT_RULES = {"served", "pairing"}


def valley(changes=None):
    return validate(Instance, changed(VALLEY, changes or {}))


def duty(worker, first_hour, words, day=0):
    """From a word for each hour: > is travel, . is home, ~inn a break there, and any other a shift."""

    def spell(hour, word):
        doing = {"activity": "shift", "shift": word}
        if word[0] in ">~":
            doing = {"activity": "travel"} if word == ">" else {"activity": "break", "place": word[1:]}
        return {"start": 60 * hour, "end": 60 * hour + 60, **doing}

    spells = [spell(hour, word) for hour, word in enumerate(words.split(), first_hour) if word != "."]
    return {"worker": worker, "day": day, "spells": spells}


def tour(words, day=0):
    """From stops such as "+ann@460 -ann@480": a plus is a pickup."""

    def stop(word):
        worker, time = word[1:].split("@")
        return {"worker": worker, "action": "pickup" if word[0] == "+" else "delivery", "time": float(time)}

    return {"day": day, "stops": [stop(word) for word in words.split()]}


def random_resort(seed, workers=2, hours=5, shifts=3, days=1):
    """Each limit binds on some. Some have no triangle inequality, shared homes, or a depot at work."""
    rng = np.random.default_rng(seed)
    first = 21 if seed % 5 == 0 else 7
    names = ["depot", "w0", "w1", *(f"h{index}" for index in range(workers))]

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def maybe(value, share=0.5):
        return value if rng.random() < share else None

    def worker(index):
        least = between(0, days * (hours - 2))
        span = {"start": 60 * (first + (rng.random() < 0.2)), "end": 60 * (first + hours)}
        return {
            "id": f"p{index}",
            "home": "h0" if seed % 6 == 1 else f"h{index}",
            "skills": [["a"], ["a", "b"], ["a", "b"]][between(0, 2)],
            "available": [span],
            "min_hours": least,
            "max_hours": maybe(least + between(0, 1)),
        }

    def shift(index):
        start = first + between(1, hours - 2)
        persons, total = between(0, 2), between(0, 3)
        return {
            "id": f"s{index}",
            "place": f"w{index % 2}",
            "skill": "ab"[between(0, 1)],
            "day": between(0, days - 1),
            "start": 60 * start,
            "end": 60 * (start + between(1, 3)),
            "min_persons": persons,
            "max_persons": maybe(max(1, persons)),
            "min_hours": total,
            "max_hours": maybe(total + between(0, 2), 0.4),
        }

    minutes = rng.integers(1, 40 + 25 * (seed % 4 == 3), (len(names), len(names))) * (1 - np.eye(len(names)))
    fleet = {
        "depot": "w0" if seed % 6 == 2 else "depot",
        "fixed_cost": maybe(between(10, 100), 0.8) or 0,
        "max_duration": maybe(between(90, 260)) or 480,
        "max_driving": maybe(between(70, 130), 0.3) or 480,
        "seats": maybe(1, 0.3),
    }
    weights = {name: between(0, 12) for name in ("breaks", "skill_changes", "place_changes")}
    weights |= {"driving": float(rng.choice([1, 1, 0.3, 0])), "waiting": float(rng.choice([1, 1, 3, 0]))}
    content = {
        "days": days,
        "day_starts": 60 * 12 * (first > 12),
        "max_hours_a_day": maybe(between(2, hours - 2), 0.3) or 12,
        "places": [{"id": name, "x": between(0, 30), "y": between(0, 30)} for name in names],
        "travel": {"minutes": minutes.tolist()} if seed % 2 else {"speed": 60},
        "fleet": fleet,
        "workers": [worker(index) for index in range(workers)],
        "shifts": [shift(index) for index in range(shifts)],
        "weights": weights | {"worker_over": between(0, 150), "hours_short": between(0, 150)},
    }
    return validate(Instance, content)


def unrouted_cost(instance, duties):
    verdict = check(instance, Plan(duties=duties))
    return verdict.objective if {each.rule for each in verdict.violations} <= TRANSPORT_RULES else math.inf


def valid_duties(instance, worker):
    """All that the checker passes, on the last day."""
    day = instance.days - 1
    (hours,) = (span.hours for span in worker.available)
    place = {shift.id: shift.place for shift in instance.shifts} | {".": "home"}
    place |= {f"~{shift.place}": shift.place for shift in instance.shifts}
    rows = [["."]]
    for hour in [*hours, None]:
        closed = {shift.id for shift in instance.shifts if hour not in shift.hours or shift.day != day}
        words = ["."] if hour is None else [word for word in [*place, ">"] if word not in closed]
        # Only to save time: a change of place has just one hour of travel.
        rows = [
            [*row, word]
            for row in rows
            for word in words
            if (row[-1] == ">") != (word == ">") or (word != ">" and place[word] == place[row[-1]])
        ]
    duties = (duty(worker.id, hours.start - 1, " ".join(row), day) for row in rows)
    return [each for each in duties if unrouted_cost(instance, [each]) < math.inf]


@cache
def resort_and_optimum(seed):
    instance = random_resort(seed)
    return instance, resort_optimum(instance)


def resort_optimum(instance):
    route_costs = {}
    schedules = product(*(valid_duties(instance, worker) for worker in instance.workers))
    best = math.inf
    for cost, duties in sorted(
        ((unrouted_cost(instance, each), each) for each in schedules), key=lambda pair: pair[0]
    ):
        if cost < best:
            best = min(best, cost + cheapest_tours(instance, Plan(duties=duties), route_costs))
    return best


def cheapest_tours(instance, plan, route_costs):
    """On the last day."""
    *_, transport = transports_of(instance, plan, diaries_of(instance, plan))

    def order_cost(order):
        stops = [
            {"request": word[1:], "action": "pickup" if word[0] == "+" else "delivery"} for word in order
        ]
        verdict = check_rides(transport.instance, RidePlan(routes=[{"stops": stops}]))
        driving, waiting = instance.weights.driving * verdict.amounts["distance"], verdict.amounts["waiting"]
        fits = {each.rule for each in verdict.violations} <= {"served"}
        return instance.fleet.fixed_cost + driving + instance.weights.waiting * waiting if fits else math.inf

    def one_route(requests):
        key = tuple((each.id, each.pickup.place, each.delivery.place) for each in requests)
        if key not in route_costs:
            by_hour = [list(orders([each.id for each in own])) for _, own in groupby(requests, opening)]
            route_costs[key] = min(
                order_cost([word for hour in hours for word in hour]) for hours in product(*by_hour)
            )
        return route_costs[key]

    def cheapest(requests):
        others = requests[1:]
        groups = (group for size in range(len(requests)) for group in combinations(others, size))
        costs = (
            one_route((requests[0], *group)) + cheapest([r for r in others if r not in group])
            for group in groups
        )
        return min(costs, default=0.0)

    def opening(request):
        return request.pickup.window

    return cheapest(sorted(transport.instance.requests, key=opening))


def heuristic_of(instance, threads=1, reference=None):
    budget = Budget()
    run = Run(budget, Incumbent(budget), np.random.default_rng(0), threads, reference=reference)
    arrays = InstanceArrays.of(instance)
    return ShuttleHeuristic(
        with_reference(arrays, reference) if reference else arrays, run, SearchParameters()
    )
