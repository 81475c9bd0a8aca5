"""From a result or any plan to the account that a page or a workbook gives of it."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from shiftroute.api.instances import AnyPlan, as_plan
from shiftroute.api.plan_files import account_with, fields_of
from shiftroute.formats.account import Account
from shiftroute.formats.stored_result import stored_result
from shiftroute.formats.text import naming
from shiftroute.notices import collecting
from shiftroute.problems.base import BaseInstance
from shiftroute.search.result import Result


def account_of(instance: BaseInstance, given: AnyPlan) -> Account:
    if isinstance(given, str | PathLike) and "format" in (fields := fields_of(Path(given))):
        with naming(Path(given)):
            return account_of(instance, fields)
    result: Result | None = None
    has_plan = True
    if isinstance(given, Result):
        result, has_plan = given, given.plan is not None
    elif isinstance(given, Mapping):
        result, has_plan = stored_result(given), given.get("plan") is not None
    planless = result is not None and result.problem == instance.problem and not has_plan
    with collecting() as notices:
        plan = None if planless else as_plan(instance, given)
    return replace(account_with(instance, plan, result), notices=notices)
