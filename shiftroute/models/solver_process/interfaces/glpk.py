"""GLPK, through its executable `glpsol`. That takes no node limit and no warm start."""

import math
import re
from dataclasses import replace

import numpy as np

from shiftroute.models.solver_process.interfaces.claims import Claim, finite
from shiftroute.models.solver_process.interfaces.executables import MODEL_FILE, Session
from shiftroute.models.solver_process.interfaces.options import seed_of
from shiftroute.problems.arrays import Floats

# A line of progress: the bound, and the counts of open and of closed nodes.
_PROGRESS = re.compile(r"^\+.* >= +(-?\d\.\d+e[-+]\d+|-inf|tree is empty).*\((\d+); (\d+)\)", re.MULTILINE)
_PRINTING_ERROR = 5e-10
_INFEASIBLE = re.compile(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION")
_UNBOUNDED = re.compile(r"HAS NO DUAL FEASIBLE SOLUTION|HAS UNBOUNDED (PRIMAL )?SOLUTION")
# It prunes a node that is within this share of the incumbent's objective, and has no option for that.
_PRUNING = 1e-7
_NEGLIGIBLE = 1e-5
# Its limit is in whole seconds, and may pass ours by this much.
_ROUNDING_UP = 0.2


def attempt(session: Session) -> Claim:
    """Measures the objective from near the optimum, so that no penalty hides small costs from it."""
    program = session.program
    origin = program.value(np.nan_to_num(session.start))
    claim = _solved(session, origin)
    if claim.status != "optimal" or claim.bound is None or session.job.purpose == "repair":
        return claim
    if claim.point is None or program.value(claim.point) - claim.bound <= _NEGLIGIBLE:
        return claim
    again = _solved(session, program.value(claim.point))
    return again._replace(nodes=claim.nodes + again.nodes) if again.status == "optimal" else claim


def _solved(session: Session, origin: float) -> Claim:
    program = session.program
    session.write_model(replace(program, offset=program.offset - origin))
    arguments = ["--freemps", MODEL_FILE, "--write", "values", "--mipgap", 0, "--seed", seed_of(session.job)]
    if (seconds := session.seconds()) < 2e6:  # it counts milliseconds in 32 bits
        arguments += ["--tmlim", max(1, math.floor(seconds + _ROUNDING_UP))]
    if session.is_second_try:
        arguments += ["--nopresol", "--nointopt"]
    if (log := session.run("glpsol", arguments, "values")) is None:
        return Claim("stopped")
    bound, nodes = _progress(log)
    if _INFEASIBLE.search(log):
        return Claim("infeasible", nodes=nodes)
    if _UNBOUNDED.search(log):
        return Claim("unbounded")
    is_optimal, point = _solution((session.folder / "values").read_text(encoding="ascii"))
    if point is not None:
        # Whatever it has pruned was no better than this.
        value = program.value(point) - origin
        pruned = value - (hidden if (hidden := _PRUNING * abs(value)) > _NEGLIGIBLE else 0.0)
        bound = pruned if is_optimal else min(bound, pruned)
    return Claim("optimal" if is_optimal else "stopped", point, finite(origin + bound), nodes)


def _progress(log: str) -> tuple[float, int]:
    """The last bound, rounded down, and the count of nodes."""
    text, still_open, closed = (_PROGRESS.findall(log) or [("-inf", 0, 0)])[-1]
    bound = -math.inf if text == "tree is empty" else float(text)
    return bound - _PRINTING_ERROR * abs(bound), int(still_open) + int(closed)


def _solution(text: str) -> tuple[bool, Floats | None]:
    """Whether it is optimal, and its values. An LP's lines have more fields than a MIP's."""
    lines = [line.split() for line in text.splitlines()]
    _, kind, _, _, *status, _ = next(fields for fields in lines if fields[0] == "s")
    if status[0] not in ("o", "f"):
        return False, None
    values = [fields[2 if kind == "mip" else 3] for fields in lines if fields[0] == "j"]
    return status in (["o"], ["f", "f"]), np.array(values[:-1], dtype=float)  # the last is the constant's
