"""What can be kept of an earlier roster that today's instance no longer allows."""

import numpy as np

from shiftroute.problems.planning.reference_plan import GONE, PINS_CLASH, Bookings
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.reference import ReferenceRoster
from shiftroute.problems.roster.roster import Grid


def allowed_cells(arrays: InstanceArrays, reference: ReferenceRoster) -> tuple[Grid, Grid]:
    """Rest in place of a shift that is ruled out, and the first skill in place of one that is lost."""
    prices = np.take_along_axis(arrays.price, reference.shifts[..., None], axis=2)[..., 0]
    shifts = reference.shifts * ((reference.shifts != GONE) & np.isfinite(prices))
    firsts = [[arrays.skill_number[(*each.skills, None)[0]]] for each in arrays.instance.employees]
    skills = np.where(arrays.has_skills(reference.skills), reference.skills, firsts) * (shifts > 0)
    return shifts.astype(np.int8), skills.astype(np.int8)


def clashing_pins(arrays: InstanceArrays, bookings: Bookings) -> list[str]:
    """Each is a pin that cannot hold, even alone."""
    closed = np.argwhere(np.isinf(arrays.price).all(axis=2)).tolist()
    return [
        f"{PINS_CLASH}: {each.subject} is pinned to {each.value}, which days off, caps or skills rule out"
        for each in (bookings[arrays.terms[employee].id, day] for employee, day in closed)
    ]
