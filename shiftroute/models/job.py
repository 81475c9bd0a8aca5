"""What is sent to the solver process, and what comes back."""

import math
import pkgutil
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.mip.program import Program
from shiftroute.search.moves import Move

Answer = TypeVar("Answer")

# Sent after a job, it asks for the best plan so far.
STOP = "stop"


@dataclass(frozen=True)
class Formulation(Generic[Answer]):
    """A Pyomo model, and `read_plan`: a function of no arguments, which reads a plan from its variables."""

    model: Any
    read_plan: Callable[[], Answer]


def _as_they_are(values: Floats) -> Any:
    return values


@dataclass(frozen=True)
class ArrayModel(Generic[Answer]):
    """A model that has been read into arrays."""

    program: Program
    start: Floats | None = None
    """NaN for a value that the solver is to work out."""
    read: Callable[[Floats], Answer] = _as_they_are


class IndexedProgram(NamedTuple):
    """A whole formulation as arrays. By a variable's name: its columns, and a row for each of its indices."""

    program: Program
    columns: dict[str, Ints]
    indices: dict[str, Ints]


class Hint(NamedTuple):
    """Sent after a job on arrays, it gives the solver a solution that was found elsewhere."""

    values: Floats


Build = Callable[[], Formulation[Answer]] | ArrayModel[Answer]


def deferred(builder: str, *arguments: object) -> Callable[[], Formulation[Any]]:
    """A call of the builder with this dotted name, which spares the caller a second of importing Pyomo."""
    return partial(_build, builder, *arguments)


def _build(builder: str, *arguments: object) -> Any:
    return pkgutil.resolve_name(f"shiftroute.models.{builder}")(*arguments)


@dataclass(frozen=True)
class Job(Generic[Answer]):
    build: Build[Answer]
    """Called in the solver's process, so it must pickle. Values left in the variables are the warm start."""
    solver: str
    nodes: int | None = None
    seed: int = 0
    """The client sets it from the budget."""
    purpose: Literal["solve", "first", "prove", "repair"] = "solve"
    """The `first` solution may end a solve. To `prove` starts from a plan that is hard to beat. A `repair` is
    one of many small solves."""
    seconds: float = math.inf
    """Counted from when the solver's process, which may first have to start, takes up the job."""
    deadline: float = math.inf
    """On the monotonic clock, which processes share. The client sets it from the budget."""
    report_bounds: bool = False
    presolve: bool = True
    """For HiGHS alone."""
    may_be_infeasible: bool = False
    """If so, "infeasible" is no surprise and no proof, and is not checked by a second solve."""
    cutoff: float = math.inf
    """The solver may pass over dearer solutions."""
    move: Move | None = None
    all_integer: bool = False
    """Whether some optimum is integral even in the continuous variables, as CP-SAT needs for a proof."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """A user's, under the solver's own names."""
    hints: deque[Floats] = field(default_factory=lambda: deque(maxlen=1))
    """In the solver's process, the latest that has come."""


@dataclass(frozen=True)
class Task:
    """A job for a solver that takes no Pyomo model, such as OR-Tools."""

    function: str
    """A dotted name. It is called with the arguments, the deadline, `report` and `should_stop`."""
    arguments: tuple[object, ...]
    solver: str
    seconds: float = math.inf
    deadline: float = math.inf


@dataclass(frozen=True)
class Outcome(Generic[Answer]):
    """The state of a solve. It is `running` until the last one.

    A `finished` solve searched all of a scaled copy of the model, which proves nothing.
    """

    status: Literal["running", "optimal", "infeasible", "unbounded", "finished", "stopped"]
    answer: Answer | None = None
    bound: float | None = None
    nodes: int = 0
    seconds: float = 0.0
    reduced_costs: Floats | None = None
    """Of an LP that HiGHS solved."""


Report = Callable[[Outcome[Any]], None]
