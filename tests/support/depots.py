"""Field-service instances for tests: one by hand, random ones, and their optima by brute force."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.tasks import Assignment, Instance, Member, Plan
from shiftroute.problems.tasks.checker import check
from shiftroute.problems.tasks.naming import indexed_plan
from shiftroute.problems.tasks.rounds import jobs_of
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.run import Run
from tests.support.days import changed

# On a line: yard 0, mast 10, shop 20. A unit of distance takes a minute, but the digger needs two.
YARD = {
    "skills": ["fibre", "civils"],
    "places": [{"id": name, "x": 10 * i, "y": 0} for i, name in enumerate(("yard", "mast", "shop"))],
    "travel": {"speed": 60},
    "resources": [
        {
            "id": "ana",
            "home": "yard",
            "skills": {"fibre": 2},
            "windows": [{"time": [480, 600]}, {"time": [600, 720], "hourly_cost": 6}],
        },
        {
            "id": "digger",
            "home": "yard",
            "skills": {"civils": 1, "fibre": 0.5},
            "speed": 30,
            "windows": [{"time": [480, 570]}, {"time": [590, 720]}],
        },
    ],
    "tasks": [
        {"id": "trench", "place": "mast", "priority": 300, "skills": {"civils": 60, "fibre": 40}},
        {
            "id": "splice",
            "place": "shop",
            "priority": 200,
            "skills": {"fibre": 80},
            "predecessors": ["trench"],
            "windows": [{"time": [480, 575], "cost": 5}, {"time": [620, 660]}],
        },
    ],
}
TRENCH, SPLICE = "trench 500 digger:civils ana:fibre", "splice 570 ana:fibre"

HORIZON = 12


def yard(changes=None):
    return validate(Instance, changed(YARD, changes or {}))


def heuristic_for(instance, reference=None):
    budget = Budget(iterations=100)
    return TasksHeuristic.prepare(
        instance, Run(budget, Incumbent(budget), np.random.default_rng(0), reference=reference)
    )


def checked_hot_walk(instance, seed):
    """Its best value. Every plan on the way is valid, and costed as the checker does."""
    heuristic = heuristic_for(instance)
    heuristic.construct()
    local_search = heuristic.local_search(np.random.default_rng(seed))
    for _ in range(15):
        local_search.advance(20, 30.0)
        verdict = check(instance, local_search.current().plan())
        assert (verdict.violations, verdict.objective) == (
            (),
            pytest.approx(-local_search.current().cost, abs=1e-5),
        )
    again = heuristic.adopt(*indexed_plan(heuristic.arrays, local_search.best().plan()))
    assert again.cost <= local_search.best_cost() + 1e-6
    return -again.cost


def jobs_plan(*jobs):
    """From jobs such as "splice 570 ana:fibre"."""

    def assignment(task, start, *members):
        crew = [dict(zip(("resource", "skill"), member.split(":"), strict=True)) for member in members]
        return {"task": task, "start": float(start), "crew": crew}

    return Plan(assignments=[assignment(*job.split()) for job in jobs])


def random_depot(seed, tasks=3, resources=2, horizon=HORIZON):
    """Every time is whole, so some best plan's starts are. Rates may fall, and roads may have shortcuts."""
    rng, skills = np.random.default_rng(seed), ["a", "b", "c"][: min(resources, 3)]
    places, instants = max(3, tasks // 2), seed % 5 == 0

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def some_skills(*odds):
        count = min(len(skills), 1 + rng.choice(3, p=odds))
        return rng.permutation(skills)[:count].tolist()

    def resource(name):
        cuts = [between(0, 2), *sorted(rng.permutation(range(3, horizon - 2))[: between(0, 2)].tolist())]
        ends = [cut - (rng.random() < 0.4) for cut in cuts[1:]] + [horizon - between(0, 2)]
        spans = zip(cuts, ends, strict=True)
        return {
            "id": name,
            "home": between(0, places - 1),
            "skills": {skill: between(1, 2) for skill in some_skills(0.2, 0.4, 0.4)},
            "windows": [{"time": span, "hourly_cost": 15 * max(0, between(-3, 4))} for span in spans],
            "speed": 30 if rng.random() < 0.2 else None,
        }

    def task(number):
        openings = [between(0, horizon - 3) for _ in range(between(0, 3))]
        windows = [{"time": [at, at + between(0, horizon // 3)], "cost": between(0, 2)} for at in openings]
        return {
            "id": f"t{number}",
            "place": between(0, places - 1),
            "priority": between(0, 40),
            "skills": {
                skill: 2 * between(1 - instants, 2 - instants) for skill in some_skills(0.6, 0.3, 0.1)
            },
            "predecessors": [f"t{other}" for other in range(number) if rng.random() < 0.7 / tasks],
            "windows": windows or None,
        }

    minutes = rng.choice([0, 1, 1, 1, 2, 4], (places, places)) * (1 - np.eye(places))
    content = {
        "skills": skills,
        "places": [{"id": index, "x": between(0, 2), "y": 0} for index in range(places)],
        "travel": {"speed": 60, "minutes": minutes.tolist() if seed % 2 else None},
        "resources": [resource(f"r{number}") for number in range(resources)],
        "tasks": [task(number) for number in range(tasks)],
        "weights": {"travel": between(0, 2), "windows": 4 * (seed % 7 != 3)},
    }
    return validate(Instance, content)


def depot_and_optimum(seed):
    instance, plans = depot_and_plans(seed)
    return instance, max(verdict.objective for _, verdict in plans)


@cache
def depot_and_plans(seed):
    instance = random_depot(seed, resources=2 + (seed % 4 == 3))
    return instance, valid_plans(instance, instants=seed % 5 == 0)


def valid_plans(instance, instants, starts=range(HORIZON + 1)):
    """With their verdicts. Tries every crew and whole start, and every order if tasks may take no time."""

    def broken(assignments):
        return {each.rule for each in check(instance, Plan(assignments=assignments)).violations}

    def ways(task):
        for resources in permutations(instance.resources, len(task.skills)):
            crew = [Member(resource=r.id, skill=s) for r, s in zip(resources, task.skills, strict=True)]
            for start in starts:
                way = Assignment(task=task.id, start=start, crew=crew)
                if broken([way]) <= {"precedence", "travel", "no_route", "served"}:
                    yield jobs_of(instance, Plan(assignments=[way]))[0].end, way

    def clash(one, other):
        overlap = one[1].start < other[0] and other[1].start < one[0]
        return overlap and {each.resource for each in one[1].crew} & {each.resource for each in other[1].crew}

    def valid(chosen):
        assignments, with_reference = (
            [way for _, way in chosen],
            len({(end, way.start) for end, way in chosen}),
        )
        orders = permutations(assignments) if instants and with_reference < len(chosen) else [assignments]
        judged = [(plan := Plan(assignments=order), check(instance, plan)) for order in orders]
        return [(plan, verdict) for plan, verdict in judged if verdict.feasible]

    plans = [[]]
    for task in instance.tasks:
        own = list(ways(task))
        ready = [plan for plan in plans if set(task.predecessors) <= {way.task for _, way in plan}]
        plans += [[*plan, way] for plan in ready for way in own if not any(clash(way, each) for each in plan)]
    return [each for chosen in plans for each in valid(chosen)]
