"""What can be kept of an earlier roster that today's instance no longer allows."""

import numpy as np

from shiftroute.problems.planning.reference_plan import GONE, PINS_CLASH, Bookings
from shiftroute.problems.roster.arrays import Tables
from shiftroute.problems.roster.reference import Former
from shiftroute.problems.roster.roster import Grid


def allowed_cells(tables: Tables, former: Former) -> tuple[Grid, Grid]:
    """Rest in place of a shift that is ruled out, and the first skill in place of one that is lost."""
    prices = np.take_along_axis(tables.price, former.shifts[..., None], axis=2)[..., 0]
    shifts = former.shifts * ((former.shifts != GONE) & np.isfinite(prices))
    firsts = [[tables.skill_number[(*each.skills, None)[0]]] for each in tables.instance.employees]
    skills = np.where(tables.has_skills(former.skills), former.skills, firsts) * (shifts > 0)
    return shifts.astype(np.int8), skills.astype(np.int8)


def clashing_pins(tables: Tables, bookings: Bookings) -> list[str]:
    """Each is a pin that cannot hold, even alone."""
    closed = np.argwhere(np.isinf(tables.price).all(axis=2)).tolist()
    return [
        f"{PINS_CLASH}: {each.subject} is pinned to {each.value}, which days off, caps or skills rule out"
        for each in (bookings[tables.terms[employee].id, day] for employee, day in closed)
    ]
