"""What each solver calls the settings that we make."""

import math
import time
from typing import Any, NamedTuple

from shiftroute.models.job import Job

_LARGEST_COUNT = 2**31 - 1
# Gurobi's range, which lies within every other solver's.
_SEEDS = 2_000_000_000


class Names(NamedTuple):
    seconds: str
    gaps: tuple[str, ...]
    threads: str
    nodes: str
    seed: str


NAMES = {
    "highs": Names("time_limit", ("mip_rel_gap", "mip_abs_gap"), "threads", "mip_max_nodes", "random_seed"),
    "scip": Names(
        "limits/time",
        ("limits/gap", "limits/absgap"),
        "lp/threads",
        "limits/nodes",
        "randomization/randomseedshift",
    ),
    "gurobi": Names("TimeLimit", ("MIPGap", "MIPGapAbs"), "Threads", "NodeLimit", "Seed"),
    "xpress": Names(
        "timelimit",
        ("miprelstop", "mipabsstop", "miprelcutoff", "mipaddcutoff"),
        "threads",
        "maxnode",
        "randomseed",
    ),
    "cplex": Names(
        "timelimit",
        ("mip_tolerances_mipgap", "mip_tolerances_absmipgap"),
        "threads",
        "mip_limits_nodes",
        "randomseed",
    ),
    "mosek": Names(
        "dparam.optimizer_max_time",
        ("dparam.mio_tol_rel_gap", "dparam.mio_tol_abs_gap"),
        "iparam.num_threads",
        "iparam.mio_max_num_branches",
        "iparam.mio_seed",
    ),
}


def family(solver: str) -> str:
    """The solver behind any of Pyomo's names for it."""
    return solver.removeprefix("appsi_").partition("_")[0]


def seed_of(job: Job[Any]) -> int:
    return job.seed % _SEEDS


def node_limit(job: Job[Any]) -> int:
    return _LARGEST_COUNT if job.nodes is None else min(job.nodes, _LARGEST_COUNT)


def time_left(job: Job[Any]) -> float | None:
    return max(0.01, job.deadline - time.monotonic()) if math.isfinite(job.deadline) else None


def native_options(job: Job[Any]) -> dict[str, Any]:
    """One thread, no gap, and the job's limits, seed and options. An unknown solver gets only the last."""
    if not (names := NAMES.get(family(job.solver))):
        return dict(job.options)
    options: dict[str, Any] = {names.threads: 1, names.seed: seed_of(job), **dict.fromkeys(names.gaps, 0.0)}
    if job.nodes is not None:
        options[names.nodes] = node_limit(job)
    if seconds := time_left(job):
        options[names.seconds] = seconds
    return options | dict(job.options)
