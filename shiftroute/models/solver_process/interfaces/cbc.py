"""COIN-OR's CBC, through its executable."""

import math
import re
import time
from pathlib import Path

import numpy as np

from shiftroute.models.solver_process.interfaces.claims import Claim
from shiftroute.models.solver_process.interfaces.executables import MODEL_FILE, Session, column_name
from shiftroute.models.solver_process.interfaces.options import node_limit, seed_of
from shiftroute.problems.arrays import Floats

_NUMBER = r"(-?\d[\d.]*(?:e[-+]\d+)?)"
# The lines that give a bound and its time, with the relative error of the digits that they print.
_BOUNDS = {
    rf"Continuous objective value is {_NUMBER} - {_NUMBER} seconds": 5e-6,
    rf"Cbc00(?:05|10)I .*best possible {_NUMBER}.* \({_NUMBER} seconds\)": 5e-8,
}
# From here on, the log is of a smaller model.
_RESTART = "Cbc0044I"
_CLOCK_TICK = 0.01


def attempt(session: Session) -> Claim:
    session.write_model(session.program)
    arguments = [MODEL_FILE, *_settings(session), *_warm_start(session)]
    seconds, began = session.seconds(), time.monotonic()
    if math.isfinite(seconds):
        arguments += ["-timeMode", "elapsed", "-sec", f"{seconds:.3f}"]
    log = session.run(
        "cbc", [*arguments, "-solve", "-solution", "status", "-saveSolution", "values"], "status"
    )
    if log is None:
        return Claim("stopped")
    # A step that is cut short can end in "infeasible", of the whole model or of the last open node.
    is_complete = time.monotonic() - began < seconds and not session.was_interrupted
    status = (session.folder / "status").read_text(encoding="ascii", errors="replace")
    nodes = int(found[1]) if (found := re.search(r"Enumerated nodes: +(\d+)", log)) else 0
    if status.startswith(("Infeasible", "Integer infeasible")):
        return Claim("infeasible" if is_complete else "stopped", nodes=nodes)
    if status.startswith("Unbounded"):
        return Claim("unbounded" if is_complete else "stopped")
    point = _point(session.folder / "values", len(session.program.cost))
    if status.startswith("Optimal") and is_complete and point is not None:
        return Claim("optimal", point, session.program.value(point), nodes)
    return Claim("stopped", point, None if session.was_interrupted else _bound(log, seconds), nodes)


def _settings(session: Session) -> list[object]:
    seed = seed_of(session.job) + 1  # 0 would stand for the time of day
    settings = {
        "threads": 0,  # none besides the main one
        "ratioGap": 0,
        "allowableGap": 0,
        "increment": 1e-7,
        "maxNodes": node_limit(session.job),
        "randomSeed": seed,
        "randomCbcSeed": seed,
        # It says "infeasible" when it runs out of time, which may be well before the limit.
        "preprocess": "off",
        "presolve": "off" if session.is_second_try else "on",
    }
    return [
        word for name, value in (settings | {**session.job.options}).items() for word in (f"-{name}", value)
    ]


def _warm_start(session: Session) -> list[object]:
    columns = np.flatnonzero(session.program.whole).tolist()
    if session.is_second_try or not columns or np.isnan(values := session.start[columns]).any():
        return []
    lines = (f"{at} {column_name(at)} {value:.0f}\n" for at, value in zip(columns, values, strict=True))
    (session.folder / "start").write_text("".join(lines), encoding="ascii")
    return ["-mipStart", "start"]


def _point(path: Path, count: int) -> Floats | None:
    """Two counts, the objective, two doubles for each row, and then the columns' values."""
    if not path.exists():
        return None
    content = path.read_bytes()
    rows = int(np.frombuffer(content, np.intc, 1)[0])
    return np.frombuffer(content, float, count, offset=16 + 16 * rows)


def _bound(log: str, seconds: float) -> float | None:
    """The best one that was logged within the time limit, rounded down."""
    bounds = [
        float(bound) - error * abs(float(bound))
        for pattern, error in _BOUNDS.items()
        for bound, stamp in re.findall(pattern, log.partition(_RESTART)[0])
        if float(stamp) < seconds - _CLOCK_TICK and abs(float(bound)) < 1e19
    ]
    return max(bounds, default=None)
