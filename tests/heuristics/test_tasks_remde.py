"""The methods of Remde et al. do what the paper says."""

from itertools import permutations

import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.tasks.baselines import kernels
from shiftroute.heuristics.tasks.baselines.builder import Builder
from shiftroute.heuristics.tasks.baselines.components import (
    CHAINS,
    LOW_LEVEL,
    ORDERS,
    SELECTORS,
    rank_ranges,
    task_order,
)
from shiftroute.heuristics.tasks.baselines.genetic import Decoder, uniform_crossover
from shiftroute.heuristics.tasks.baselines.hyper import new_strategy
from shiftroute.heuristics.tasks.kernels.data import new_workspace
from shiftroute.problems.tasks import Assignment, Instance, Member, Plan
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.search.budget import Budget
from tests.support.depots import heuristic_for, random_depot, yard

SMALL = shiftroute.generate("tasks", "small")


def one_pass(instance, method, seed=0, **parameters):
    return shiftroute.solve(instance, method, seed=seed, iterations=1, threads=1, parameters=parameters)


def test_there_are_128_variants_and_72_low_level_heuristics():
    assert (len(ORDERS), len({tuple(chain) for chain in CHAINS.values()}), len(set(LOW_LEVEL))) == (8, 16, 72)


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("priority-desc", "cab"),
        ("priority-asc", "bac"),
        ("precedence-desc", "abc"),
        ("precedence-asc", "cba"),
        ("pri-over-req", "bac"),
        ("pri-over-max-req", "cba"),
        ("pri-over-avg-req", "acb"),
    ],
)
def test_each_order_sorts_by_its_own_key(order, expected):
    tasks = [
        {"id": "a", "priority": 99, "skills": {"fibre": 110, "civils": 2}},
        {"id": "b", "priority": 10, "skills": {"fibre": 10}, "predecessors": ["a"]},
        {"id": "c", "priority": 100, "skills": {"fibre": 56, "civils": 58}, "predecessors": ["a", "b"]},
    ]
    arrays = InstanceArrays.of(yard({"tasks": [task | {"place": "mast"} for task in tasks]}))
    assert "".join("abc"[task] for task in task_order(arrays, order, np.random.default_rng(0))) == expected


def test_only_three_chains_leave_out_the_least_competent_and_no_selector_is_empty():
    arrays = InstanceArrays.of(SMALL)
    counts, partial = np.count_nonzero(arrays.competency, axis=0), []
    for number, chain in CHAINS.items():
        ranges = rank_ranges(arrays, chain)
        assert (ranges[..., 0] < ranges[..., 1]).all()
        partial += [number] * bool((ranges[..., 1].max(axis=0) < counts).any())
    assert partial == [2, 6, 7]


def test_each_pick_is_one_of_the_top_two_left():
    picks, left = np.arange(200), list(range(200))
    kernels.pick_from_top_two(new_workspace(heuristic_for(yard()).data, np.random.default_rng(0)), picks)
    places = []
    for pick in picks:
        places.append(left.index(pick))
        left.remove(pick)
    assert set(places) == {0, 1}
    assert 70 < sum(places) < 130


@pytest.mark.parametrize("seed", [2, 4, 6, 8, 12, 14, 16, 18])
def test_an_insertion_is_the_cheapest_of_all_crews_and_starts(seed):
    """Scheduled tasks are pinned and rates are flat, so that the checker can price every way exactly."""
    content = random_depot(seed, tasks=6, resources=3, horizon=16).model_dump()
    for resource in content["resources"]:
        resource["windows"] = [window | {"hourly_cost": 15} for window in resource["windows"]]
    instance = Instance.model_validate(content)
    applied = one_pass(instance, "rvns", order="priority-desc", delay=False).plan.assignments
    left_out = [task for task in instance.tasks if task.id not in {each.task for each in applied}]
    assert applied
    assert not any(feasible_values(instance, applied, task) for task in left_out)
    greedy, before = one_pass(instance, "hyper-greedy", delay=False), []
    for step in greedy.details["steps"]:
        task = next(task for task in instance.tasks if task.id == step["task"])
        value = shiftroute.check(instance, Plan(assignments=before)).objective
        best_gain = max(feasible_values(instance, before, task)) - value
        assert step["gain"] <= best_gain + 1e-6
        assert step["selector"] != "all" or step["gain"] == pytest.approx(best_gain)
        before.append(next(each for each in greedy.plan.assignments if each.task == task.id))


