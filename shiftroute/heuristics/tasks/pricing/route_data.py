"""The arrays that route pricing works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.lanes import WIDTH, Singles
from shiftroute.heuristics.jit.random_state import RandomState
from shiftroute.heuristics.tasks.kernels.data import SLACK
from shiftroute.problems.arrays import Floats, Ints

NONE = -1
MARGIN = 10 * SLACK
# A task's durations fall into levels, each longer than the last by this share of its shortest.
LEVELS, LEVEL_WIDTH = 14, 0.08
# A row of slots has so many spare places at either end, for the lanes that reach past it.
PAD = 2 * WIDTH

# Times are rounded down to a multiple of `step`. The horizon's slot 0 is the multiple `origin`, and the
# resource's is `first_slot`. Its rows of slots are `row` long. With a `shortlist`, only so many tasks are
# searched, each with at most `most_arcs` next tasks. A minute of its time is worth about `per_wait`.
# `extra` is what it gains outside the sweep, and `largest` the most that its minutes can cost.
SEARCH = record(
    "resource origin first_slot slots row visits modes arcs shortlist most_arcs keeps_all",
    "step spacing noise least_rate per_drive per_wait extra largest",
)
# A task that may pay. The sweep takes `stride` of its slots at once. `later` links those due together.
VISIT = record(
    "task first_mode end_mode first_arc end_arc stride later first_start last_start first_leave last_leave",
    "outwards homewards",
)
# A role at one level of duration. It takes `shift` whole slots, and `rest` minutes more.
MODE = record("role task level shift last_start", "unbroken rest prize")
PEAK = record("slot", "price")
ARC = record("head shift", "minutes")
# The best two routes that go on to different tasks, and the task of the best.
COMPLETION = record("next", "best second")

# The rows of the timeline. Work that starts in a slot has at most ROOM minutes before a break. PAID and CHEAP
# add up, over the slots before it, the cost of work and the minutes that the multiplier prices. A minute of a
# drive home costs at least HOMEWARD, and no task is worth more than LEADER.
ROOM, RATE, PAID, CHEAP, HOMEWARD, LEADER = range(6)
TIMELINE_ROWS = 6
# A visit has three rows for the best two routes from being there, and three for those from leaving it.
BEING, LEAVING, VISIT_ROWS = 0, 3, 6


class Prices(NamedTuple):
    """What the multipliers pay for a role, and charge for a minute. Their use has the same shapes."""

    by_level: Floats
    """By role and level."""
    by_start: Floats
    """By role and knot. The knots are `spacing` slots apart, and it is linear between them."""
    by_end: Floats
    """By task and knot, for each member. It never rises."""
    by_minute: Floats
    """By resource."""


class RouteWorkspace(NamedTuple):
    search: Records
    heads: NDArray[np.int32]
    """For each task, the nearest others."""
    minutes: Floats
    """To each of those and then to any other, at the roads' own speed."""
    homes: Ints
    """By resource, as are the next four."""
    slowness: Floats
    earnings: Floats
    """What a minute of its last route earned."""
    near: Ints
    """The tasks that its shortlist is drawn from."""
    recent: Ints
    """The tasks that its best routes have had last, the latest first."""
    starts: Singles
    """By role and slot of the horizon: the price of a start, less its share of the window's cost."""
    ends: Singles
    """By task and slot of the horizon: the price of an end."""
    peaks: Records
    """By role: the slot in which a start pays most, and that price with the highest of an end."""
    promise: Floats
    """Of the tasks near the resource in hand."""
    visit_of: Ints
    """By task."""
    visits: Records
    modes: Records
    arcs: Records
    due: Ints
    """By slot: the first of the visits that the sweep takes there."""
    timeline: Singles
    routes: Singles
    random: RandomState
