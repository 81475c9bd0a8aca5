"""The field-service heuristic: cheapest insertion, and ruin and recreate under annealing."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import islice
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run, random_walk
from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.heuristics.tasks.kernels import entries
from shiftroute.heuristics.tasks.kernels.adopting import adopt
from shiftroute.heuristics.tasks.kernels.data import Desk, empty_plan, new_day, new_desk
from shiftroute.heuristics.tasks.kernels.ruin import Mix
from shiftroute.heuristics.tasks.local_search import Walker
from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.heuristics.tasks.sizing import cooling_for, mix_for
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.warm_start import Hint, kept_of
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.planning.reference_plan import PINS_CLASH, Anchor
from shiftroute.problems.tasks import Instance, Plan
from shiftroute.problems.tasks.arrays import Routes, Tables
from shiftroute.problems.tasks.checker import ROUNDING
from shiftroute.problems.tasks.clashes import clashes
from shiftroute.problems.tasks.diagnosis import impossible_tasks
from shiftroute.problems.tasks.reference import LEEWAY, former_roles, tied
from shiftroute.search.acceptance import Annealing
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# A run should not end with an empty plan, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_TASKS_A_BATCH = 50
_MOST_TRIES = 2_000
_NEIGHBOURS = 150
_MOST_CLASHES = 3


@cache
def exercise_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    exercise_search()
    exercise_adopting()


def exercise_search() -> None:
    bench = smallest_bench()
    bench.construct()
    bench.walker(bench.run.rng).advance(1, 1.0)


def exercise_adopting() -> None:
    smallest_bench().adopt([[0]], np.zeros(1))


@cache
def exercise_mending() -> None:
    bench = smallest_bench()
    bench.construct()
    # With more minutes than the day has, the whole does not fit, and is restored task by task.
    overlong = replace(bench.tables, amount=10 * bench.tables.amount)
    only = np.zeros(1, dtype=np.int64)
    kept_of(
        overlong, bench.day, new_desk(bench.day, bench.run.rng), Hint(only, np.zeros(1), only), bench.possible
    )


class Workbench(MultiStartAnnealing[Instance, RuinParameters, Solution]):
    precompile = staticmethod(exercise_kernels)

    def __init__(self, tables: Tables, run: Run[Solution], ruin: RuinParameters) -> None:
        self.run, self._ruin = run, ruin
        impossible = impossible_tasks(tables)
        run.board.notes += impossible.values()
        self.scarcity = np.ones(tables.resources)
        """By resource: what its minutes are worth, against the average."""
        if run.anchor:
            self._start_from(run.anchor, tables, impossible)
        else:
            self._use(tables, impossible)
        run.board.offer(self.empty, "empty plan")

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: RuinParameters | None = None
    ) -> Self | None:
        if run.anchor:
            compile_first(exercise_mending, run.budget)
        tables = Tables.of(instance)
        if tables.tasks:
            bench = cls(tables, run, parameters or RuinParameters())
            if run.board.proven_infeasible:
                return None
            if (tables := bench.tables).priority[bench.possible].any():
                return bench
        run.board.offer(Solution(tables, empty_plan(tables)), "empty plan")
        run.board.prove(tables.offset, "nothing to gain")
        return None

    def adopt(self, routes: Routes, starts: Floats) -> Solution | None:
        return adopt(self.tables, self.day, new_desk(self.day, np.random.default_rng(0)), routes, starts)

    def walker(self, rng: Generator) -> Walker:
        return Walker(self.best, self.day, self._desk(rng, self._ruin.blink), self.mix)

    def construct(self) -> None:
        self.run.board.offer(self._filled(self.empty, self.possible), "construction")

    def refute_pins(self, reason: str) -> None:
        """Takes a proof that no plan keeps them, unless the start does, by the checker's allowance."""
        if self.run.start is None and self.run.board.objective is None:
            self.run.board.prove_infeasible(f"{PINS_CLASH}: {reason}")

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(partial(random_walk, self.walker(rng), np.inf))

    @property
    def phases(self) -> Phases:
        count = self.tables.tasks
        return Phases(
            round_length=self._ruin.round_length * count * self.tables.resources,
            polish_share=0.05,
            polish_temperatures=(1, 0.2),
            warm_up_seconds=0.05 + 0.0001 * count**2,
            warm_up_iterations=50 * min(count, 100),
        )

    @cached_property
    def mix(self) -> Mix:
        return mix_for(self.best, self.possible, self._neighbours, self._ruin)

    @cached_property
    def cooling(self) -> Annealing:
        change_cost = self.run.anchor.change_cost if self.run.anchor else 0.0
        return cooling_for(self.best, self.possible, self._ruin, change_cost)

    def _use(self, tables: Tables, impossible: Mapping[int, str]) -> None:
        too_late = np.flatnonzero(tables.opens > tables.day_ends).tolist()
        self.tables, self.day = tables, new_day(tables, [*impossible, *too_late])
        self.empty, self.possible = (
            Solution(tables, empty_plan(tables)),
            np.isfinite(self.day.tasks["shortest"]),
        )

    def _start_from(self, anchor: Anchor[Plan], tables: Tables, impossible: Mapping[int, str]) -> None:
        """Pinned starts get leeway only if they hold with it, and not without."""
        hint = Hint.of(tables, former_roles(tables, anchor))
        for leeway in (0.0, LEEWAY):
            self._use(tied(tables, anchor, leeway), impossible)
            if (kept := self._mended(hint)).feasible:
                break
        else:
            self._use(tied(tables, anchor), impossible)
            kept = self._mended(hint)
            if reasons := list(islice(clashes(tables, anchor, impossible), _MOST_CLASHES)):
                self.refute_pins("; ".join(reasons))
        # A task may go in at a loss for a successor that then does not fit.
        for solution in (kept, self._filled(kept, self.possible)):
            self.run.board.offer(solution, "start")
        # Only tasks that take no time could still change places.
        settled = self.tables.ties.fixed & (tables.shortest > ROUNDING)
        if anchor.has_pins and kept.feasible and settled[self.possible].all():
            self.run.board.prove(kept.cost, "the pins leave no choice")

    def _mended(self, hint: Hint) -> Solution:
        """A required task that has lost its place looks for a free one, or else takes that of others."""
        required, desk = self.tables.ties.required, new_desk(self.day, np.random.default_rng(0))
        kept = self._filled(kept_of(self.tables, self.day, desk, hint, self.possible), required)
        if kept.feasible:
            return kept
        core = self._filled(kept_of(self.tables, self.day, desk, hint, required), required)
        return kept_of(self.tables, self.day, desk, hint.with_tasks_of(core), self.possible)

    def _filled(self, solution: Solution, wanted: Flags) -> Solution:
        """Cheapest insertion: of required tasks first, and then of those that earn most a minute."""
        if not (wanted := wanted & self.possible).any():
            return solution
        stops, spare = solution.stops.copy(), solution.stops.copy()
        desk, order = self._desk(self.run.rng, 0.0), self._by_earnings()
        desk.choice["per_wait"], waiting = 0.5, order[wanted[order]]
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        while len(waiting) and not budget.out_of_time():
            entries.insert_in_order(self.day, stops, spare, desk, waiting[:_TASKS_A_BATCH])
            waiting = waiting[_TASKS_A_BATCH:]
        return Solution(self.tables, stops)

    def _desk(self, rng: Generator, blink: float) -> Desk:
        desk = new_desk(self.day, rng)
        desk.prices[:] = self._ruin.time_price * self.scarcity * self._earnings[self.possible].mean()
        desk.choice["blink"], desk.choice["most_tries"] = blink, _MOST_TRIES
        desk.shortlist[:], desk.tally["shortlisted"] = np.arange(self.tables.resources), self.tables.resources
        return desk

    @cached_property
    def _neighbours(self) -> Ints:
        return self.tables.nearest(self.tables.place, _NEIGHBOURS)[0]

    @cached_property
    def _earnings(self) -> Floats:
        """Each task's priority, over a guess at the minutes that it takes from its crew, with travel."""
        tables = self.tables
        near = self._neighbours[:, min(4, tables.tasks - 1)]
        drives = tables.roads.leg_minutes(tables.place[near], tables.place) * tables.slowness.mean()
        return (tables.priority - tables.ties.lift) / (
            tables.crew_size * (self.day.tasks["shortest"] + drives) + 1
        )

    def _by_earnings(self) -> Ints:
        """A predecessor is as urgent as any task that waits for it, and comes before them."""
        tables = self.tables
        earnings, in_order = np.where(tables.ties.required, np.inf, self._earnings), np.array(tables.in_order)
        for task in reversed(tables.in_order):
            earnings[task] = earnings[[task, *tables.successors[task]]].max()
        return in_order[np.argsort(-earnings[in_order], kind="stable")]


def smallest_bench() -> Workbench:
    """One task, to exercise kernels on."""
    content = {
        "skills": ["any"],
        "places": [{"id": "here", "x": 0, "y": 0}],
        "resources": [{"id": "one", "home": "here", "skills": {"any": 1}, "windows": [{"time": [0, 60]}]}],
        "tasks": [{"id": "only", "place": "here", "priority": 1, "skills": {"any": 30}}],
    }
    return Workbench(Tables.of(Instance.model_validate(content)), idle_run(), RuinParameters())
