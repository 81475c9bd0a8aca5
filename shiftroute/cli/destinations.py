"""The files that `solve` writes."""

from dataclasses import dataclass
from pathlib import Path

from shiftroute.api import files, plan_files
from shiftroute.api.catalog import load
from shiftroute.errors import InputError, quote
from shiftroute.notices import warn
from shiftroute.problems.base import BaseInstance
from shiftroute.search.result import Result

_WORK_OF_A_PAGE, _WORK_OF_A_WORKBOOK = 0.7, 1.2


@dataclass(frozen=True)
class Destinations:
    out: Path | None
    export: Path | None
    report: Path | None

    @property
    def finishing(self) -> float:
        """The time that these take, where naming, checking and printing the plan take 1."""
        return 1 + _WORK_OF_A_PAGE * bool(self.report) + _WORK_OF_A_WORKBOOK * self._wants_a_workbook

    @property
    def _wants_a_workbook(self) -> bool:
        return self.out is not None and plan_files.names_a_workbook(self.out)

    def check(self, *inputs: Path) -> None:
        paths = [path for path in (self.out, self.export, self.report) if path]
        for index, path in enumerate(paths):
            plan_files.check_plan_output(path, *inputs, *paths[:index])
        if self.out and self.out.suffix.lower() in (".csv", ".xls", ".xlsm", ".ods"):
            warn(f"{self.out} will hold JSON. For a workbook, end its name in .xlsx.")
        if self.report and self.report.suffix.lower() not in ("", ".html", ".htm"):
            raise InputError(f"{self.report}: cannot write a page as {quote(self.report.suffix)}; use .html")

    def write(self, instance: BaseInstance, result: Result) -> None:
        as_workbook = self._wants_a_workbook
        if self.out and not as_workbook:
            files.write(result, self.out)
        if self.export and result.plan:
            plan_files.export_plan(instance, result.plan, self.export)
        if as_workbook or self.report:
            account = plan_files.account_with(instance, result.plan, result)
            if self.out and as_workbook:
                plan_files.write_account(account, self.out)
            if self.report:
                load("reports.plan.page:report_of")(account).save(self.report)
