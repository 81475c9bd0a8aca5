"""The table that compares scenarios."""

from collections.abc import Iterator, Sequence

from shiftroute.api.comparison import Outcome
from shiftroute.api.explaining import OUT_OF_BUDGET
from shiftroute.notices import WARNING
from shiftroute.reports.layout import number, objective_name, table

_FINDINGS = {
    "base": "",
    "better": "better, proven",
    "worse": "worse, proven",
    "equal": "equal, proven",
    "infeasible": "no plan exists, proven",
    "unproven": "could be search noise",
}


def comparison_lines(outcomes: Sequence[Outcome]) -> Iterator[str]:
    base = outcomes[0].result
    header = (
        "Scenario",
        objective_name(base.sense),
        "Bound",
        "Changes",
        "Difference",
        "At least",
        "At most",
        "Finding",
    )
    yield from table([header, *(_row(each, base.objective) for each in outcomes)], "<>>>>>><")
    yield ""
    yield "The difference is between the plans found. That between the best possible plans lies from"
    results = [each.result for each in outcomes]
    cut_short = any(each.bound is not None and each.stop_reason in OUT_OF_BUDGET for each in results)
    yield '"at least" to "at most"' + ", which more time may bring closer together" * cut_short + "."
    if any({"pin", "pin_before"} & each.result.settings.keys() for each in outcomes):
        yield "Bounds and findings are for the pinned problem."
    for each in outcomes:
        if each.result.plan is None:
            notes = [note for note in each.result.notes if not note.startswith(WARNING)]
            yield from (f"{each.name}: {note}" for note in notes[:3])


def _row(outcome: Outcome, beside: float | None) -> tuple[str, ...]:
    result = outcome.result
    differences = (outcome.difference, outcome.least, outcome.most)
    signed = (_signed(number(each, beside)) for each in differences)
    finding = _FINDINGS["infeasible" if result.status == "infeasible" else outcome.finding]
    return (
        outcome.name,
        number(result.objective, beside),
        number(result.bound, beside),
        f"{len(result.changes):,}" if result.plan else "-",
        *signed,
        "no plan was found" if result.status == "unknown" else finding,
    )


def _signed(text: str) -> str:
    return text if text.startswith("-") or not text.strip("0.") else f"+{text}"
