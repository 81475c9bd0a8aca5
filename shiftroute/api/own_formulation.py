"""The MIP methods of a user's problem: they search its Pyomo model, and its checker costs each plan."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from numpy.random import Generator

from shiftroute.api.catalog import sense_of
from shiftroute.api.catalog.problem import Method
from shiftroute.api.instances import as_plan, check
from shiftroute.api.methods import BUILT_IN, AnyFunction
from shiftroute.api.own_method import Checked, Context, leaving_unchanged
from shiftroute.api.own_model import toolkit_for
from shiftroute.api.user_code import Function
from shiftroute.errors import FalseProof, InputError, find
from shiftroute.formats.text import naming
from shiftroute.matheuristics.general.mip_search import MipSearch, Point
from shiftroute.matheuristics.general.parameters import ModelParameters
from shiftroute.matheuristics.general.search import search_model
from shiftroute.models.general.reading import ReadModel
from shiftroute.models.job import Formulation
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.schema.validation import validate
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.plugins import Destroy
from shiftroute.search.result import Event, oriented
from shiftroute.search.run import Run
from shiftroute.search.tally import OperatorUse
from shiftroute.search.tolerance import SOLVER_TOLERANCE, Tolerance

_SHARE_FOR_THE_FIRST_METHOD = 0.2


@dataclass(frozen=True)
class ModelMethod:
    name: str
    build: Function
    groups: Function | None
    first: Method[Any] | None
    """It runs first, to give the model a start."""

    def __call__(self, instance: BaseInstance, parameters: ModelParameters, run: Run[Checked]) -> None:
        prestart(run.threads, for_pyomo=False)
        context = Context(instance, run, self.name)
        if self.first:
            own = {name: getattr(parameters, name) for name in self.first.parameters.model_fields}
            share = replace(run, budget=run.budget.phase(_SHARE_FOR_THE_FIRST_METHOD))
            self.first.function(instance, validate(self.first.parameters, own), share)
        elif run.start is not None:
            context.offer(run.start, "start")
        if run.budget.out_of_time():
            return
        with leaving_unchanged(instance, "the model or its neighbourhoods"):
            adapter = _ModelAdapter(instance, self.build(instance, context.best), run)
            groups = self.groups(instance, adapter.read.model) if self.groups else None
        try:
            adapter.search(
                "lns" if self.name == "auto" else self.name.removesuffix("-mip"), groups, parameters
            )
        except FalseProof:
            best = oriented(run.incumbent.objective, adapter.read.sense) or 0.0
            raise InputError(
                f"the model cuts off a valid plan, or rates it worse than the checker's {best:g}; correct it"
            ) from None


class _ModelAdapter:
    """Passes the model's solutions to the run as checked plans, and its bounds as they are."""

    def __init__(self, instance: BaseInstance, formulation: Formulation[Any], run: Run[Checked]) -> None:
        self._instance, self._formulation, self._run = instance, formulation, run
        self.read, self._lock = ReadModel(formulation.model), threading.Lock()
        if self.read.sense != (sense := sense_of(instance)):
            raise InputError(
                f"the model's sense is {self.read.sense}, and the problem's {sense}; make them alike"
            )
        run.incumbent.tolerance = Tolerance.of(abs(self.read.program.cost).tolist())
        self._own = Incumbent[Point](run.budget, listener=self._forward, tolerance=run.incumbent.tolerance)
        self._forwarded: Point | None = None

    def search(self, loop: str, groups: Any, parameters: ModelParameters) -> None:
        read, run, plugins = self.read, self._run, self._run.plugins
        destroy: list[AnyFunction] = [self._by_keys(*each, groups) for each in plugins.destroy]
        destroy += [BUILT_IN] * bool(destroy and plugins.built_in)
        if plugins.repair:
            raise InputError(
                "repair: a model cannot be set from a plan; write the repair as a method, or use solve_model"
            )
        toolkit = toolkit_for(read, groups if plugins.built_in else None, destroy, (), parameters, self._lock)
        on_the_model: Run[Any] = replace(run, incumbent=self._own)  # type: ignore[arg-type]
        mip = MipSearch(read.program, lambda column: read.variables[column].name, parameters, on_the_model)
        search_model(mip, loop, toolkit, read.first_values)
        for name, use in self._own.tally.by_operator().items():  # the gains are those of the checked plans
            run.incumbent.tally.add(name, OperatorUse(use.calls, use.seconds, use.failures))
        if self._own.proven_infeasible:
            run.incumbent.prove_infeasible(self._own.notes.pop())
        run.incumbent.notes += self._own.notes

    def _forward(self, event: Event) -> None:
        if (point := self._own.solution) is not None and point is not self._forwarded:
            self._forwarded = point
            self._run.incumbent.offer(self._checked(point), event.operator, tallied=True)
        if self._own.bound is not None:
            self._run.incumbent.prove(self._own.bound, str(self._own.bound_source))

    def _checked(self, point: Point) -> Checked:
        with self._lock:
            self.read.hold(point.x, for_unset=0.0)
            plan = self._held_plan()
        verdict = check(self._instance, plan)
        cost = oriented(verdict.objective, self.read.sense) or 0.0
        if not verdict.feasible:
            broken = verdict.violations[0]
            raise InputError(
                f"the model allows a plan that breaks the rule {broken.rule}: {broken.message}; correct it"
            )
        if cost > point.cost + SOLVER_TOLERANCE * max(1.0, abs(cost)) and not self._run.incumbent.notes:
            self._run.incumbent.notes.append(
                "the model rates a plan better than the checker does, so its bound is weak"
            )
        return Checked(plan, cost)

    def _held_plan(self) -> BasePlan:
        if (plan := self._formulation.read_plan()) is None:
            raise InputError("the model's read_plan returned None; return a plan")
        with naming("the plan of the model's read_plan"):
            return as_plan(self._instance, plan)

    def _by_keys(self, name: str, destroy: Destroy, groups: Any) -> Function:
        """A destroy operator names the groups to free."""
        if not isinstance(groups, Mapping):
            raise InputError(f"{name} needs the problem's neighbourhoods to return its groups in a dict")
        families = [each for each in groups.values() if isinstance(each, Mapping)] or [groups]
        by_key = {str(key): group for family in families for key, group in family.items()}

        def variables(model: Any, size: int, rng: Generator) -> list[Any]:
            plan = self._held_plan()
            return [find("group", str(key), by_key, name) for key in destroy(plan, size, rng)]

        variables.__name__ = name
        return variables
