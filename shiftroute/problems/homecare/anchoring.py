"""An earlier plan by role, as the tables need it."""

from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.replanning import GONE, Anchor, spelt


class Former(NamedTuple):
    """All by role."""

    booked: Flags
    worker: Ints
    """GONE if there was none, or the instance no longer has them."""
    start: Floats
    turn: Ints
    """It rises along each route."""
    pinned: Flags

    @classmethod
    def of(cls, instance: Instance, anchor: Anchor[Plan]) -> Self:
        number = {spelt(worker.id): index for index, worker in enumerate(instance.workers)}
        keys = [(visit.id, job.id) for visit in instance.visits for job in visit.jobs]
        old = [anchor.bookings.get(key) for key in keys]
        turns = {key: turn for turn, key in enumerate(anchor.bookings)}
        return cls(
            np.array([each is not None for each in old], dtype=bool),
            np.array([number.get(each.value, GONE) if each else GONE for each in old], dtype=np.int64),
            np.array([each.start if each else 0.0 for each in old]),
            np.array([turns.get(key, 0) for key in keys], dtype=np.int64),
            np.array([key in anchor.pinned for key in keys], dtype=bool),
        )
