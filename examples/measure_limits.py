"""Solves each problem at its stated limits of size, and reads the output back, as whole commands.

    python examples/measure_limits.py DIR [CASE ...] [--outputs json workbook] [--method auto]

Instances are generated into DIR once. The exit status is 1 if a time limit is missed, or a check fails.
"""

import argparse
import importlib
import math
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import shiftroute


class Case(NamedTuple):
    problem: str
    shape: tuple
    """In place of the generator's own numbers for the size huge."""
    time_limits: dict[str, float]
    """By output. Each allows for a first plan."""


def limits(json, workbook):
    return {"json": json, "workbook": workbook}


CASES = {
    "homecare": Case("homecare", (21_500, 5_000), limits(15, 25)),  # nearly 25,000 roles
    "roster-year": Case("roster", (5_000, 52, 5, 100.5), limits(15, 30)),
    "roster": Case("roster", (5_000, 157, 5, 100.5), limits(45, 90)),
    "darp": Case("darp", (5_000, 500, range(6, 15)), limits(5, 10)),
    "shuttle-week": Case("shuttle", (200, 760, 6_500, 7, 10, 32.0, range(6, 22)), limits(15, 30)),
    "shuttle": Case("shuttle", (490, 2_000, 20_000, 28, 10, 50.0, range(6, 22)), limits(30, 70)),
    "tasks": Case("tasks", (10_000, 2_500, 5, 40 * math.sqrt(25)), limits(10, 20)),
    "patterns": Case("patterns", (10_000, 4_000, 53, 8, 12), limits(25, 70)),
}
# So many people for so long would pass the limit on hours of demand.
CONSTANTS = {"patterns": {"_DEMAND_HOURS_A_WEEK": 18}}


def generate(case, path):
    generator = importlib.import_module(f"shiftroute.generators.{case.problem}")
    sizes = getattr(generator, "_SIZES", None) or generator._VISITS_AND_WORKERS
    shape = sizes["huge"]._make(case.shape) if hasattr(sizes["huge"], "_make") else case.shape
    with (
        mock.patch.dict(sizes, huge=shape),
        mock.patch.dict(vars(generator), CONSTANTS.get(case.problem, {})),
    ):
        shiftroute.write(shiftroute.generate(case.problem, "huge"), path)


def timed(*arguments):
    """A command's wall time, and what went wrong with it."""
    command, began = [sys.executable, "-m", "shiftroute", *map(str, arguments)], time.monotonic()
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False)
    fault = f"exit {done.returncode}: {done.stderr.strip()[-200:]}" if done.returncode else ""
    return time.monotonic() - began, fault


def measure(name, output, options):
    case, instance = CASES[name], options.folder / f"{name}.json"
    if not instance.exists():
        generate(case, instance)
    plan = options.folder / f"{name}-plan.{'json' if output == 'json' else 'xlsx'}"
    page = ["--report", plan.with_suffix(".html")] * (output == "workbook")
    limit = options.time_limit or case.time_limits[output]
    seconds, fault = timed(
        "solve", instance, "--method", options.method, "--time-limit", limit, "--out", plan, *page
    )
    kept = seconds <= 1.1 * limit + 2
    line = f"{name}, {output}: {seconds:.1f} s for a limit of {limit:g}, {'kept' if kept else 'MISSED'}"
    if not fault and not options.no_check:
        checking, fault = timed("check", instance, plan)
        line += f"; {plan.stat().st_size / 1e6:.0f} MB, checked in {checking:.1f} s"
    print(f"{line}; FAILED, {fault}" if fault else line, flush=True)
    return kept and not fault


def compile_kernels(problem, options):
    """Compiling is not counted in a time limit, so it is done beforehand."""
    small = options.folder / f"{problem}-small.json"
    shiftroute.write(shiftroute.generate(problem, "small"), small)
    timed("solve", small, "--method", options.method, "--time-limit", 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of: {', '.join(CASES)}; by default all")
    parser.add_argument("--outputs", nargs="+", choices=("json", "workbook"), default=["json"])
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, help="in place of each case's own")
    parser.add_argument("--no-check", action="store_true", help="do not read the output back")
    options = parser.parse_args()
    names = options.cases or list(CASES)
    if strangers := set(names) - set(CASES):
        parser.error(f"unknown cases: {', '.join(sorted(strangers))}")
    options.folder.mkdir(exist_ok=True)
    for problem in dict.fromkeys(CASES[name].problem for name in names):
        compile_kernels(problem, options)
    passed = [measure(name, output, options) for name in names for output in options.outputs]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
