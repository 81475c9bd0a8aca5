"""Plants side constraints that a best-known plan keeps, and measures how near each method comes to its cost.

    python examples/measure_constraints.py INSTANCE SOLUTION [INSTANCE SOLUTION ...] [--methods auto ...]

Only the planting reads the solution. Each run prints a CSV row.
"""

import argparse
import random
import tempfile
from collections import Counter
from itertools import combinations
from pathlib import Path

import pyomo.environ as pyo
from measure_mip_peers import PEERS, measure

import shiftroute

OURS = {
    "auto": ("auto", {}),
    "penalties": ("heuristic", {}),
    "mip-repair": ("lns-mip", {"compiled_share": 0, "initial": "construction", "polish": False}),
    "lns-mip": ("lns-mip", {}),
}
SECONDS = {"roster": 60, "homecare": 30}


def plant_in_roster(instance, plan, rng):
    staff, shifts = [each.id for each in instance.employees], [each.id for each in instance.shifts]
    worked = {
        name: {(each.day, each.shift) for each in plan.assignments if each.employee == name} for name in staff
    }
    strangers = [(one, other) for one, other in combinations(staff, 2) if not worked[one] & worked[other]]
    apart = rng.sample(strangers, min(len(strangers), len(staff) // 2))
    seniors = rng.sample(staff, len(staff) // 3)
    led = sorted(set().union(*(worked[name] for name in seniors)))
    counted = rng.choice(shifts)
    counts = {name: sum(shift == counted for _, shift in worked[name]) for name in staff}

    def planted(instance, model):
        x, days = model.assigned, range(instance.days)
        model.apart = pyo.Constraint(
            apart, days, shifts, rule=lambda _, a, b, d, s: x[a, d, s] + x[b, d, s] <= 1
        )
        model.senior = pyo.Constraint(led, rule=lambda _, d, s: sum(x[name, d, s] for name in seniors) >= 1)
        model.share = pyo.Constraint(
            staff,
            rule=lambda _, name: (counts[name] - 1, sum(x[name, d, counted] for d in days), counts[name] + 1),
        )

    return planted


def plant_in_homecare(instance, plan, rng):
    workers = [each.id for each in instance.workers]
    holder = {(stop.visit, stop.role): route.worker for route in plan.routes for stop in route.stops}
    stops, pairs = Counter(holder.values()), list(combinations(holder, 2))
    same = rng.sample([(a, b) for a, b in pairs if holder[a] == holder[b]], len(holder) // 10)
    different = rng.sample([(a, b) for a, b in pairs if holder[a] != holder[b]], len(holder) // 10)

    def planted(instance, model):
        x = model.assigned
        model.stops, model.same, model.different = (pyo.ConstraintList() for _ in range(3))
        for worker in workers:
            model.stops.add((stops[worker] - 1, sum(x[worker, role] for role in holder), stops[worker] + 1))
            for a, b in same:
                model.same.add(x[worker, a] == x[worker, b])
            for a, b in different:
                model.different.add(x[worker, a] + x[worker, b] <= 1)

    return planted


def run(method, instance, constraints, seconds, seed):
    """The objective and the bound. A peer's clock starts once it has read the whole model."""
    if method in OURS:
        name, parameters = OURS[method]
        result = shiftroute.solve(
            instance, name, seconds, seed, parameters=parameters, constraints=constraints
        )
        return result.objective, result.bound
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "whole.mps"))
        model = shiftroute.build_model(instance, constraints=constraints).model
        model.write(path, io_options={"skip_objective_sense": True})
        return measure(method, path, seconds, threads=2)[0] or None, None


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "files", nargs="+", type=Path, help="each instance, followed by its best-known solution"
    )
    parser.add_argument("--methods", nargs="+", default=["auto"], choices=[*OURS, *PEERS])
    parser.add_argument(
        "--time-limit", type=float, help="by default 60 s for a roster, and 30 s for home care"
    )
    parser.add_argument("--seed", type=int, default=0, help="of the planting, and of the search")
    given = parser.parse_args()
    print("instance,listed,method,seed,objective,bound")
    for file, solution in zip(given.files[::2], given.files[1::2], strict=True):
        instance = shiftroute.read(file)
        plan = shiftroute.read_plan(solution, instance)
        plant = plant_in_roster if instance.problem == "roster" else plant_in_homecare
        constraints = plant(instance, plan, random.Random(given.seed))
        listed = shiftroute.check(instance, plan, constraints=constraints)
        assert listed.feasible
        for method in given.methods:
            found = run(
                method, instance, constraints, given.time_limit or SECONDS[instance.problem], given.seed
            )
            figures = ("" if each is None else f"{each:.3f}" for each in found)
            print(file.stem, f"{listed.objective:.3f}", method, given.seed, *figures, sep=",", flush=True)


if __name__ == "__main__":
    main()
