import csv
import os
from pathlib import Path

import pytest
from hypothesis import settings

from shiftroute.api.catalog import PROBLEMS
from shiftroute.api.catalog.lazy import resolved

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Compiles once, so that the programs that tests start find the cache filled.

    A run in one process is of a few tests, which compile only what they use.
    """
    if "PYTEST_XDIST_WORKER" not in os.environ:
        return
    kernels = [each for problem in PROBLEMS.values() for each in problem.kernels]
    for precompile in kernels[:: -1 if os.environ.get("PYTEST_XDIST_WORKER") == "gw1" else 1]:
        resolved(precompile)()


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
