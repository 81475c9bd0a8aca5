"""All that a page or a workbook says about a plan, and its tables, before either gives them a look."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from shiftroute.notices import WARNING
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.planning.view import View, counted, figure
from shiftroute.problems.verdict import Verdict, Violation
from shiftroute.search.result import Result, Sense, relative_gap

Value = str | float

CLIENTS_SHEET = "Clients"
PEOPLE_SHEET = "People"
_LARGE_GAP = 0.1


class Listing(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]


@dataclass(frozen=True)
class Checked:
    plan: BasePlan
    verdict: Verdict
    view: View


@dataclass(frozen=True)
class Account:
    instance: BaseInstance
    sense: Sense
    checked: Checked | None
    result: Result | None
    """Only if it is about this instance and this plan."""
    warning: str = ""
    notices: Sequence[str] = ()
    """What was said while the plan was read."""

    @property
    def title(self) -> str:
        return self.instance.name or f"A {self.instance.problem} plan"

    @property
    def objective_name(self) -> str:
        return "Cost" if self.sense == "min" else "Value"

    @property
    def terms(self) -> dict[str, float]:
        """The checker's, and the run's own."""
        charged = _terms_of_the_run(self.result) if self.result else {}
        return self.checked.verdict.terms | charged if self.checked else {}

    @property
    def warnings(self) -> list[str]:
        return [each for each in self._all_notes if each.startswith(WARNING)]

    @property
    def notes(self) -> list[str]:
        """Those that are no warnings."""
        return [each for each in self._all_notes if not each.startswith(WARNING)]

    @cached_property
    def _all_notes(self) -> list[str]:
        doubt, of_the_run = [WARNING + self.warning] * bool(self.warning), self.result and self.result.notes
        return list(dict.fromkeys([*doubt, *self.instance.notices, *self.notices, *(of_the_run or ())]))


def _terms_of_the_run(result: Result) -> dict[str, float]:
    """What its changes and its side constraints cost, which the instance does not say."""
    own = ("changes", *["extra_cost"] * ("constraints" in result.settings))
    return {name: result.terms[name] for name in own if name in result.terms}


def warning_about(result: Result, instance: BaseInstance, verdict: Verdict | None) -> str:
    """Why nothing that the result claims may be shown, if that is so."""
    left_out = "so its status, bound, reasons and history are left out."
    if result.instance_hash != instance.fingerprint():
        return f"The result is of another instance, or of another version of this one, {left_out}"
    if verdict is None:
        return "" if result.objective is None else f"The result has lost its plan, {left_out}"
    cost = verdict.objective + sum(_terms_of_the_run(result).values())
    if (
        verdict.feasible
        and result.objective is not None
        and math.isclose(cost, result.objective, abs_tol=1e-9)
    ):
        return ""
    return f"The plan has changed since the result was written, {left_out}"


def amount(value: float) -> str:
    return figure(value, 6 if abs(value) < 1 else 2)


def headline(account: Account) -> Iterator[tuple[str, str, str]]:
    """Names, values and remarks."""
    checked, result = account.checked, account.result
    objective = sum(account.terms.values()) if checked else None
    wishes = checked.view.broken_wishes if checked else None
    if checked and wishes is not None:
        yield _uncovered(checked.view)
        yield "Broken wishes", figure(len(wishes)), "requests and soft rules"
    yield "Status", *_status(account)
    if objective is not None:
        better = "lower" if account.sense == "min" else "higher"
        yield account.objective_name, amount(objective), f"{better} is better"
    if result and result.bound is not None:
        yield "Bound", amount(result.bound), result.bound_source or ""
        if (gap := relative_gap(objective, result.bound)) is not None:
            yield "Gap", f"{gap:.2%}", room_left(objective, result.bound) or "between the plan and the bound"
    elif checked:
        yield "Bound and gap", "none", "shiftroute bound --plan proves them"
    if checked and wishes is None:
        yield _uncovered(checked.view)
    if result and result.changes:
        yield "Changes", figure(len(result.changes)), "from the previous plan"


def _uncovered(view: View) -> tuple[str, str, str]:
    return "Uncovered", figure(view.cover.short), f"of {figure(view.cover.wanted)} {view.cover.unit}"


def room_left(objective: float | None, bound: float | None) -> str:
    """A large gap says little where the objective is small, so it is then given in its units too."""
    if objective is None or bound is None or (relative_gap(objective, bound) or 0) < _LARGE_GAP:
        return ""
    return f"no plan is better by more than {amount(abs(objective - bound))}"


def _status(account: Account) -> tuple[str, str]:
    if result := account.result:
        how = f"{result.method}, {result.seconds:.1f} s, stopped by: {result.stop_reason.replace('_', ' ')}"
        return result.status, how
    if account.checked is None:
        return "no plan", ""
    if broken := account.checked.verdict.violations:
        return "not valid", counted(len(broken), "broken rule")
    return "valid", "it keeps every hard rule"


def costs(account: Account) -> Listing:
    amounts = account.checked.verdict.amounts if account.checked else {}
    amounts = amounts | {"changes": len(account.result.changes) if account.result else 0}
    rows: list[tuple[Value, ...]] = [
        (rule, amounts.get(rule, cost), cost) for rule, cost in account.terms.items()
    ]
    rows += [("total", "", sum(account.terms.values()))] * bool(rows)
    return Listing(f"{account.objective_name} by rule", ("Rule", "Amount", account.objective_name), rows)


def faults(account: Account) -> list[Listing]:
    """What is wrong with the plan, or why there can be none."""

    def listing(title: str, violations: Sequence[Violation]) -> Listing:
        return Listing(title, ("Rule", "How"), [(each.rule, each.message) for each in violations])

    return _filled(
        listing("Broken rules", account.checked.verdict.violations if account.checked else ()),
        listing("Rules that conflict", account.result.conflict if account.result else ()),
    )


def shortfalls(account: Account) -> list[Listing]:
    uncovered = account.checked.view.cover.uncovered if account.checked else ()
    reasons: list[tuple[Value, ...]] = [
        (
            each.subject,
            each.message,
            each.insertion or "",
            each.rule or "",
            "" if each.cost is None else each.cost,
        )
        for each in (account.result.reasons if account.result else ())
    ]
    return _filled(
        Listing("Reasons", ("What", "Why", "Cheapest insertion", "Blocked by", "Extra cost"), reasons),
        Listing("Uncovered", ("What", "When", "Needs", "Place"), uncovered),
    )


def people(account: Account) -> list[Listing]:
    """Each person's totals, and the wishes that the plan breaks."""
    if account.checked is None or (view := account.checked.view).people is None:
        return []
    clients = [Listing(CLIENTS_SHEET, *view.clients)] if view.clients else []
    wishes = Listing("Broken wishes", ("Rule", "How", "Cost"), view.broken_wishes or ())
    return _filled(Listing(PEOPLE_SHEET, *view.people), *clients, wishes)


def changes(account: Account) -> list[Listing]:
    made = account.result.changes if account.result else ()
    rows = [(each.subject, each.before, each.after or "dropped") for each in made]
    return _filled(Listing("Changes", ("What", "Before", "Now"), rows))


def _filled(*listings: Listing) -> list[Listing]:
    """Without empty columns, and without those that have no rows."""
    kept = []
    for title, header, rows in listings:
        if used := [index for index in range(len(header)) if any(row[index] != "" for row in rows)]:
            kept.append(Listing(title, [header[i] for i in used], [[row[i] for i in used] for row in rows]))
    return kept
