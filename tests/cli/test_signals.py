import json
import signal
import subprocess

import pytest

import shiftroute
from tests.support.days import PROGRAM

COMPACT = ["--set", "formulation=compact"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "options"),
    [
        (signal.SIGINT, ["--method", "heuristic"]),
        (signal.SIGTERM, ["--method", "lns-mip", "--set", "initial=construction"]),
        (signal.SIGINT, ["--method", "exact", "--set", "initial=construction"]),
        (
            signal.SIGTERM,
            ["--method", "exact", "--set", "initial=construction", *COMPACT, "--solver", "scip"],
        ),
        (signal.SIGINT, ["--method", "exact", "--set", "initial=construction", *COMPACT]),
    ],
    ids=["heuristic", "lns-mip", "exact", "scip", "compact"],
)
def test_a_signal_ends_the_run_and_keeps_the_best_plan(tmp_path, number, options):
    """The limit is an hour, so a run that ends at all has heard the signal."""
    day = shiftroute.generate("homecare", "small", options={"window": 600})
    day = day.model_copy(
        update={"weights": day.weights.model_copy(update={"preference": 0.0, "availability": 0.0})}
    )
    shiftroute.write(day, tmp_path / "day.json")
    command = [*PROGRAM, "solve", "day.json", "--time-limit", "3600", "--out", "result.json", *options]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            progress = [process.stderr.readline() for _ in range(2)]
            process.send_signal(number)
            summary, errors = process.communicate(timeout=30)
        finally:
            process.kill()
    assert all(word in progress[-1] for word in (" s ", "best", "bound", "gap"))
    assert (process.returncode, "Traceback" in errors, "interrupted" in summary) == (130, False, True)
    assert json.loads((tmp_path / "result.json").read_text())["stop_reason"] == "interrupted"
    assert shiftroute.check(day, tmp_path / "result.json").feasible
