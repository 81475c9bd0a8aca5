"""The paper's constructions and configurations as methods. docs/homecare.md lists our choices in them."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.errors import InputError, quote
from shiftroute.heuristics.homecare.baselines import kernels
from shiftroute.heuristics.homecare.baselines.flaws import SHAKES
from shiftroute.heuristics.homecare.baselines.parameters import VnsParameters
from shiftroute.heuristics.homecare.baselines.search import Assignments, Configuration, Search
from shiftroute.heuristics.homecare.kernels.data import NOBODY
from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.arrays import InstanceArrays, smallest_arrays
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.schedule import Schedule, indexed_plan
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

_FULL = Configuration("full-vns", SHAKES, (kernels.PRIORITY_SEARCH, kernels.AVAILABILITY_SEARCH))
_PBS = Configuration("pbs-vns", SHAKES, (kernels.PRIORITY_SEARCH,))
_AVS = Configuration("avs-vns", SHAKES, (kernels.AVAILABILITY_SEARCH,))
_HC = Configuration("hc-vns", SHAKES[:-1], (kernels.HILL_CLIMBING,))
_NO_TEMPERATURE = Annealing(1.0, 1.0)


def _construction(name: str, instance: Instance, _: Parameters, run: Run[Schedule]) -> None:
    if _open(instance, name, precompile_constructions, run):
        _explain(run)


def _vns(
    configuration: Configuration, instance: Instance, parameters: VnsParameters, run: Run[Schedule]
) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        assert data is not None
        kernel = Search(data, start, configuration, budget, rng)
        anneal(kernel, _NO_TEMPERATURE, run.incumbent, budget)

    configuration = configuration._replace(always_moves=parameters.acceptance == "always")
    if data := _open(instance, parameters.initial, precompile_vns, run):
        assert run.incumbent.solution is not None
        owners = run.incumbent.solution.worker_of()
        start = np.array([owners.get(role, NOBODY) for role in range(data.arrays.roles)])
        run.on_all_threads(search, run.budget)
        _explain(run)


def _explain(run: Run[Schedule]) -> None:
    incumbent = run.incumbent
    if incumbent.objective is None:
        incumbent.notes.append(
            'this method found no plan that serves every visit; the method "auto" may find one'
        )
    elif incumbent.trace[-1].operator == "start":
        incumbent.notes.append(
            "this method found nothing better than the starting plan, so that is the result"
        )


greedy, flat_costs = (partial(_construction, name) for name in ("greedy", "flat-costs"))
full_vns, pbs_vns, avs_vns, hc_vns = (partial(_vns, each) for each in (_FULL, _PBS, _AVS, _HC))


def _open(
    instance: Instance, construction: str, precompile: Callable[[], None], run: Run[Schedule]
) -> Assignments | None:
    """Offers a first plan. None if there are no visits."""
    arrays = InstanceArrays(instance)
    _require_fixed_starts(arrays)
    if not arrays.roles:
        run.incumbent.offer(Schedule(arrays, {}, np.zeros(0), 0.0), "construction")
        run.incumbent.prove(0.0, "no visits")
        return None
    compile_first(precompile, run.budget)
    if isinstance(run.start, Plan):  # it may start visits late, so it is kept as it is
        routes, starts = indexed_plan(arrays, run.start)
        times = np.array([starts.get(role, 0.0) for role in range(arrays.roles)])
        run.incumbent.offer(Schedule(arrays, routes, times, check(instance, run.start).objective), "start")
    data = Assignments(arrays)
    run.incumbent.offer(data.construct(construction == "flat-costs", run.rng), construction)
    return data


def _require_fixed_starts(arrays: InstanceArrays) -> None:
    if arrays.has_days or arrays.gaps:
        rules = "days, shifts, breaks, several windows, gaps, different workers, or costs of whole days"
        raise InputError(f'the paper\'s methods know no {rules}; use the method "auto" or "vns-mip"')
    if arrays.movable.any():
        role = int(arrays.movable.argmax())
        visit = arrays.instance.visits[arrays.visit[role]].id
        raise InputError(
            f"the paper's methods need fixed start times, but visit {quote(visit)} may start from minute "
            f'{arrays.opens[role]:g} to {arrays.due[role]:g}; use the method "auto" or "vns-mip"'
        )


@cache
def precompile_constructions() -> None:
    Assignments(smallest_arrays()).construct(True, np.random.default_rng(0))


@cache
def precompile_vns() -> None:
    precompile_constructions()
    data = Assignments(smallest_arrays())
    Search(data, np.zeros(1, np.int64), _FULL, Budget(), np.random.default_rng(0)).advance(1, 0.0)
