"""Tests every proof of a study against every plan and listed value of the same instance."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shiftroute.errors import quote
from shiftroute.search.tolerance import Tolerance
from shiftroute.studies.scores import Row, grouped

# Listed values are rounded or cut to two decimals.
_LISTED_ROUNDING = 0.01
# A bound may be off by this many optimality tolerances, as solvers keep their rows only so exactly.
_TOLERANCES = 10


class _Claim(NamedTuple):
    """A cost that no plan is below, or one that a plan has. The first is infinite where no plan exists."""

    cost: float
    words: str
    rounding: float = 0.0


def contradictions(rows: Sequence[Row]) -> list[str]:
    """The worst of each instance that has any."""
    instances = grouped(rows, lambda row: row.trial.case.hash).values()
    return [found for own in instances if (found := _worst_contradiction(own))]


def _worst_contradiction(rows: Sequence[Row]) -> str | None:
    proof = max(_proofs(rows), key=lambda each: each.cost - each.rounding, default=None)
    plan = min(_plans(rows), key=lambda each: each.cost + each.rounding, default=None)
    if proof is None or plan is None:
        return None
    tolerance = Tolerance(max((row.record.cost_unit for row in rows if not row.record.failed), default=1.0))
    if proof.cost - proof.rounding <= plan.cost + plan.rounding + _TOLERANCES * tolerance.at(plan.cost):
        return None
    return f"On {quote(rows[0].trial.case.name)}, {proof.words}, but {plan.words}."


def _proofs(rows: Sequence[Row]) -> Iterator[_Claim]:
    for row in rows:
        record, known, sign = row.record, row.trial.case.known, row.trial.case.sign
        if record.status == "infeasible":
            yield _Claim(math.inf, f"{_run(row)} reports that no plan exists")
        elif record.bound is not None:
            yield _Claim(sign * record.bound, f"{_run(row)} reports a bound of {record.bound:.12g}")
        if known and known.proven:
            words = f"the listed optimum is {known.best_known:.12g}"
            yield _Claim(sign * known.best_known, words, _LISTED_ROUNDING)


def _plans(rows: Sequence[Row]) -> Iterator[_Claim]:
    for row in rows:
        objective, known, sign = row.record.objective, row.trial.case.known, row.trial.case.sign
        if objective is not None:
            yield _Claim(sign * objective, f"{_run(row)} has a checked plan of {objective:.12g}")
        if known:
            words = f"the listed value is {known.best_known:.12g}"
            yield _Claim(sign * known.best_known, words, _LISTED_ROUNDING)


def _run(row: Row) -> str:
    return f"{quote(row.trial.configuration.label)} (seed {row.trial.settings.seed}, {row.trial.budget})"
