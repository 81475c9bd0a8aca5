import csv
import os
from pathlib import Path

import highspy
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_sessionstart():
    """HiGHS fixes a thread's count of workers at its first solve, and fails any that asks for another."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.run()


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
