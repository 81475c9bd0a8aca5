"""Reasons and conflicts as plain lines of text."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from shiftroute.api.explaining import Explanation
from shiftroute.problems.explanation.reasons import CAUSES, Reason
from shiftroute.problems.verdict import Violation, spelt_out
from shiftroute.reports.layout import number, table
from shiftroute.search.result import Result

_MOST_REASONS = 3
_MOST_RULES = 20
# A kind and a quoted name, as in: visit "insulin"
_SUBJECT = re.compile(r'\w+ "(?:[^"\\]|\\.)*"')


def summary_lines(result: Result) -> Iterator[str]:
    """For the summary of a run: counts by cause and the first few reasons, or the conflict."""
    if result.reasons:
        yield from ("", *_count_lines(result.reasons))
        yield from (line for reason in result.reasons[:_MOST_REASONS] for line in reason_lines(reason))
        if len(result.reasons) > _MOST_REASONS:
            yield f"and {len(result.reasons) - _MOST_REASONS} more, which `shiftroute explain` lists"
    if result.conflict:
        yield from ("", *_conflict_lines(result.conflict[:_MOST_RULES]))
        if len(result.conflict) > _MOST_RULES:
            yield f"  and {len(result.conflict) - _MOST_RULES} more, which --json lists"


def other_notes(result: Result) -> list[str]:
    """Without those that start by naming a visit, task or shift whose reason is known."""
    known = (reason.subject for reason in result.reasons if reason.cause != "unexamined")
    named = {match[0] for subject in known if (match := _SUBJECT.match(subject))}
    return [note for note in result.notes if not (match := _SUBJECT.match(note)) or match[0] not in named]


def explanation_lines(found: Explanation, of_a_plan: bool) -> Iterator[str]:
    if found.reasons:
        yield from (line for reason in found.reasons for line in reason_lines(reason))
        yield from ("", *_count_lines(found.reasons))
    elif of_a_plan:
        yield "The plan leaves nothing undone."
    elif found.conflict:
        yield from _conflict_lines(found.conflict)
        yield from ["Without any one of them, the others can hold."] * bool(found.minimal)
    else:
        yield {
            False: "No rules conflict.",
            True: "No valid plan exists, but no small set of conflicting rules was found.",
            None: "Neither a conflict nor a valid plan was found. More time may find one.",
        }[found.infeasible]
    yield from (f"Note    {note}" for note in found.notes)


def _count_lines(reasons: Sequence[Reason]) -> list[str]:
    counts = Counter(reason.cause for reason in reasons)
    rows = [(words, str(counts[cause])) for cause, words in CAUSES.items() if counts[cause]]
    return table([("Left undone because", "Count"), *rows], "<>")


def reason_lines(reason: Reason) -> Iterator[str]:
    yield f"{reason.subject}: {reason.message}"
    if reason.insertion:
        blocked = f"; blocked by {reason.rule}" if reason.rule else ""
        yield f"  cheapest: {reason.insertion}{blocked}{_effect(reason.cost)}"


def _effect(cost: float | None) -> str:
    if not cost:
        return ""
    amount = number(abs(cost)) if abs(cost) >= 1e-3 else f"{abs(cost):.2g}"
    return f"; would {'cost' if cost > 0 else 'gain'} {amount}"


def _conflict_lines(conflict: Sequence[Violation]) -> Iterator[str]:
    yield "These rules cannot all hold:"
    yield from (f"  {spelt_out(each)}" for each in conflict)
