"""PyVRP and OR-Tools on Li and Lim's instances: python examples/measure_routing_peers.py SECONDS NAME,NAME...

Each runs in two ways at once, one on each core, and its better plan counts. Both minimise 100,000 a vehicle
plus distance, and our checker costs their plans. It needs `pip install pyvrp`, and prints CSV.
"""

import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import shiftroute
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.naming import named_plan
from shiftroute.studies.fetch import fetch_file
from shiftroute.studies.optima import benchmark_set

# PyVRP counts in whole numbers. Travel times are rounded up, so that its plans are valid.
SCALE = 1000


def pyvrp_data(arrays):
    import pyvrp

    count, vehicle, places = arrays.requests, arrays.limits, arrays.place
    opens, closes, service = (
        (SCALE * each).astype(int) for each in (arrays.opens, arrays.closes, arrays.service)
    )
    model = pyvrp.Model()
    locations = [model.add_location(x, y) for x, y, _ in arrays.roads.points]
    hours = {"tw_early": opens[arrays.start], "tw_late": closes[arrays.start]}
    model.add_depot(locations[places[arrays.start]], **hours)
    model.add_vehicle_type(
        vehicle.vehicles, int(vehicle.seats), fixed_cost=int(SCALE * vehicle.fixed_cost), **hours
    )
    for on, off in enumerate(range(count, 2 * count)):
        times = [each[node] for node in (on, off) for each in (opens, closes, service)]
        model.add_shipment(locations[places[on]], locations[places[off]], *times, int(arrays.boarding[on]))
    legs = SCALE * arrays.roads.distances(np.arange(len(locations)), np.arange(len(locations)))
    return model.data().replace(
        distance_matrices=[np.rint(legs).astype(int)], duration_matrices=[np.ceil(legs).astype(int)]
    )


def by_pyvrp(arrays, seconds, fleet_first):
    """With its fixed costs alone, or with `minimise_fleet` for 40% of the time."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data, began = pyvrp_data(arrays), time.monotonic()
    if fleet_first:
        data = data.replace(vehicle_types=[pyvrp.minimise_fleet(data, MaxRuntime(0.4 * seconds))])
    best = pyvrp.solve(data, MaxRuntime(seconds - (time.monotonic() - began)), collect_stats=False).best
    offset = {pyvrp.ActivityType.PICKUP: 0, pyvrp.ActivityType.DELIVERY: arrays.requests}
    return [
        tuple(stop.idx + offset[stop.type] for stop in route if stop.type in offset)
        for route in best.routes()
    ]


def by_ortools(arrays, seconds, in_parallel):
    """Guided local search on the whole instance, from either of two insertion heuristics."""
    from shiftroute.heuristics.darp.parameters import RoutingParameters
    from shiftroute.heuristics.darp.routing import route

    found, first = [[]], f"{'parallel' if in_parallel else 'local'}-cheapest-insertion"
    route(
        arrays,
        {},
        RoutingParameters(first_solution=first),
        None,
        time.monotonic() + seconds,
        found.append,
        bool,
    )
    return found[-1]


def run(peer, path, seconds, way):
    instance = shiftroute.read(path)
    arrays = InstanceArrays.of(instance)
    verdict = shiftroute.check(instance, named_plan(arrays, peer(arrays, seconds, way), None))
    return (verdict.amounts["vehicles"], verdict.amounts["distance"]) if verdict.feasible else (math.inf,) * 2


if __name__ == "__main__":
    benchmark = benchmark_set("li-lim")
    print("instance,solver,way,vehicles,distance")
    with ProcessPoolExecutor(2) as pool:
        for known in benchmark.select(sys.argv[2]):
            for peer in (by_pyvrp, by_ortools):
                arguments = peer, fetch_file(benchmark, known), float(sys.argv[1])
                for way, job in enumerate([pool.submit(run, *arguments, way) for way in (False, True)]):
                    vehicles, distance = job.result()
                    print(f"{known.name},{peer.__name__[3:]},{way},{vehicles:.0f},{distance:.2f}", flush=True)
