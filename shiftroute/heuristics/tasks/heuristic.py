"""The field-service heuristic: cheapest insertion, and ruin and recreate under annealing."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import islice
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.errors import quote, some
from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run, random_walk
from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.heuristics.tasks.kernels import entries
from shiftroute.heuristics.tasks.kernels.adopting import adopt
from shiftroute.heuristics.tasks.kernels.data import Workspace, empty_plan, new_data, new_workspace
from shiftroute.heuristics.tasks.kernels.ruin import MoveParameters
from shiftroute.heuristics.tasks.local_search import TasksSearch
from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.heuristics.tasks.sizing import cooling_for, days_open, moves_for
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.warm_start import Hint, kept_of
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.planning.reference_plan import PINS_CLASH, ReferencePlan
from shiftroute.problems.tasks import Instance, Plan
from shiftroute.problems.tasks.arrays import InstanceArrays, Routes
from shiftroute.problems.tasks.checker import ROUNDING
from shiftroute.problems.tasks.clashes import clashes
from shiftroute.problems.tasks.diagnosis import impossible_tasks
from shiftroute.problems.tasks.mandatory import refutations
from shiftroute.problems.tasks.reference import LEEWAY, reference_roles, with_reference
from shiftroute.search.acceptance import Annealing
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# A run should not end with an empty plan, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_TASKS_A_BATCH = 50
_MOST_TRIES = 2_000
_NEIGHBOURS = 150
_MOST_CLASHES = 3
_NO_ROOM = "no plan has room for the pinned tasks, their mates and their predecessors"
_MANDATORY_CLASH = "the mandatory tasks cannot all be done"


@cache
def precompile_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    precompile_search()
    precompile_adopting()


def precompile_search() -> None:
    heuristic = smallest_heuristic()
    heuristic.construct()
    heuristic.local_search(heuristic.run.rng).advance(1, 1.0)


def precompile_adopting() -> None:
    smallest_heuristic().adopt([[0]], np.zeros(1))


@cache
def precompile_warm_start() -> None:
    heuristic = smallest_heuristic()
    heuristic.construct()
    # With more minutes than the day has, the whole does not fit, and is restored task by task.
    overlong = replace(heuristic.arrays, amount=10 * heuristic.arrays.amount)
    only = np.zeros(1, dtype=np.int64)
    kept_of(
        overlong,
        heuristic.data,
        new_workspace(heuristic.data, heuristic.run.rng),
        Hint(only, np.zeros(1), only),
        heuristic.possible,
    )


class TasksHeuristic(MultiStartAnnealing[Instance, RuinParameters, Solution]):
    precompile = staticmethod(precompile_kernels)

    def __init__(self, arrays: InstanceArrays, run: Run[Solution], ruin: RuinParameters) -> None:
        self.run, self._ruin = run, ruin
        impossible = impossible_tasks(arrays)
        run.incumbent.notes += impossible.values()
        self.scarcity = np.ones(arrays.resources)
        """By resource: what its minutes are worth, against the average."""
        if run.reference:
            self._start_from(run.reference, arrays, impossible)
        else:
            self._use(arrays, impossible)
        run.incumbent.offer(self.empty, "empty plan")
        if reasons := list(islice(refutations(arrays, impossible), _MOST_CLASHES)):
            run.incumbent.offer(self._filled(self.empty, arrays.required), "construction")
            self._refute(f"{_MANDATORY_CLASH}: {'; '.join(reasons)}")

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: RuinParameters | None = None
    ) -> Self | None:
        if run.reference:
            compile_first(precompile_warm_start, run.budget)
        arrays = InstanceArrays.of(instance)
        if arrays.tasks:
            heuristic = cls(arrays, run, parameters or RuinParameters())
            if run.incumbent.proven_infeasible:
                return None
            if (arrays := heuristic.arrays).priority[heuristic.possible].any():
                return heuristic
        run.incumbent.offer(Solution(arrays, empty_plan(arrays)), "empty plan")
        run.incumbent.prove(arrays.offset, "nothing to gain")
        return None

    def adopt(self, routes: Routes, starts: Floats) -> Solution | None:
        return adopt(
            self.arrays, self.data, new_workspace(self.data, np.random.default_rng(0)), routes, starts
        )

    def local_search(self, rng: Generator) -> TasksSearch:
        return TasksSearch(self.best, self.data, self._workspace(rng, self._ruin.blink), self.moves)

    def construct(self) -> None:
        self.run.incumbent.offer(self._filled(self.empty, self.possible), "construction")

    def refute_required(self) -> None:
        """Takes a proof that no plan holds all the required tasks."""
        mandatory = some([quote(task.id) for task in self.arrays.instance.tasks if task.mandatory])
        if self.run.reference and self.run.reference.has_pins:
            beside = f", beside the mandatory tasks: {mandatory}" * bool(mandatory)
            self._refute(f"{PINS_CLASH}: {_NO_ROOM}{beside}")
        else:
            self._refute(f"{_MANDATORY_CLASH}: no plan has room for {mandatory}, with any predecessors")

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(partial(random_walk, self.local_search(rng), np.inf))

    @property
    def phases(self) -> Phases:
        count = self.arrays.tasks
        return Phases(
            round_length=self._ruin.round_length * count * self.arrays.resources,
            polish_share=0.05,
            polish_temperatures=(1, 0.2),
            warm_up_seconds=0.05 + 0.0001 * count**2,
            warm_up_iterations=50 * min(count, 100),
        )

    @cached_property
    def moves(self) -> MoveParameters:
        return moves_for(self.best, self.possible, self._neighbours, self._ruin)

    @cached_property
    def cooling(self) -> Annealing:
        change_cost = self.run.reference.change_cost if self.run.reference else 0.0
        return cooling_for(self.best, self.possible, self._ruin, change_cost)

    def _refute(self, reason: str) -> None:
        """A start may be valid all the same, by the checker's allowance."""
        incumbent = self.run.incumbent
        if self.run.start is None and incumbent.objective is None and not incumbent.proven_infeasible:
            incumbent.prove_infeasible(reason)

    def _use(self, arrays: InstanceArrays, impossible: Mapping[int, str]) -> None:
        too_late = np.flatnonzero(arrays.opens > arrays.day_ends).tolist()
        self.arrays, self.data = arrays, new_data(arrays, [*impossible, *too_late])
        self.empty, self.possible = (
            Solution(arrays, empty_plan(arrays)),
            np.isfinite(self.data.tasks["shortest"]),
        )

    def _start_from(
        self, reference: ReferencePlan[Plan], arrays: InstanceArrays, impossible: Mapping[int, str]
    ) -> None:
        """Pinned starts get leeway only if they hold with it, and not without."""
        hint = Hint.of(arrays, reference_roles(arrays, reference))
        for leeway in (0.0, LEEWAY):
            self._use(with_reference(arrays, reference, leeway), impossible)
            if (kept := self._warm_start(hint)).scheduled[self.arrays.reference.pinned].all():
                break
        else:
            self._use(with_reference(arrays, reference), impossible)
            kept = self._warm_start(hint)
        in_doubt = reference.has_pins and not kept.feasible and not any(refutations(arrays, impossible))
        if in_doubt and (reasons := list(islice(clashes(arrays, reference, impossible), _MOST_CLASHES))):
            self._refute(f"{PINS_CLASH}: {'; '.join(reasons)}")
        # A task may go in at a loss for a successor that then does not fit.
        for solution in (kept, self._filled(kept, self.possible)):
            self.run.incumbent.offer(solution, "start")
        # Only tasks that take no time could still change places.
        settled = self.arrays.reference.fixed & (arrays.shortest > ROUNDING)
        if reference.has_pins and kept.feasible and settled[self.possible].all():
            self.run.incumbent.prove(kept.cost, "the pins leave no choice")

    def _warm_start(self, hint: Hint) -> Solution:
        """A required task that has lost its place looks for a free one, or else takes that of others."""
        required, workspace = self.arrays.required, new_workspace(self.data, np.random.default_rng(0))
        kept = self._filled(kept_of(self.arrays, self.data, workspace, hint, self.possible), required)
        if kept.feasible:
            return kept
        core = self._filled(kept_of(self.arrays, self.data, workspace, hint, required), required)
        return kept_of(self.arrays, self.data, workspace, hint.with_tasks_of(core), self.possible)

    def _filled(self, solution: Solution, wanted: Flags) -> Solution:
        """Cheapest insertion: of required tasks first, and then of those that earn most a minute."""
        if not (wanted := wanted & self.possible).any():
            return solution
        stops, spare = solution.stops.copy(), solution.stops.copy()
        workspace, order = self._workspace(self.run.rng, 0.0), self._by_earnings()
        workspace.choice["per_wait"], waiting = 0.5, order[wanted[order]]
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        while len(waiting) and not budget.out_of_time():
            entries.insert_in_order(self.data, stops, spare, workspace, waiting[:_TASKS_A_BATCH])
            waiting = waiting[_TASKS_A_BATCH:]
        return Solution(self.arrays, stops)

    def _workspace(self, rng: Generator, blink: float) -> Workspace:
        workspace = new_workspace(self.data, rng)
        workspace.prices[:] = self._ruin.time_price * self.scarcity * self._earnings[self.possible].mean()
        workspace.choice["blink"], workspace.choice["most_tries"] = blink, _MOST_TRIES
        workspace.shortlist[:], workspace.tally["shortlisted"] = (
            np.arange(self.arrays.resources),
            self.arrays.resources,
        )
        return workspace

    @cached_property
    def _neighbours(self) -> Ints:
        days = days_open(self.arrays) if self.arrays.instance.timetable.has_days else None
        return self.arrays.nearest(self.arrays.place, _NEIGHBOURS, days)[0]

    @cached_property
    def _earnings(self) -> Floats:
        """Each task's priority, over a guess at the minutes that it takes from its crew, with travel."""
        arrays = self.arrays
        near = self._neighbours[:, min(4, arrays.tasks - 1)]
        drives = arrays.roads.leg_minutes(arrays.place[near], arrays.place) * arrays.slowness.mean()
        return (arrays.priority - arrays.lift) / (
            arrays.crew_size * (self.data.tasks["shortest"] + drives) + 1
        )

    def _by_earnings(self) -> Ints:
        """A predecessor is as urgent as any task that waits for it, and comes before them."""
        arrays = self.arrays
        earnings, in_order = np.where(arrays.required, np.inf, self._earnings), np.array(arrays.in_order)
        for task in reversed(arrays.in_order):
            earnings[task] = earnings[[task, *arrays.successors[task]]].max()
        return in_order[np.argsort(-earnings[in_order], kind="stable")]


def smallest_heuristic() -> TasksHeuristic:
    """One task, to compile the kernels on."""
    content = {
        "skills": ["any"],
        "places": [{"id": "here", "x": 0, "y": 0}],
        "resources": [{"id": "one", "home": "here", "skills": {"any": 1}, "windows": [{"time": [0, 60]}]}],
        "tasks": [{"id": "only", "place": "here", "priority": 1, "skills": {"any": 30}}],
    }
    return TasksHeuristic(InstanceArrays.of(Instance.model_validate(content)), idle_run(), RuinParameters())
