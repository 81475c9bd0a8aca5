"""What is sent to the solver process, and what comes back."""

import math
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, Literal, TypeVar

Answer = TypeVar("Answer")

# Sent after a job, it asks for the best plan so far.
STOP = "stop"


@dataclass(frozen=True)
class Formulation(Generic[Answer]):
    """A Pyomo model, and `read_plan`: a function of no arguments, which reads a plan from its variables."""

    model: Any
    read_plan: Callable[[], Answer]


def deferred(builder: str, *arguments: object) -> Callable[[], Formulation[Any]]:
    """A call of the builder with this dotted name, which spares the caller a second of importing Pyomo."""
    return partial(_build, builder, *arguments)


def _build(builder: str, *arguments: object) -> Any:
    return pkgutil.resolve_name(f"shiftroute.models.{builder}")(*arguments)


@dataclass(frozen=True)
class Job(Generic[Answer]):
    build: Callable[[], Formulation[Answer]]
    """Called in the solver's process, so it must pickle. Values left in the variables are the warm start."""
    solver: str
    nodes: int | None = None
    seed: int = 0
    """The client sets it from the budget."""
    purpose: Literal["solve", "prove", "repair"] = "solve"
    """To `prove` starts from a plan that is hard to beat. A `repair` is one of many small solves."""
    seconds: float = math.inf
    """Counted from when the solver's process, which may first have to start, takes up the job."""
    deadline: float = math.inf
    """On the monotonic clock, which processes share. The client sets it from the budget."""
    report_bounds: bool = False
    presolve: bool = True
    """For HiGHS alone."""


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
    """The state of a solve. It is `running` until the last one."""

    status: Literal["running", "optimal", "infeasible", "unbounded", "stopped"]
    answer: Answer | None = None
    bound: float | None = None
    nodes: int = 0
    seconds: float = 0.0


Report = Callable[[Outcome[Any]], None]
