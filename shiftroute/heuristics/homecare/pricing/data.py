"""The arrays that the labelling kernel works on."""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.problems.arrays import Floats, Ints

NONE = -1
TIME_SLOTS = 64

# A round gains nothing from a role whose price, with its duals, is `needless_from` or more.
CALL = record(ints="first_step end_step late_row", floats="opens deadline per_minute_late needless_from")
# A start from `time` on puts `amount` into `row`. Up to the role's next step, the duals of all its steps so
# far add `cost`, and from here on never less than `lower_bound`.
STEP = record(ints="role row", floats="time amount cost lower_bound")
# A round so far, at the start of `role`. `cost` has the duals in it, and `paid` has not. Bit k of `memory`
# bars the role's k-th neighbour. `rival` links the labels that no other at the role dominates.
LABEL = record(ints="role parent memory rival dominated", floats="time cost paid worked")
TICKET = record(ints="label", floats="time cost")
LINK = record(ints="head", floats="gap leg_cost drive")
# What one search knows of a role. A label that costs `bar` or more is dominated, whatever else it holds.
SPOT = record(
    ints="front first_link end_link remembered_by step best_label",
    floats="price least bar due duration homeward drive_home best last_start",
)
# `memory` is how many of a role's neighbours count. `work` adds up the legs and the labels looked at.
# Arrivals are rounded down to a multiple of `grid`, unless that is 0. A search's rounds lie between `leaves`
# and `back_by`.
COUNTS = record(
    ints="team worker roles labels waiting links capped overflowed memory work", floats="grid leaves back_by"
)
# A round's first stop has its `idle` minutes, even if it is not used.
STOP = record(ints="role used", floats="start idle")
ROUND = record(ints="stops", floats="paid filled")
# A minute of care or travel gains `per_idle` inside the shift, and `per_waiting` at any time. That is paid
# again for each minute until the return. No leg costs less than `least_a_leg`. Where the length of the
# day is capped, the times to leave are cut into `parts`, each `step` long, from `first_to_leave`.
SHIFT = record(ints="parts", floats="per_idle per_waiting back_by least_a_leg first_to_leave step")


class Terms(NamedTuple):
    """What rounds are allowed, and what the duals make of them."""

    calls: Records
    steps: Records
    """By role, then time. Each role's first is at minus infinity."""
    leaders: Ints
    """A worker of each team."""
    least_price: Floats
    """By team and role. Infinite where the team may not take the role."""
    neighbours: Ints
    """For each role, those that a round still remembers there, and then NONE."""
    shifts: Records
    """By team."""


class LabelWorkspace(NamedTuple):
    """Scratch space of one search."""

    counts: Records
    roles: Ints
    """Those worth a visit by the team."""
    spots: Records
    labels: Records
    queue: Records
    """A binary heap of the labels not yet extended, the earliest first."""
    links: Records
    cheapest: Ints
    """By role and slot of time: a cheap label that was made there. It may be of an earlier search."""


class FoundRoutes(NamedTuple):
    lower_bounds: Floats
    """By team: no round of one worker costs less, with its duals."""
    rounds: Records
    """By team, the best few, each with a last stop of its own. One with no stops is idle."""
    stops: Records
    """By team, round and position. A round that is longer has its length in `rounds`, and no stops."""


def new_label_workspace(roles: int, labels: int, memory: int) -> LabelWorkspace:
    counts = np.zeros(1, COUNTS)[0]
    counts["memory"] = memory
    return LabelWorkspace(
        counts=counts,
        roles=np.zeros(roles, np.int64),
        spots=np.zeros(roles, SPOT),
        labels=np.zeros(labels, LABEL),
        queue=np.zeros(labels, TICKET),
        links=np.zeros(min(roles * roles, 8 * labels), LINK),
        cheapest=np.zeros((roles, TIME_SLOTS), np.int64),
    )
