"""Plans, from and to files."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import planning_of, problem_of, sense_of
from shiftroute.api.dating import matched, plan_of_result
from shiftroute.api.overwriting import require_no_input
from shiftroute.errors import InputError
from shiftroute.formats.account import Account, Checked, warning_about
from shiftroute.formats.document import Document
from shiftroute.formats.sheets.opening import is_book
from shiftroute.formats.text import check_output, naming, write_text
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.travel.places import Travel, require_degrees
from shiftroute.search.result import Result

FilePath = str | PathLike[str]


def read_plan(path: FilePath, instance: BaseInstance) -> BasePlan:
    """Reads a plan.

    Args:
        path: A result file, a bare plan, a public solution file, or a plan workbook.
        instance: The one that the plan is for.
    """
    plan = _read(Path(path), instance, earlier=False)
    with naming(Path(path)):
        problem_of(instance).checker(instance, plan)  # finds unknown ids while the name is at hand
    return plan


def read_earlier_plan(path: FilePath, instance: BaseInstance) -> BasePlan:
    """It may name what the instance no longer has."""
    return _read(Path(path), instance, earlier=True)


def _read(path: Path, instance: BaseInstance, earlier: bool) -> BasePlan:
    problem = problem_of(instance)
    with naming(path):
        if problem.plan_folder and problem.plan_folder.recognises(path):
            return problem.plan_folder.read(path, instance)
        if is_book(path):
            read_sheet = partial(planning_of(instance).plan_sheets.read, instance)
            from shiftroute.formats.plans.reading import read_plan_book

            return read_plan_book(path, read_sheet, earlier)
        document = Document.open(path)
        if "format" in document.fields:
            plan = matched(instance, plan_of_result(instance, document.fields), earlier=earlier)
        elif problem.plan_format and problem.plan_format.recognises(document):
            plan = problem.plan_format.read(document, instance)
        elif document.fields:
            plan = validate(problem.plan, document.fields)
        else:
            raise InputError("is not a plan; give a result file, a plan workbook or a solution file")
    return plan


def fields_of(path: Path) -> dict[str, Any]:
    """Empty unless the file is a JSON object."""
    with naming(path):
        return {} if is_book(path) else Document.open(path).fields


def account_with(instance: BaseInstance, plan: BasePlan | None, result: Result | None) -> Account:
    """The plan is checked afresh, and the result believed only if it fits."""
    problem, checked = problem_of(instance), None
    if plan is not None:
        checked = Checked(plan, problem.checker(instance, plan), planning_of(instance).view(instance, plan))
    warning = warning_about(result, instance, checked.verdict if checked else None) if result else ""
    return Account(instance, sense_of(instance), checked, None if warning else result, warning)


def names_a_workbook(path: FilePath) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def names_a_map(path: FilePath) -> bool:
    return Path(path).suffix.lower() == ".geojson"


def check_plan_output(path: Path, *protected: Path) -> None:
    """As `check_output`. Nor may it take the place of any instance, or other input."""
    check_output(path, *protected)
    require_no_input(path)


def write_workbook(instance: BaseInstance, result: Result, path: FilePath) -> None:
    """The plan as an xlsx workbook, which `read_plan` reads back. Without a plan, it says why."""
    write_account(account_with(instance, result.plan, result), Path(path))


def write_plan(instance: BaseInstance, plan: BasePlan, path: Path) -> None:
    """One that no run made: as a workbook, or as bare JSON."""
    if names_a_workbook(path):
        write_account(account_with(instance, plan, None), path)
    elif path.suffix.lower() == ".json":
        write_text(path, plan.json_lines() + "\n")
    else:
        raise InputError(f"{path}: cannot write a plan under this name; end it in .xlsx or .json")


def write_account(account: Account, path: Path) -> None:
    require_no_input(path)
    sheets, checked = planning_of(account.instance).plan_sheets, account.checked
    editable = sheets.editable(account.instance, checked.plan) if checked else None
    from shiftroute.formats.plans.workbook import write_plan_book

    write_plan_book(account, editable, path)


def export_plan(instance: BaseInstance, plan: BasePlan, path: Path) -> None:
    if names_a_map(path):
        from shiftroute.formats.plans.geojson import geojson_text

        require_exportable(instance, path)
        require_no_input(path)
        write_text(path, geojson_text(planning_of(instance).view(instance, plan)))
    elif (folder := problem_of(instance).plan_folder) and folder.suits(instance, path):
        folder.write(instance, plan, path)
    else:
        require_no_input(path)
        write_text(path, public_plan_format(instance).write(instance, plan))


def require_exportable(instance: BaseInstance, path: Path) -> None:
    if not names_a_map(path):
        public_plan_format(instance)
        return
    with naming(path):
        if not isinstance(getattr(instance, "travel", None), Travel):
            raise InputError(f"a {instance.problem} plan has no rounds to put on a map; leave it out")
        require_degrees(vars(instance)["places"], "GeoJSON")


def exports_a_folder(instance: BaseInstance, path: Path) -> bool:
    return bool((folder := problem_of(instance).plan_folder) and folder.suits(instance, path))


def public_plan_format(instance: BaseInstance) -> Any:
    if (writer := problem_of(instance).plan_format) is None:
        raise InputError(f"--export: {instance.problem} plans have no public format; use --out")
    if hasattr(writer, "require_fit"):
        writer.require_fit(instance)
    return writer
