"""Everything that a method is handed besides its instance and parameters."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from shiftroute.errors import SolverError
from shiftroute.problems.base import BasePlan
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.side.rows import SideRows
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent, S
from shiftroute.search.plugins import Plugins

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Run(Generic[S]):
    budget: Budget
    incumbent: Incumbent[S]
    rng: np.random.Generator
    threads: int = 1
    solver: str = "highs"
    start: BasePlan | None = None
    plugins: Plugins = field(default_factory=Plugins)
    reference: ReferencePlan[Any] | None = None
    """The plan that the user gave. It is `start` too, if it keeps every rule and pin."""
    side: SideRows | None = None

    def on_all_threads(
        self,
        work: Callable[[Budget, np.random.Generator], object],
        budget: Budget,
        streams: Sequence[np.random.Generator] = (),
    ) -> None:
        """Each thread gets its own copy of the budget, and its own random numbers, or one of `streams`."""
        self.side_by_side(
            [partial(work, replace(budget), rng) for rng in streams or self.rng.spawn(self.threads)]
        )

    @contextmanager
    def despite_solver_errors(self) -> Iterator[None]:
        """A solver that fails leaves a note, and the compiled search goes on."""
        try:
            yield
        except SolverError as error:
            self.incumbent.notes.append(str(error))

    def for_each(self, work: Callable[..., Answer], *arguments: Iterable[Any]) -> list[Answer]:
        """Like `map`, on all threads."""
        tasks = list(zip(*arguments, strict=True))
        untaken = iter(range(len(tasks)))  # taking from it is atomic
        answers: dict[int, Answer] = {}

        def take_tasks() -> None:
            for index in untaken:
                answers[index] = work(*tasks[index])

        self.side_by_side([take_tasks] * max(1, min(self.threads, len(tasks))))
        return [answers[index] for index in range(len(answers))]

    def side_by_side(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Runs each task in a thread. Compiled kernels and MIP solves leave the interpreter free."""

        def guarded(task: Callable[[], object]) -> None:
            self.incumbent.tally.lap()
            try:
                task()
            except BaseException:
                self.budget.halt.request("error")
                raise

        with ThreadPoolExecutor(max(1, len(tasks) - 1)) as pool:
            others = [pool.submit(guarded, task) for task in tasks[1:]]
            guarded(tasks[0])
            for other in others:
                other.result()
