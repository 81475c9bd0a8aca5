import csv
import os
from pathlib import Path

import pytest
from hypothesis import settings

from shiftroute.heuristics.darp import enumeration, vnd
from shiftroute.heuristics.homecare.pinheiro.methods import exercise_vns
from shiftroute.heuristics.patterns.reid.methods import exercise_passes as exercise_ersr
from shiftroute.heuristics.roster import reid
from shiftroute.heuristics.shuttle.thesis.method import exercise_thesis
from shiftroute.heuristics.tasks.remde import genetic, methods
from shiftroute.matheuristics.homecare.exact import exercise_all_kernels as exercise_homecare
from shiftroute.matheuristics.patterns.exact import exercise_all_kernels as exercise_patterns
from shiftroute.matheuristics.shuttle import exact
from shiftroute.matheuristics.tasks.exact import exercise_all_kernels as exercise_tasks

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Compiles once, so that the programs that tests start find the cache filled.

    A run in one process is of a few tests, which compile only what they use.
    """
    if "PYTEST_XDIST_WORKER" not in os.environ:
        return
    exercises = [
        exact.exercise_all_kernels,
        exercise_homecare,
        exercise_vns,
        reid.exercise_all_kernels,
        enumeration.exercise_all_kernels,
        vnd.exercise_descent,
        exercise_thesis,
        exercise_tasks,
        methods.exercise_passes,
        genetic.exercise_decoding,
        exercise_patterns,
        exercise_ersr,
    ]
    # Two test processes start from opposite ends, so that each finds the other's half in the cache.
    for exercise in exercises[:: -1 if os.environ.get("PYTEST_XDIST_WORKER") == "gw1" else 1]:
        exercise()


@pytest.fixture(scope="session")
def benchmarks():
    folder = os.environ.get("SHIFTROUTE_BENCHMARKS")
    if not folder:
        pytest.skip("needs public benchmark files: set SHIFTROUTE_BENCHMARKS to their folder")
    return Path(folder)


@pytest.fixture(scope="session")
def mankowska(benchmarks):
    """The reference rows by instance name, each with the paths of its instance and stored solution."""
    folder = benchmarks / "mankowska"
    rows = csv.DictReader((folder / "reference.csv").read_text().splitlines())
    return {
        row["instance"]: row
        | {
            "path": folder / "instances" / row["file"],
            "solution": next((folder / "solutions").glob(f"sol-{Path(row['file']).stem}-*.json")),
        }
        for row in rows
    }
