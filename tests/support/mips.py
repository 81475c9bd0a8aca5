"""Small MIPs: random ones with every valid point listed, and structured ones that take some search."""

from itertools import product

import numpy as np
from scipy import sparse

from shiftroute.problems.mip.instance import Instance
from shiftroute.problems.mip.program import Program

PLANT_LP = """\\ Two products, and a machine that may be hired.
Maximize
 profit: 5 chairs + 4 tables - 7 hire + 0.5 scrap + 10
Subject To
 wood: 6 chairs + 4 tables + scrap <= 24.5
 hours: chairs + 2 tables - 4 hire <= 3
 mix: -2 <= chairs - tables <= 3
Bounds
 scrap <= 1.5
General
 chairs tables
Binary
 hire
End
"""
PLANT_MPS = """NAME plant
OBJSENSE
    MAX
ROWS
 N profit
 L wood
 L hours
 G mix
COLUMNS
 M1 'MARKER' 'INTORG'
 chairs profit 5 wood 6
 chairs hours 1 mix 1
 tables profit 4 wood 4
 tables hours 2 mix -1
 hire profit -7 hours -4
 M2 'MARKER' 'INTEND'
 scrap profit 0.5 wood 1
RHS
 RHS profit -10 wood 24.5
 RHS hours 3 mix -2
RANGES
 RANGE mix 5
BOUNDS
 PL BOUND chairs
 PL BOUND tables
 BV BOUND hire
 UP BOUND scrap 1.5
ENDATA
"""
PLANT_OPTIMUM, PLANT_VALUES = 25.75, {"chairs": 3, "scrap": 1.5}


def instance_of(program, sense="min"):
    columns, rows = (
        [f"{kind}{at}" for at in range(len(own))] for kind, own in (("x", program.cost), ("r", program.least))
    )
    return Instance.of(program, sense, columns, rows)


def random_program(seed, count=5):
    """Small integers, under every kind of row."""
    rng = np.random.default_rng(seed)
    matrix, limit = rng.integers(-3, 4, (3, count)).astype(float), rng.integers(-2, 3, 3).astype(float)
    least = np.where(rng.random(3) < 0.3, -np.inf, limit)
    most = np.where(rng.random(3) < 0.3, np.inf, limit + rng.integers(0, 3, 3))
    lower, upper = -1.0 * (rng.random(count) < 0.3), 1.0 + (rng.random(count) < 0.3)
    cost = rng.integers(-9, 10, count).astype(float)
    return Program(sparse.csr_array(matrix), least, most, lower, upper, np.ones(count, bool), cost, 7.0)


def valid_points(program):
    ranges = (range(int(low), int(high) + 1) for low, high in zip(program.lower, program.upper, strict=True))
    points = np.array(list(product(*ranges)), dtype=float)
    activity = points @ program.matrix.toarray().T
    return points[((program.least <= activity) & (activity <= program.most)).all(axis=1)]


def assignment(seed=0, agents=5, jobs=24):
    """Generalised assignment with paid overtime. The binaries come first, agent by agent."""
    rng = np.random.default_rng(seed)
    loads = rng.integers(5, 25, (agents, jobs))
    once = np.c_[np.tile(np.eye(jobs), agents), np.zeros((jobs, agents))]
    room = np.c_[sparse.block_diag(list(loads[:, None])).toarray(), -np.eye(agents)]
    whole = np.arange(agents * jobs + agents) < agents * jobs
    return Program(
        sparse.csr_array(np.r_[once, room]),
        np.r_[np.ones(jobs), np.full(agents, -np.inf)],
        np.r_[np.ones(jobs), np.full(agents, 11.0 * jobs // agents)],
        np.zeros(len(whole)),
        np.where(whole, 1.0, 500.0),
        whole,
        np.r_[(40 - loads + rng.integers(0, 9, loads.shape)).ravel(), np.full(agents, 3.0)],
    )


def all_to_the_first_agent(jobs=24):
    return {"values": {f"x{job}": 1 for job in range(jobs)}}
