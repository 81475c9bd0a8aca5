"""The best plan from the fragments and links of pooled routes, each on any vehicle type that can drive it.

With several depots, whole routes seldom recombine, as two good plans join their fragments differently.
"""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.matheuristics.darp.fragment_model import FragmentModel
from shiftroute.matheuristics.darp.layers import fits_in_layers, layers_of
from shiftroute.models.job import Job
from shiftroute.problems.darp.arrays import Route
from shiftroute.search.budget import Budget

_FIRST_ROUTES, _GROWTH = 200, 2


def can_relink(heuristic: DarpHeuristic) -> bool:
    """Waiting takes too many rounds of cuts, and many layers make even one round too slow."""
    arrays = heuristic.arrays
    return len(arrays.types) > 1 and fits_in_layers(arrays) and not arrays.price.any()


def relink(heuristic: DarpHeuristic, budget: Budget, rng: Generator) -> None:
    """Takes more of the pool's best routes each time that the model is solved."""
    arrays, run, evaluator = heuristic.arrays, heuristic.run, heuristic.evaluator(rng)
    layers = layers_of(arrays, heuristic.data)
    model, count = FragmentModel(arrays, layers), _FIRST_ROUTES
    job = partial(Job, solver=run.solver, purpose="repair")

    def offer(routes: list[Route]) -> None:
        if solution := evaluator.adopt(routes):
            run.incumbent.offer(solution, "relinking")

    while not budget.exhausted() and heuristic.best.feasible:
        routes, links = [*heuristic.best.routes, *heuristic.pool.best(count)], np.zeros_like(layers[0].arcs)
        for route in routes:
            for arc in pairwise((arrays.start, *route, arrays.end)):
                links[arc] = True
        model.allow([(layer.fragments_of(routes), links & layer.arcs) for layer in layers])
        _, settled = model.solve(job, heuristic.best.typed_routes, budget, offer, lambda _: None)
        if settled and len(routes) < count:
            return
        count *= _GROWTH if settled else 1
