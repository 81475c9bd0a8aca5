"""Searches a generalised assignment problem, which shiftroute knows nothing about, with LNS and VNS.

The instance is drawn as Chu and Beasley's type D: the cheaper a job is for an agent, the more room it takes.
"""

import argparse

import numpy as np
import pyomo.environ as pyo

import shiftroute


def assignment_model(agents: int, jobs: int, seed: int) -> pyo.ConcreteModel:
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 101, (agents, jobs))
    cost, room = 111 - size + rng.integers(-10, 11, size.shape), 0.8 * size.sum(axis=1) / agents
    model = pyo.ConcreteModel()
    model.does = pyo.Var(range(agents), range(jobs), domain=pyo.Binary)
    model.done = pyo.Constraint(range(jobs), rule=lambda model, job: sum(model.does[:, job]) == 1)
    model.fits = pyo.Constraint(
        range(agents),
        rule=lambda model, a: sum(size[a, j] * model.does[a, j] for j in range(jobs)) <= room[a],
    )
    model.cost = pyo.Objective(expr=sum(cost[key] * chosen for key, chosen in model.does.items()))
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for label, method, share in (("whole MIP", "lns", 1), ("lns", "lns", None), ("vns", "vns", None)):
        model = assignment_model(20, 200, arguments.seed)
        result = shiftroute.solve_model(
            model, method, arguments.time_limit, threads=1, parameters={"proof_share": share}
        )
        print(f"{label:10} cost {result.objective:,.0f}  bound {result.bound:,.1f}  gap {result.gap:.2%}")


if __name__ == "__main__":
    main()
