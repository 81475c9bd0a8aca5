"""The files that `solve` writes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from shiftroute.api import files, plan_files
from shiftroute.api.catalog import planning_of
from shiftroute.api.finishing import Output, require_readable
from shiftroute.api.periods import require_calendars, write_calendars_of
from shiftroute.cli import output
from shiftroute.cli.rescue import Failures, Writer, rescue
from shiftroute.errors import InputError, quote
from shiftroute.formats.account import Account
from shiftroute.formats.text import check_output, naming
from shiftroute.notices import warn
from shiftroute.problems.base import BaseInstance
from shiftroute.search.result import Result


@dataclass(frozen=True)
class Destinations:
    out: Path | None
    export: Path | None
    report: Path | None
    calendars: Path | None = None
    start: Path | None = None

    @property
    def outputs(self) -> list[Output]:
        kinds: dict[Output, Path | None] = {
            self._kind_of_out: self.out,
            "export": self.export,
            "page": self.report,
            "calendars": self.calendars,
        }
        is_a_map = self.export and plan_files.names_a_map(self.export)  # which is drawn as a page is
        return ["page" if kind == "export" and is_a_map else kind for kind, path in kinds.items() if path]

    @property
    def _kind_of_out(self) -> Output:
        return "workbook" if self._wants_a_workbook else "json"

    @property
    def _wants_a_workbook(self) -> bool:
        return self.out is not None and plan_files.names_a_workbook(self.out)

    def check(self, *inputs: Path) -> None:
        """A new plan may replace the one that it starts from, but a page may not."""
        paths = [path for path in (self.out, self.export, self.report) if path]
        for index, path in enumerate(paths):
            if path is self.export and path.is_dir():  # only the instance says whether a folder will do
                check_output(path, *inputs, *paths[:index], folder=True)
            else:
                plan_files.check_plan_output(path, *inputs, *paths[:index])
        if self.report and self.start:
            check_output(self.report, self.start)
        if self.out and plan_files.names_a_map(self.out):
            raise InputError(f"{self.out}: --out writes the result; for GeoJSON, use --export")
        if self.out and self.out.suffix.lower() in (".csv", ".xls", ".xlsm", ".ods"):
            warn(f"{self.out} will hold JSON. For a workbook, end its name in .xlsx.")
        if self.report and self.report.suffix.lower() not in ("", ".html", ".htm"):
            raise InputError(f"{self.report}: cannot write a page as {quote(self.report.suffix)}; use .html")

    def require_fit(self, instance: BaseInstance, replans: bool) -> None:
        """Refuses, before the search, a file that could not hold the plan, or could not be read back."""
        if self.report or self._wants_a_workbook:
            planning_of(instance)
        if self.export:
            plan_files.require_exportable(instance, self.export)
            check_output(self.export, folder=plan_files.exports_a_folder(instance, self.export))
        if self.calendars:
            require_calendars(instance, self.calendars)
        if self.out:
            with naming(self.out):
                require_readable(instance, self._kind_of_out, replans)

    def deliver(self, instance: BaseInstance, result: Result, show: Callable[[], bool]) -> None:
        """Writes the files, and calls `show`, which says if its printing arrived.

        One failure stops none of the rest. After any, the result is saved somewhere.
        """
        account = cache(lambda: plan_files.account_with(instance, result.plan, result))
        as_json: Writer = partial(files.write, result)
        as_asked = partial(_write_workbook, account) if self._wants_a_workbook else as_json
        failures, is_saved, arrived = Failures(), False, False
        if not result.plan and self._replaces_the_start():
            output.warn([f"There is no new plan, so {self.out} is left as it was."])
        elif self.out:
            suffix = ".xlsx" if self._wants_a_workbook else ".json"
            is_saved = failures.attempt(as_asked, self.out) or rescue(
                "the result", as_asked, self.out, suffix
            )
        others = [failures.attempt(write, path) for write, path in self._others(instance, result, account)]
        try:
            arrived = show() and all(others)
        finally:
            if result.plan and not is_saved and (self.out or not arrived):
                rescue("the result", as_json, self.out or self.export or self.report, ".json")
        failures.raise_any()

    def _replaces_the_start(self) -> bool:
        return bool(
            self.out
            and self.start
            and self.out.is_file()
            and self.start.is_file()
            and self.out.samefile(self.start)
        )

    def _others(
        self, instance: BaseInstance, result: Result, account: Callable[[], Account]
    ) -> list[tuple[Writer, Path]]:
        writers: list[tuple[Writer, Path]] = []
        if self.export and result.plan:
            writers.append((partial(plan_files.export_plan, instance, result.plan), self.export))
        if self.report:
            writers.append((partial(_write_page, account), self.report))
        if self.calendars and result.plan:
            writers.append((lambda folder: write_calendars_of(account(), folder), self.calendars))
        return writers


def _write_workbook(account: Callable[[], Account], path: Path) -> None:
    plan_files.write_account(account(), path)


def _write_page(account: Callable[[], Account], path: Path) -> None:
    from shiftroute.reports.plan.page import report_of

    report_of(account()).save(path)
