"""The methods for a MIP that came from a file."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import get_args

import numpy as np
from numpy.random import Generator

from shiftroute.errors import InputError
from shiftroute.matheuristics.general.mip_search import MipSearch, Point
from shiftroute.matheuristics.general.neighbourhoods import Neighbourhood, by_user
from shiftroute.matheuristics.general.operators import BUILT_IN, JUMP, OwnRepair, Toolkit
from shiftroute.matheuristics.general.parameters import BuiltIn, ModelParameters
from shiftroute.matheuristics.general.search import search_model
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.mip.checker import values_of
from shiftroute.problems.mip.instance import Instance
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.plugins import ByName, Plugins, RepairPlan
from shiftroute.search.run import Run

_BESIDE_A_USERS = ("rins", "local-branching")


def lns_mip(instance: Instance, parameters: ModelParameters, run: Run[Point]) -> None:
    _search("lns", instance, parameters, run)


def vns_mip(instance: Instance, parameters: ModelParameters, run: Run[Point]) -> None:
    _search("vns", instance, parameters, run)


def exact(instance: Instance, _: Parameters, run: Run[Point]) -> None:
    _search("exact", instance, ModelParameters(), run)


def toolkit_of(
    own: Sequence[Neighbourhood],
    repairs: Sequence[tuple[str, OwnRepair]],
    plugins: Plugins,
    parameters: ModelParameters,
) -> Toolkit:
    """A user's neighbourhoods take the place of most built-in ones, unless those are asked for."""
    names: Iterable[str] | None = parameters.neighbourhoods
    if names is None:
        names = get_args(BuiltIn) if plugins.built_in else _BESIDE_A_USERS * plugins.mip_repair
    found, jumps = (
        [*own, *(BUILT_IN[name] for name in names if name != JUMP)],
        JUMP in names and plugins.mip_repair,
    )
    if not found and not jumps:
        raise InputError("neighbourhoods: is empty; name one, or give groups or a destroy operator")
    return Toolkit(
        found, jumps, repairs, plugins.mip_repair, bool(own or repairs or parameters.neighbourhoods)
    )


def _search(method: str, instance: Instance, parameters: ModelParameters, run: Run[Point]) -> None:
    prestart(1 if method == "exact" else run.threads, for_pyomo=False)
    names, plugins = instance.columns.names, run.plugins
    own = [
        by_user(name, partial(_chosen, ByName(name, each, {"column": names})))
        for name, each in plugins.destroy
    ]
    repairs: list[tuple[str, OwnRepair]] = [
        (name, partial(_repaired, instance, each)) for name, each in plugins.repair
    ]
    start = values_of(instance, run.reference.plan) if run.reference else np.full(len(names), np.nan)
    mip = MipSearch(instance.program, names.__getitem__, parameters, run)
    search_model(mip, method, toolkit_of(own, repairs, plugins, parameters), start)


def _chosen(destroy: ByName, point: Point, size: int, rng: Generator) -> Ints:
    return destroy(point, size, rng)[:, 0]


def _repaired(
    instance: Instance, repair: RepairPlan, point: Point, freed: Ints, rng: Generator
) -> Floats | None:
    plan = repair(point.plan(), [instance.columns.names[column] for column in freed.tolist()], rng)
    return plan and values_of(instance, plan)
