"""LNS and VNS on a Pyomo model of the user's own."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.random import Generator
from pyomo.core.base.block import BlockData

from shiftroute.api.methods import BUILT_IN, AnyDestroy, AnyFunction, acceptance_of, listed, own_operators
from shiftroute.api.results import Asked, result_of
from shiftroute.api.settings import Settings
from shiftroute.api.solving import Progress, Request, guarded, new_run
from shiftroute.api.user_code import Function, name_of
from shiftroute.errors import InputError, unknown
from shiftroute.formats.text import naming
from shiftroute.matheuristics.general.methods import toolkit_of
from shiftroute.matheuristics.general.mip_search import MipSearch, Point
from shiftroute.matheuristics.general.neighbourhoods import by_groups, by_user
from shiftroute.matheuristics.general.operators import OwnRepair, Toolkit
from shiftroute.matheuristics.general.parameters import ModelParameters
from shiftroute.matheuristics.general.search import search_model
from shiftroute.models.general.reading import ReadModel, is_one_variable
from shiftroute.models.job import Formulation
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.mip.instance import Instance
from shiftroute.problems.schema.validation import validate
from shiftroute.search.plugins import Plugins
from shiftroute.search.result import Interrupted, Result
from shiftroute.search.run import Run
from shiftroute.search.tolerance import Tolerance

_METHODS = ("lns", "vns")


def solve_model(
    model: Any,
    method: str = "lns",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    groups: Iterable[Any] | Mapping[Any, Any] | None = None,
    destroy: AnyDestroy = (),
    repair: AnyDestroy = (),
    accept: AnyFunction | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    gap: float = 0.0,
    solver: str = "highs",
    parameters: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Searches a linear Pyomo model by LNS or VNS, from the values that it holds.

    Its variables then hold the best values found. Nothing else of it changes.

    Args:
        model: A concrete Pyomo model, or what `build_model` returns.
        method: `lns` or `vns`.
        time_limit: Seconds of wall time: 30, unless `iterations` is given.
        seed: Of every random choice, the MIP solver's included.
        groups: Variables to free together: a list of groups, or a dict of such lists by name.
        destroy: Functions of `(model, size, rng)` that return the integer variables to free.
        repair: Functions of `(model, variables, rng)` that give the freed variables new values.
        accept: An acceptance rule of your own.
        iterations: Stop by count. With one thread, the run then repeats exactly.
        threads: How many searches or MIP solves run at once. By default, one for each core.
        gap: Stop once the proven gap is down to this fraction.
        solver: The MIP solver: `highs`, `scip`, `cbc`, `glpk`, or another that Pyomo knows.
        parameters: `neighbourhoods`, `repair_seconds`, and the others that `shiftroute methods mip` lists.
        progress: Called with each event of the trace, maybe from another thread.
    """
    limits = {"time_limit": time_limit, "iterations": iterations, "gap": gap}
    settings = validate(Settings, limits | {"seed": seed, "threads": threads, "solver": solver})
    request = Request(settings, progress=progress)
    if (loop := str(method).lower().removesuffix("-mip")) not in _METHODS:
        raise InputError(unknown("method", method, _METHODS))
    values = validate(ModelParameters, dict(parameters or {}))
    prestart(settings.cores, for_pyomo=False)
    read = ReadModel(model.model if isinstance(model, Formulation) else model)
    toolkit = toolkit_for(read, groups, destroy, repair, values, threading.Lock())
    tolerance = Tolerance.of(abs(read.program.cost).tolist())
    run = new_run(request, read.sense, tolerance, Plugins(accept=acceptance_of(accept)))
    # Checking takes about as long as reading did, but there is nothing to check without a search.
    run.budget.keep_back(min(run.budget.elapsed(), run.budget.seconds / 2))
    mip = MipSearch(read.program, lambda column: read.variables[column].name, values, run)
    named = values.model_dump() | {
        "neighbourhoods": [each.name for each in toolkit.neighbourhoods] + ["jump"] * toolkit.jumps
    }
    asked = Asked("pyomo", read.sense, read.program.fingerprint, loop, named, settings)
    try:
        with guarded(run, partial(search_model, mip, loop, toolkit, read.first_values)):
            result = result_of(run, asked, lambda _: read.verdict(_best_values(read, run)))
    finally:
        read.hold(_best_values(read, run))
    if result.status == "unknown":
        result.notes.append("no solution was found in time, so the model keeps its values; allow more time")
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def instance_of_model(build: Function, arguments: Mapping[str, Any]) -> Instance:
    """The model that a user's function builds, as a MIP under Pyomo's names. Its values are not kept."""
    model = build(**arguments)
    with naming(name_of(build)):
        read = ReadModel(model.model if isinstance(model, Formulation) else model)
    columns, rows = ([each.name for each in own] for own in (read.variables, read.constraints))
    return Instance.of(read.program, read.sense, columns, rows)


def _best_values(read: ReadModel, run: Run[Point]) -> Floats:
    return read.first_values if run.incumbent.solution is None else run.incumbent.solution.x


def toolkit_for(
    read: ReadModel,
    groups: Any,
    destroy: AnyDestroy,
    repair: AnyDestroy,
    parameters: ModelParameters,
    lock: threading.Lock,
) -> Toolkit:
    """The `lock` guards the values that the model holds."""
    destroyers, _ = own_operators(destroy, "destroy", "model, size, rng")
    repairers, mip_repair = own_operators(repair, "repair", "model, variables, rng")
    own = [by_groups(name, family) for name, family in _families(read, groups)]
    own += [by_user(name_of(each), partial(_chosen, read, lock, each)) for each in destroyers]
    repairs: list[tuple[str, OwnRepair]] = [
        (name_of(each), partial(_repaired, read, lock, each)) for each in repairers
    ]
    plugins = Plugins(built_in=not own or BUILT_IN in listed(destroy), mip_repair=mip_repair)
    return toolkit_of(own, repairs, plugins, parameters)


def _families(read: ReadModel, groups: Any) -> Iterator[tuple[str, list[Ints]]]:
    """`groups` is a list of groups, or a dict of such lists. A dict of plain groups counts as their list."""
    if groups is None:
        return
    named = (
        {str(k): _items(v) for k, v in groups.items()}
        if isinstance(groups, Mapping)
        else {"groups": _items(groups)}
    )
    if isinstance(groups, Mapping) and all(is_one_variable(each) for own in named.values() for each in own):
        named = {"groups": list(named.values())}
    for name, family in named.items():
        if not (columns := [each for group in family if len(each := read.columns_of(group, "groups"))]):
            raise InputError(f"groups: {name} holds no integer variable that is free; name those that decide")
        yield name, columns


def _items(given: Any) -> list[Any]:
    if is_one_variable(given) or isinstance(given, str | BlockData) or not isinstance(given, Iterable):
        return [given]
    return list(given.values() if isinstance(given, Mapping | pyo.Var | pyo.Block) else given)


def _chosen(
    read: ReadModel, lock: threading.Lock, destroy: Function, point: Point, size: int, rng: Generator
) -> Ints:
    """The user's function sees the model with the current values in it, so threads take turns."""
    with lock:
        read.hold(point.x)
        return read.columns_of(destroy(read.model, size, rng), name_of(destroy))


def _repaired(
    read: ReadModel, lock: threading.Lock, repair: Function, point: Point, freed: Ints, rng: Generator
) -> Floats:
    with lock:
        read.hold(point.x)
        try:
            repair(read.model, [read.variables[column] for column in freed.tolist()], rng)
        finally:
            values = read.reread()
        return np.where(read.idle, 0.0, values)
