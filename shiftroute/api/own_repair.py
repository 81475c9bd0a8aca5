"""Lets a search take from a user's repair operator only plans that the checker passes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.random import Generator

from shiftroute.api.instances import as_plan
from shiftroute.errors import InputError
from shiftroute.formats.text import naming
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.verdict import Verdict
from shiftroute.search.plugins import RepairPlan
from shiftroute.search.result import Result
from shiftroute.search.run import Run

Judge = Callable[[BasePlan], Verdict]


def with_checked_repairs(run: Run[Any], instance: BaseInstance, judge: Judge) -> Run[Any]:
    checked = [
        (name, partial(_checked, run, instance, judge, name, each)) for name, each in run.plugins.repair
    ]
    return replace(run, plugins=replace(run.plugins, repair=checked))


def _checked(
    run: Run[Any],
    instance: BaseInstance,
    judge: Judge,
    name: str,
    repair: RepairPlan,
    plan: BasePlan,
    parts: list[Any],
    rng: Generator,
) -> BasePlan | None:
    if (found := repair(plan, parts, rng)) is None or (isinstance(found, Result) and found.plan is None):
        return None
    if not isinstance(found, BasePlan | Result | Mapping):
        raise InputError(
            f"{name} returned {found!r:.60}, which is no plan; return a Plan, a dict, a Result or None"
        )
    with naming(f"the plan of {name}"):
        verdict = judge(repaired := as_plan(instance, found))
    if not verdict.feasible:
        run.incumbent.note_refusal(name, verdict.violations[0].message)
    return repaired if verdict.feasible else None
