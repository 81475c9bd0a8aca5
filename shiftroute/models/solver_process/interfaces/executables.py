"""Runs a solver's executable on an MPS file.

Pyomo's own drivers for CBC and GLPK cannot be interrupted, take a time-out for a proof, and set the limit
before they spend time on writing the file. CBC's also rounds values to eight digits, which breaks rows.
"""

import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyomo.common import Executable

from shiftroute.errors import SolverError
from shiftroute.models.general.reading import LinearModel
from shiftroute.models.job import Job
from shiftroute.models.mps import mps_lines
from shiftroute.models.solver_process.interfaces.claims import Claim, is_solution
from shiftroute.models.solver_process.leftovers import scratch_folder
from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import Program

MODEL_FILE = "model.mps"

_POLL_SECONDS = 0.02
# Within the client's grace, so that the solver's process outlives an executable that overruns.
_OVERRUN_SECONDS = 0.45
# Both solvers look at their clocks seldom, and a plan is lost unless they stop by themselves.
_SHARE_OF_TIME = 0.9


@dataclass
class Session:
    """One run of an executable, in a folder of its own."""

    job: Job[Any]
    program: Program
    start: Floats
    """The warm start, with NaN for a variable without a value."""
    is_second_try: bool
    """The solver is then to do without presolve and the warm start."""
    folder: Path
    should_stop: Callable[[], bool]
    was_interrupted: bool = False

    def write_model(self, program: Program) -> None:
        rows = [f"r{row}" for row in range(len(program.least))]
        with (self.folder / MODEL_FILE).open("w", encoding="ascii") as stream:
            stream.writelines(mps_lines(program, [*map(column_name, range(len(program.cost)))], rows))

    def seconds(self) -> float:
        """For the solver's own time limit."""
        return max(0.01, _SHARE_OF_TIME * (self.job.deadline - time.monotonic()))

    def run(self, executable: str, arguments: Sequence[object], answer: str) -> str | None:
        """The log, once the solver has written the `answer` file. None if it had to be ended before that."""
        log, command = self.folder / "log", [Executable(executable).path(), *map(str, arguments)]
        with log.open("wb") as output:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, cwd=self.folder
            )
        if not self._ends_in_time(process):
            return None
        text = log.read_text(encoding="ascii", errors="replace")
        if process.returncode == 0 and (self.folder / answer).exists():
            return text
        if self.was_interrupted:
            return None
        raise SolverError(f"{executable} gave up: {' '.join(text[-300:].split())}")

    def _ends_in_time(self, process: subprocess.Popen[bytes]) -> bool:
        give_up_at = self.job.deadline + _OVERRUN_SECONDS
        while time.monotonic() < give_up_at:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
                return True
            if self.should_stop() and not self.was_interrupted:
                self.was_interrupted, give_up_at = True, min(give_up_at, time.monotonic() + _OVERRUN_SECONDS)
                if sys.platform != "win32":
                    process.send_signal(signal.SIGINT)
        process.kill()
        process.wait()
        return False


def column_name(column: int) -> str:
    return f"x{column}"


def claim_of_executable(
    attempt: Callable[[Session], Claim], job: Job[Any], linear: LinearModel, should_stop: Callable[[], bool]
) -> Claim:
    """A crash, an "infeasible", or an optimum that is no solution, gets a second try."""
    program = linear.program
    if (program.lower > program.upper).any():  # which the solvers take for a faulty file
        return Claim("infeasible")

    def tried(is_second_try: bool) -> Claim:
        if should_stop() or (is_second_try and time.monotonic() >= job.deadline):
            return Claim("stopped")
        with scratch_folder() as folder:
            return attempt(Session(job, program, linear.values(), is_second_try, Path(folder), should_stop))

    with suppress(SolverError):
        claim = tried(is_second_try=False)
        if claim.status in ("stopped", "unbounded") or is_solution(program, claim.point):
            return claim
    return tried(is_second_try=True)
