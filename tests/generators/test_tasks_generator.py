import pytest

import shiftroute
from shiftroute.problems.tasks.arrays import InstanceArrays

RULES = ("crews", "precedence", "windows", "overtime", "breaks", "speeds")


@pytest.mark.parametrize(
    ("size", "counts"), [("tiny", (8, 3)), ("small", (40, 10)), ("paper", (400, 100)), ("huge", (4000, 1000))]
)
def test_each_size_has_its_tasks_and_resources(size, counts):
    instance = shiftroute.generate("tasks", size)
    assert (len(instance.tasks), len(instance.resources)) == counts


def test_a_seed_gives_one_instance_and_another_seed_another():
    one, again, other = (shiftroute.generate("tasks", "small", seed=seed).tasks for seed in (1, 1, 2))
    assert one == again != other


def test_the_paper_s_size_has_its_skills_and_more_work_than_regular_hours():
    instance = shiftroute.generate("tasks", "paper")
    assert {len(task.skills) for task in instance.tasks} == {1, 2, 3}
    assert {len(resource.skills) for resource in instance.resources} == {1, 2, 3, 4, 5}
    arrays = InstanceArrays.of(instance)
    assert arrays.shortest @ arrays.crew_size > 8 * 60 * arrays.resources


def test_every_rule_can_be_switched_off():
    bare = shiftroute.generate("tasks", "small", options=dict.fromkeys(RULES, False))
    assert {(len(task.skills), task.predecessors, task.windows) for task in bare.tasks} == {(1, (), None)}
    assert {(len(resource.windows), resource.speed) for resource in bare.resources} == {(1, None)}
