"""Small named instances, and short ways to vary them."""

import copy
import json
import subprocess
import sys
from pathlib import Path

from shiftroute.heuristics.driver import idle_run
from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.arrays import InstanceArrays

ROOT = Path(__file__).parents[2]
DEMO = ROOT / "data" / "homecare-day.json"
SAMPLES = ROOT / "tests" / "samples"
PROGRAM = [sys.executable, "-m", "shiftroute"]
HEADER = {"format": "shiftroute-instance", "version": 1, "problem": "homecare"}

# Three places on a line, a minute to the kilometre.
STREET = {
    "places": [
        {"id": "office", "x": 0, "y": 0},
        {"id": "near", "x": 10, "y": 0},
        {"id": "far", "x": 30, "y": 0},
    ],
    "travel": {"speed": 60},
    "workers": [{"id": "nurse", "start": "office", "skills": ["nursing"]}, {"id": "aide", "start": "office"}],
    "visits": [
        {"id": "wash", "place": "near", "window": [60, 90], "duration": 20},
        {
            "id": "lift",
            "place": "far",
            "window": [100, 120],
            "duration": 30,
            "roles": [{"skills": ["nursing"]}, {}],
        },
    ],
}
STREET_ROUNDS = {"nurse": [("wash", "1", 60), ("lift", "1", 100)], "aide": [("lift", "2", 100)]}


def changed(content, changes):
    """A copy with new values at dotted paths, such as "visits.0.window". The value ... deletes."""
    content = copy.deepcopy(content)
    for path, value in changes.items():
        *parents, last = [int(step) if step.isdigit() else step for step in path.split(".")]
        holder = content
        for step in parents:
            holder = holder.setdefault(step, {}) if isinstance(holder, dict) else holder[step]
        if value is ...:
            del holder[last]
        else:
            holder[last] = value
    return content


def street(changes=None):
    return Instance.model_validate(changed(STREET, changes or {}))


def street_file(folder, changes=None):
    path = folder / "street.json"
    path.write_text(json.dumps(changed(HEADER | STREET, changes or {}), indent=1))
    return path


def plan_of(rounds, unassigned=()):
    routes = [
        {
            "worker": worker,
            "stops": [dict(zip(("visit", "role", "start"), stop, strict=True)) for stop in stops],
        }
        for worker, stops in rounds.items()
    ]
    return Plan(routes=routes, unassigned=unassigned)


def run(*arguments, **options):
    """The real command line."""
    return subprocess.run(
        [*PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )


def constructed(instance):
    heuristic = HomecareHeuristic(InstanceArrays(instance), idle_run(), RuinParameters())
    heuristic.construct()
    return heuristic
