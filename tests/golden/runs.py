"""Counted runs of every method, on one thread, which a refactoring must leave as they are.

    python -m tests.golden.runs    # records them anew, after a change that is meant to alter a search

Such runs repeat only on like machines and versions, so the record says where it was made.
"""

import hashlib
import json
import logging
import platform
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import llvmlite.binding
import numpy as np

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.api.replanning import TAKE_PINS
from shiftroute.api.results import versions

RECORD = Path(__file__).with_name("results.json")
# The root node of some small MIPs takes minutes, and a short descent may not fit a small fleet.
ONLY_TINY = {"roster/exact", "tasks/exact", "patterns/exact", "darp/vnd", "shuttle/lns-vnd"}
PIN_BEFORE = {
    "homecare": "10:00",
    "darp": "08:30",
    "tasks": "10:00",
    "roster": 2,
    "shuttle": 1,
    "patterns": 3,
}
PARTS = {
    "homecare": lambda instance: [each.id for each in instance.visits],
    "darp": lambda instance: [each.id for each in instance.requests],
    "tasks": lambda instance: [each.id for each in instance.tasks],
    "patterns": lambda instance: [each.id for each in instance.employees],
    "roster": lambda instance: [(each.id, day) for each in instance.employees for day in range(7)],
    "shuttle": lambda instance: [(each.id, 0) for each in instance.workers],
}


def at_random(instance, plan, size, rng):
    parts = PARTS[instance.problem](instance)
    return [parts[at] for at in rng.permutation(len(parts))[:size]]


def variants(method):
    yield from ("seed-0", "seed-1", "start")
    if method in TAKE_PINS:
        yield from ("pins", "change-cost")
    if method in ("lns-mip", "vns-mip"):
        yield from ("construction", "destroy")


def names():
    methods = ((name, method) for name in PARTS for method in PROBLEMS[name].methods)
    return [f"{name}/{method}/{variant}" for name, method in methods for variant in variants(method)]


@cache
def instance_and_start(problem, size):
    instance = shiftroute.generate(problem, size, seed=3)
    return instance, shiftroute.solve(instance, "heuristic", seed=9, iterations=5, threads=1)


def outcome(name):
    problem, method, variant = name.split("/")
    instance, start = instance_and_start(problem, "tiny" if f"{problem}/{method}" in ONLY_TINY else "small")
    cold = {"initial": "construction"}
    arguments = {
        "seed-0": {"seed": 0},
        "seed-1": {"seed": 1},
        "start": {"seed": 2, "start": start},
        "pins": {"seed": 3, "start": start, "pin_before": PIN_BEFORE[problem]},
        "change-cost": {"seed": 4, "start": start, "change_cost": 1e-5 if problem == "patterns" else 0.5},
        "construction": {
            "seed": 5,
            "parameters": cold | {"acceptance": "annealing"} if "lns" in method else cold,
        },
        "destroy": {"seed": 6, "parameters": cold, "destroy": at_random},
    }[variant]
    count = 6 if method.endswith("-mip") else 300 if method in ("heuristic", "auto") else 12
    result = shiftroute.solve(instance, method, iterations=count, threads=1, **arguments)
    trace = [(event.objective, event.bound, event.operator) for event in result.trace]
    content = json.dumps([trace, result.to_dict()["plan"], result.parameters], sort_keys=True)
    return [result.objective, result.bound, hashlib.sha256(content.encode()).hexdigest()[:12]]


def machine():
    libraries = {name: version for name, version in versions().items() if name != "shiftroute"}
    return libraries | {
        "machine": platform.machine(),
        "processor": llvmlite.binding.get_host_cpu_name(),
        "simd": np.show_config("dicts")["SIMD Extensions"]["found"],
    }


if __name__ == "__main__":
    with ProcessPoolExecutor(2, get_context("spawn"), logging.disable) as pool:
        outcomes = dict(zip(names(), pool.map(outcome, names()), strict=True))
    lines = (
        f"{json.dumps(key)}: {json.dumps(value)}" for key, value in {"machine": machine(), **outcomes}.items()
    )
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
