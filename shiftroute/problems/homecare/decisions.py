"""A home-care plan's decisions, for side rows: who takes each role, and when it starts."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.side.decisions import Axes, BasicRule, Key, known_id, runs_of


class Decisions:
    """Assignments are numbered as the cells of `InstanceArrays.price` are."""

    def __init__(self, instance: Instance) -> None:
        jobs = [(visit.id, job) for visit in instance.visits for job in visit.jobs]
        self._workers = {each.id: number for number, each in enumerate(instance.workers)}
        self._roles: dict[str, dict[str, int]] = {}
        for number, (visit, job) in enumerate(jobs):
            self._roles.setdefault(visit, {})[job.id] = number
        # A MIP needs a last start, even where lateness has no limit.
        grace = 0 if instance.rules.lateness == "hard" else DAY
        self._ranges = [(job.window[0], max(job.window[0], job.window[1] + grace)) for _, job in jobs]
        self.assignments = len(jobs) * len(self._workers)
        roles = [(visit, job.id) for visit, job in jobs]
        self._role_ids = dict.fromkeys(role for _, role in roles)
        self.parts: Mapping[str, Sequence[str]] = {
            "assigned": ("worker", "visit", "role"),
            "start": ("visit", "role"),
        }
        self.axes: Axes = {"assigned": (list(self._workers), roles), "start": (roles,)}

    def spelt(self, key: Key) -> Key:
        visit = known_id("visit", key[-2], self._roles)
        role = known_id("role", key[-1], self._role_ids if isinstance(visit, slice) else self._roles[visit])
        return (known_id("worker", key[0], self._workers), visit, role) if key[2:] else (visit, role)

    def number(self, key: Key) -> int:
        role = self._roles[key[-2]][key[-1]]
        return role * len(self._workers) + self._workers[key[0]] if key[2:] else self.assignments + role

    def limits(self, decision: int) -> tuple[float, float]:
        return (0, 1) if decision < self.assignments else self._ranges[decision - self.assignments]

    def values(self, plan: Plan, decisions: Ints) -> Floats:
        taken, starts = [], np.full(len(self._ranges), np.nan)
        for route in plan.routes:
            for stop in route.stops:
                starts[role := self._roles[stop.visit][stop.role]] = stop.start
                taken.append(role * len(self._workers) + self._workers[route.worker])
        timed = decisions >= self.assignments
        return np.r_[1.0 * np.isin(decisions[~timed], taken), starts[decisions[timed] - self.assignments]]


def basic_rules(arrays: InstanceArrays, decisions: Ints) -> Iterator[BasicRule]:
    roles, workers = np.divmod(decisions[decisions < arrays.price.size], max(1, arrays.workers))
    columns, able = np.arange(len(roles)), np.isfinite(arrays.least_price)
    for role, own in runs_of(roles):
        visit, unable = arrays.visit[role], ~able[role, workers[own]]
        which = f"role {quote(arrays.jobs[role].id)} of visit {quote(arrays.instance.visits[visit].id)}"
        if len(unable) > 1:
            yield BasicRule("whole_visit", f"{which} has at most one worker", columns[own], 0, 1)
        if unable.any():
            words = f"{which} goes only to a worker whose skills, contract and availability allow it"
            yield BasicRule("skills", words, columns[own][unable], 0, 0)
        if arrays.required[visit] and 0 < (~unable).sum() == able[role].sum():
            words = f"{which} must be served, by an able worker"
            yield BasicRule("unassigned", words, columns[own][~unable], 1, np.inf)
