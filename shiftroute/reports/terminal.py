"""Results and verdicts as plain lines of text."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from shiftroute.api.catalog import problem_of
from shiftroute.formats.account import room_left
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.planning.reference_plan import Change
from shiftroute.problems.verdict import Verdict, spelt_out
from shiftroute.reports.layout import number, objective_name, percent, table
from shiftroute.reports.reasons import other_notes, summary_lines
from shiftroute.search.result import Bound, Result, Sense

_MOST_NOTES = 20
_MOST_CHANGES = 50


def plan_lines(instance: BaseInstance, plan: BasePlan) -> Iterable[str]:
    return problem_of(instance).summary(instance, plan)


def result_lines(instance: BaseInstance, result: Result) -> Iterator[str]:
    if result.plan is not None:
        yield from plan_lines(instance, result.plan)
        yield from _change_lines(result.changes)
        yield from _cost_lines(Verdict(result.terms, result.amounts, (), result.fitness), result.sense)
        yield ""
    if result.plan is not None and (lead := problem_of(instance).lead):
        yield from lead(instance, result.plan)
    how = f"{result.method}, {result.seconds:.1f} s, stopped by: {result.stop_reason.replace('_', ' ')}"
    yield f"Status  {result.status} ({how})"
    if result.objective is not None:
        yield f"{objective_name(result.sense):<8}{number(result.objective)}"
    yield from _proof_lines(
        replace(result, notes=other_notes(result)), _worst_lines(result.worst, result.objective)
    )
    yield from summary_lines(result)


def _change_lines(changes: Sequence[Change]) -> Iterator[str]:
    if changes:
        yield f"Changes from the starting plan: {len(changes):,}"
        rows = [
            (each.subject, each.before, "->", each.after or "dropped") for each in changes[:_MOST_CHANGES]
        ]
        yield from table(rows, "<<<<", indent="  ")
        if len(changes) > _MOST_CHANGES:
            yield f"  and {len(changes) - _MOST_CHANGES:,} more, which --out and --json list"
        yield ""


def bound_lines(proof: Bound) -> Iterator[str]:
    if proof.infeasible:
        yield "Status  infeasible"
    elif proof.bound is None:
        yield "No bound was proven in time."
    if proof.objective is not None:
        yield f"{objective_name(proof.sense):<8}{number(proof.objective)} (the given plan)"
    yield from _proof_lines(proof)


def verdict_lines(verdict: Verdict, sense: Sense) -> Iterator[str]:
    yield from _cost_lines(verdict, sense)
    yield from _worst_lines(verdict.worst, verdict.objective)
    yield ""
    if verdict.feasible:
        yield "The plan is valid."
    else:
        yield "The plan is not valid. Broken rules:"
        yield from (f"  {spelt_out(violation)}" for violation in verdict.violations)


def _cost_lines(verdict: Verdict, sense: Sense) -> list[str]:
    rows = [
        (rule, number(verdict.amounts[rule], beside=1), number(cost, beside=verdict.objective))
        for rule, cost in verdict.terms.items()
    ]
    header = ("Rule", "Amount", objective_name(sense))
    lines = table([header, *rows, ("total", "", number(verdict.objective))], "<>>")
    if verdict.fitness:
        # A value is their weighted mean already.
        scores = verdict.fitness | ({"mean": fmean(verdict.fitness.values())} if sense == "min" else {})
        lines += [
            "",
            *table([("Rule", "Fitness"), *((rule, f"{s:.4f}") for rule, s in scores.items())], "<>"),
        ]
    return lines


def _worst_lines(worst: float | None, cost: float | None) -> list[str]:
    if worst is None or cost is None:
        return []
    share = f"; this plan costs {percent(cost / worst)} of that" if worst else ""
    return [f"Worst   {number(worst)} (an empty schedule, and a vehicle for each ride{share})"]


def _proof_lines(proof: Result | Bound, beside_gap: Sequence[str] = ()) -> Iterator[str]:
    if proof.bound is not None:
        yield f"Bound   {number(proof.bound)} ({proof.bound_source})"
    if proof.gap is not None:
        room = room_left(proof.objective, proof.bound)
        yield f"Gap     {percent(proof.gap)}" + f" ({room})" * bool(room)
    yield from beside_gap
    yield from _note_lines(proof.notes)


def _note_lines(notes: Sequence[str]) -> Iterator[str]:
    yield from (f"Note    {note}" for note in notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        yield f"Note    and {len(notes) - _MOST_NOTES} more, which --json lists"
