"""Replanning after one absence, at paper size: python examples/measure_replanning.py DIR [PROBLEM ...]

For each problem it plans a generated instance, takes the busiest person (or one vehicle) away, and runs
`shiftroute solve --start` for 9 s, without and with a change cost. First plans are kept in DIR.
"""

import json
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.api.replanning import bookings_of
from shiftroute.problems.planning.scenarios import Scenario

CHANGE_COSTS = {"homecare": 50, "roster": 0.05, "darp": 10, "shuttle": 50, "tasks": 30, "patterns": 3e-6}
PEOPLE = ("worker", "employee", "resource", "vehicle")
SEEDS, FIRST_SECONDS, SECONDS = (0, 1, 2), 30, 9


def first_plan(problem, seed, folder):
    instance, path = shiftroute.generate(problem, "paper", seed=seed), folder / f"{problem}-{seed}.old.json"
    if not path.exists():
        shiftroute.write(shiftroute.solve(instance, time_limit=FIRST_SECONDS), path)
    return instance, path


def owners(instance, plan):
    """Whose each piece of work is. Days off are left out, so that they do not pad the share that stays."""
    return {
        each.subject: next(each.names[kind] for kind in PEOPLE if kind in each.names)
        for each in bookings_of(instance, plan).values()
        if each.counts and each.value not in ("rest", "off")
    }


def without(instance, plan, person):
    if instance.problem == "darp":
        edits = {"set": {"fleet": {"vehicles": len(plan.routes) - 1}}}
    else:
        edits = {"absent": person} | ({"days": list(range(7, 14))} if instance.problem == "roster" else {})
    return PROBLEMS[instance.problem].planning.editor(instance, plan).variant(Scenario(name="ill", **edits))


def replan(path, old, change_cost):
    options = ["--start", old, "--change-cost", change_cost, "--time-limit", SECONDS, "--json"]
    began = time.monotonic()
    command = [sys.executable, "-m", "shiftroute", "solve", *map(str, [path, *options])]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return json.loads(done.stdout), time.monotonic() - began


def measure(problem, seed, folder):
    instance, old = first_plan(problem, seed, folder)
    plan = shiftroute.read_plan(old, instance)
    owner = owners(instance, plan)
    person, own = Counter(owner.values()).most_common(1)[0]
    shiftroute.write(without(instance, plan, person), path := folder / f"{problem}-{seed}.ill.json")
    for change_cost in (0, CHANGE_COSTS[problem]):
        result, seconds = replan(path, old, change_cost)
        moved = sum(owner.get(each["subject"]) != person for each in result["changes"])
        objective = result["objective"] and result["objective"] - result["terms"].get("changes", 0)
        print(
            f"{problem} seed {seed}, change cost {change_cost:g}: {seconds:.1f} s, {result['status']}, "
            f"moved {moved} of {len(owner) - own} others ({moved / (len(owner) - own):.1%}), objective "
            f"{objective} without the changes (before: {shiftroute.check(instance, plan).objective}), gap "
            f"{result['gap']}",
            flush=True,
        )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for problem in sys.argv[2:] or CHANGE_COSTS:
        for seed in SEEDS:
            measure(problem, seed, folder)