def test_a_crew_s_insertion_puts_off_a_task_that_started_before_the_one_it_follows():
    tasks = [
        {"id": "a", "priority": 300, "skills": {"fibre": 10}, "windows": [{"time": [100, 100]}]},
        {"id": "b", "priority": 200, "skills": {"civils": 200}, "windows": [{"time": [0, 200]}]},
        {
            "id": "c",
            "priority": 100,
            "skills": {"fibre": 10, "civils": 10},
            "windows": [{"time": [120, 130]}],
        },
    ]
    resources = [
        {"id": skill, "home": "yard", "skills": {skill: 1}, "windows": [{"time": [0, 400]}]}
        for skill in ("fibre", "civils")
    ]
    instance = yard({"tasks": [task | {"place": "yard"} for task in tasks], "resources": resources})
    assert one_pass(instance, "hyper-greedy").objective == 600


def feasible_values(instance, assignments, task):
    crews = [
        [Member(resource=resource.id, skill=skill) for resource, skill in zip(crew, task.skills, strict=True)]
        for crew in permutations(instance.resources, len(task.skills))
    ]
    ways = [Assignment(task=task.id, start=start, crew=crew) for crew in crews for start in range(17)]
    verdicts = [shiftroute.check(instance, Plan(assignments=[*assignments, way])) for way in ways]
    return [verdict.objective for verdict in verdicts if verdict.feasible]


def test_a_chain_uses_only_the_resources_that_its_selectors_allow():
    arrays, plan = InstanceArrays.of(SMALL), one_pass(SMALL, "rvns", chain=2).plan
    for skill, ranking, competencies in zip(SMALL.skills, arrays.ranking, arrays.competency.T, strict=True):
        best = {SMALL.resources[each].id for each in ranking[: -(-np.count_nonzero(competencies) // 4)]}
        assert {each.resource for job in plan.assignments for each in job.crew if each.skill == skill} <= best


@pytest.mark.parametrize("method", ["hyper-random", "hyper-greedy", "hyper-learning"])
def test_a_hyperheuristic_records_each_step_and_takes_only_gains(method):
    result = one_pass(SMALL, method, delay=False)
    steps = result.to_dict()["details"]["steps"]
    assert sorted(step["task"] for step in steps) == sorted(each.task for each in result.plan.assignments)
    assert all((step["order"], step["selector"]) in LOW_LEVEL and step["gain"] > 0 for step in steps)
    assert sum(step["gain"] for step in steps) == pytest.approx(result.objective, rel=0.02)
    assert len([note for note in result.notes if note.startswith("most used")]) == 3


def test_learning_turns_away_from_the_orders_that_do_not_pay():
    heuristic, strategy = heuristic_for(SMALL), new_strategy(12, 2, exploration=0.1)
    for rng in np.random.default_rng(0).spawn(10):
        Builder(heuristic, list(ORDERS), list(SELECTORS.values()), True, rng).follow(strategy, Budget())
    tried = dict(zip(ORDERS, strategy.statistics.records["bids"][0], strict=False))
    assert tried["priority-asc"] < 0.2 * tried["priority-desc"]


@pytest.mark.parametrize("method", ["rvns", "hyper-greedy", "genetic"])
def test_a_longer_run_improves_on_its_first_pass(method):
    longer = shiftroute.solve(SMALL, method, iterations=20, threads=1)
    assert longer.objective > one_pass(SMALL, method).objective


def test_the_serial_scheduler_takes_the_freest_resource_and_the_earliest_start():
    # The digger is slower, further from its work and has a break, but is free for longer.
    instance = yard({"tasks.0.skills": {"fibre": 10}, "tasks.1": ..., "resources.0.windows.1": ...})
    solution = Decoder(heuristic_for(instance), np.random.default_rng(0)).decode(np.arange(1), Budget())
    [job] = solution.plan().assignments
    assert (job.crew[0].resource, job.start) == ("digger", 500)


def test_the_serial_scheduler_holds_a_task_back_for_its_predecessor():
    decoder = Decoder(heuristic_for(yard({"resources.1.skills": {"civils": 1}})), np.random.default_rng(0))
    plan = decoder.decode(np.array([1, 0]), Budget()).plan()
    assert [(job.task, job.start) for job in plan.assignments] == [("trench", 500), ("splice", 570)]


def test_a_child_has_its_mothers_places_or_its_fathers_order():
    mother = np.arange(50)
    child = uniform_crossover(mother, mother[::-1], np.random.default_rng(0))
    moved = child[child != mother]
    assert sorted(child) == list(mother)
    assert 10 < len(moved) < 40
    assert list(moved) == sorted(moved, reverse=True)
