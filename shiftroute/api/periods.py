"""From one period's plan to the next period's instance, and to each person's calendar."""

from os import PathLike
from pathlib import Path
from typing import TypeVar, cast

from shiftroute.api.accounts import account_of
from shiftroute.api.catalog import planning_of, problem_of
from shiftroute.api.instances import AnyPlan
from shiftroute.api.plan_files import FilePath
from shiftroute.errors import InputError
from shiftroute.formats.account import Account
from shiftroute.formats.text import check_output
from shiftroute.notices import collecting, warn
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.time.calendars import calendar_of
from shiftroute.search.result import Result

Instance = TypeVar("Instance", bound=BaseInstance)


def with_history(instance: Instance, *earlier: Result | FilePath) -> Instance:
    """A copy of a roster, or a week of home care, that goes on from earlier plans, matched by date.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        earlier: Each a `Result`, a result file or a plan workbook. Together they reach the day before it.
    """
    if not earlier:
        return instance
    if (history := problem_of(instance).history) is None:
        raise InputError(
            f"a {instance.problem} instance has no history; only rosters and home care do, so leave it out"
        )
    if wrong := [each for each in earlier if not isinstance(each, Result | str | PathLike)]:
        raise InputError(
            f"history: a {type(wrong[0]).__name__} has no dates; give a result, or a file's path"
        )
    given = [each.to_dict() if isinstance(each, Result) else Path(each) for each in earlier]
    known = set(instance.warnings())
    with collecting() as notices:
        longer = history.with_history(instance, given).with_settled(instance.settled)
        for warning in (each for each in longer.warnings() if each not in known):
            warn(warning)
    return cast(Instance, longer.with_notices([*instance.notices, *notices]))


def write_calendars(instance: BaseInstance, plan: AnyPlan, folder: FilePath) -> None:
    """Writes each person's `.ics` calendar, and their own `.xlsx` sheet.

    Args:
        instance: One with a `start` date.
        plan: A plan object, a `Result`, a dict or a path.
        folder: It is made if need be. The calendars of an earlier plan in it are brought up to date.
    """
    require_calendars(instance, Path(folder))
    write_calendars_of(account_of(instance, plan), Path(folder))


def require_calendars(instance: BaseInstance, folder: Path) -> None:
    if (calendar := calendar_of(instance)) is None:
        raise InputError(f"calendars need dates, and this {instance.problem} plan has none; leave them out")
    if calendar.start is None:
        raise InputError("calendars need dates; give the instance a start")
    planning_of(instance)
    check_output(folder, folder=True)


def write_calendars_of(account: Account, folder: Path) -> None:
    if account.checked is None:
        raise InputError("this result holds no plan, so there are no calendars to write; solve again")
    from shiftroute.formats.plans.personal import write_personal_files

    write_personal_files(account.checked.view, account.instance.problem, account.title, folder)
