"""Replanning against a list of all plans, for problems that maximise."""

import pytest

import shiftroute
from shiftroute.api.replanning import Replanning, reference_of
from shiftroute.problems.planning.reference_plan import PINS_CLASH
from tests.support.bounds import assert_bounded


def tied_optimum(instance, plans, start, ties):
    """`plans` has the verdict and the bookings of each. None if none keeps the pins."""
    reference = reference_of(instance, start, Replanning(**ties), "exact")
    kept = (each for each in plans if next(reference.broken_pins(each[1]), None) is None)
    verdicts = (reference.judge(verdict, bookings, "max") for verdict, bookings in kept)
    return max((verdict.objective for verdict in verdicts if verdict.feasible), default=None)


def assert_replans(instance, method, optimum, tolerance, **arguments):
    """`solve` itself refuses a plan that breaks a pin."""
    result, proves = shiftroute.solve(instance, method, threads=1, **arguments), method in ("exact", "auto")
    if optimum is None:
        assert result.status in ("infeasible", "infeasible" if proves else "unknown")
        assert any(note.startswith((PINS_CLASH, "the pins need")) for note in result.notes)
        return result
    assert result.status != "infeasible"
    assert_bounded(result, optimum, tolerance)
    if result.plan:
        assert result.objective <= optimum + tolerance
        assert result.objective == pytest.approx(result.trace[-1].objective, abs=tolerance)
    if proves:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=tolerance))
    return result
