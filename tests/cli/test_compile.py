import subprocess
import sys

import pytest

from shiftroute.api.catalog import BUILT_IN_PROBLEMS
from tests.support.days import PROGRAM, ROOT

# Runs every method, also from a start with pins, and prints the kernels that had to be compiled.
EVERY_METHOD = """
import sys
from numba.core import event
from tests.golden.runs import names, outcome

with event.install_recorder("numba:compile") as compiled:
    for name in names():
        if name.startswith(sys.argv[1]) and name.endswith(("seed-0", "heuristic/pins")):
            outcome(name)
print(sorted({str(each.data["dispatcher"]) for _, each in compiled.buffer}))
"""


@pytest.mark.slow
@pytest.mark.parametrize("problem", BUILT_IN_PROBLEMS)
def test_after_compile_no_method_compiles(problem):
    done = subprocess.run([*PROGRAM, "compile", problem], capture_output=True, text=True, check=True)
    assert done.stdout.startswith(f"{problem}: ready")
    run = [sys.executable, "-c", EVERY_METHOD, problem]
    assert subprocess.run(run, cwd=ROOT, capture_output=True, text=True, check=True).stdout == "[]\n"


def test_an_unknown_problem_is_refused():
    done = subprocess.run([*PROGRAM, "compile", "rosters"], capture_output=True, text=True, check=False)
    assert (done.returncode, 'did you mean "roster"' in done.stderr) == (2, True)
