"""A problem from outside the package: shift minimisation in personnel task scheduling.

Each task has fixed times, and a list of the workers who may do it. Nobody does two tasks at once, and as few
workers as possible are called in.

    shiftroute generate task-cover --problem examples/own_problem.py --size paper --out day.json
    shiftroute solve day.json --problem examples/own_problem.py --time-limit 10
    shiftroute bench examples/own_problem.toml --out study
"""

import random
from collections import defaultdict
from itertools import combinations
from typing import Annotated

import pyomo.environ as pyo
from pydantic import BaseModel, Field, model_validator

import shiftroute
from shiftroute import Formulation, Verdict, Violation


class Task(BaseModel, frozen=True, extra="forbid"):
    start: int
    end: int
    workers: list[str] = Field(min_length=1)

    @model_validator(mode="after")
    def takes_time(self):
        if self.end <= self.start:
            raise ValueError(f"ends at {self.end}, and starts at {self.start}; make the end later")
        return self


class Instance(shiftroute.BaseInstance):
    problem = "task-cover"

    tasks: dict[str, Task] = Field(min_length=1)


class Plan(shiftroute.BasePlan):
    worker_of: dict[str, str]


def overlap(first, second):
    return first.start < second.end and second.start < first.end


def tasks_by_worker(plan):
    tasks = defaultdict(list)
    for task, worker in plan.worker_of.items():
        tasks[worker].append(task)
    return tasks


def check(instance, plan):
    """The definition of the problem. It shares no code with the model."""
    tasks = instance.tasks
    if unknown := sorted(plan.worker_of.keys() - tasks.keys()):
        raise shiftroute.InputError(f"worker_of: there is no task {unknown[0]}; remove it")
    broken = [
        Violation("qualified", f"{name} has no qualified worker")
        for name, task in tasks.items()
        if plan.worker_of.get(name) not in task.workers
    ]
    broken += [
        Violation("one_at_a_time", f"{worker} has {first} and {second} at once")
        for worker, names in tasks_by_worker(plan).items()
        for first, second in combinations(names, 2)
        if overlap(tasks[first], tasks[second])
    ]
    return Verdict(terms={"workers": len(set(plan.worker_of.values()))}, violations=broken)


def first_fit(instance, run, thrift: Annotated[float, Field(ge=0, le=1)] = 0.9):
    """Randomised first fit in order of time, which prefers workers who are called in already."""
    in_order = sorted(instance.tasks.items(), key=lambda item: item[1].start)
    for _ in run.steps():
        worker_of, free_at = {}, {}
        for name, task in in_order:
            idle = [each for each in task.workers if free_at.get(each, task.start) <= task.start]
            called_in = [each for each in idle if each in free_at]
            if not (choices := called_in if called_in and run.rng.random() < thrift else idle):
                break
            worker_of[name] = worker = choices[run.rng.integers(len(choices))]
            free_at[worker] = task.end
        else:
            run.offer(Plan(worker_of=worker_of))


def formulate(instance, start):
    """An assignment model, with a clique row for each worker at each task's start."""
    tasks = instance.tasks
    pairs = [(name, worker) for name, task in tasks.items() for worker in dict.fromkeys(task.workers)]
    model = pyo.ConcreteModel()
    model.does = pyo.Var(pairs, domain=pyo.Binary)
    model.called_in = pyo.Var(sorted({worker for _, worker in pairs}), domain=pyo.Binary)
    model.cost = pyo.Objective(expr=sum(model.called_in.values()))
    model.done = pyo.Constraint(list(tasks), rule=lambda _, name: sum(model.does[name, :]) == 1)
    model.one_at_a_time = pyo.ConstraintList()
    for worker, called_in in model.called_in.items():
        own = {name: task for name, task in tasks.items() if worker in task.workers}
        for moment in sorted({task.start for task in own.values()}):
            running = [name for name, task in own.items() if task.start <= moment < task.end]
            model.one_at_a_time.add(sum(model.does[name, worker] for name in running) <= called_in)
    if start is not None:
        model.does.set_values(
            {(name, worker): int(start.worker_of[name] == worker) for name, worker in pairs}
        )
        model.called_in.set_values({each: int(each in start.worker_of.values()) for each in model.called_in})

    def read_plan():
        return Plan(
            worker_of={name: worker for name, worker in pairs if model.does[name, worker].value > 0.5}
        )

    return Formulation(model, read_plan)


def by_worker(instance, model):
    """A repair frees a few workers, who may then trade their tasks."""
    return {worker: model.does[:, worker] for worker in model.called_in}


def read(text):
    """After the line TASKS, each has an id, a start, an end and the qualified workers."""
    header, *rows = [line.split() for line in text.splitlines() if line.strip()] or [[]]
    if header != ["TASKS"]:
        return None
    return {"tasks": {name: {"start": a, "end": b, "workers": workers} for name, a, b, *workers in rows}}


def generate(size, seed, skill: Annotated[float, Field(ge=0, le=1)] = 0.3):
    """Each worker's day is cut into tasks, so a plan exists. Others are qualified with the odds `skill`."""
    rng, count = random.Random(seed), {"tiny": 3, "small": 12, "paper": 40, "huge": 200}[size]
    workers, tasks = [f"worker-{number}" for number in range(count)], {}
    for owner in workers:
        start = rng.randrange(0, 240, 5)
        while (end := start + rng.randrange(30, 180, 5)) <= 600:
            able = [each for each in workers if each == owner or rng.random() < skill]
            tasks[f"task-{len(tasks)}"] = Task(start=start, end=end, workers=able)
            start = end + rng.randrange(0, 240, 5)
    return Instance(tasks=tasks)


def summary(instance, plan):
    yield from (f"{worker}: {', '.join(names)}" for worker, names in sorted(tasks_by_worker(plan).items()))
    yield ""


shiftroute.define_problem(
    Instance,
    Plan,
    check,
    methods={"first-fit": first_fit},
    model=formulate,
    neighbourhoods=by_worker,
    reader=read,
    generator=generate,
    summary=summary,
)
