"""What the catalog holds about a problem, with instances `Inst` and plans `Plan`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar

from shiftroute.api.catalog.lazy import Lazy

if TYPE_CHECKING:
    from pathlib import Path

    from shiftroute.formats.document import Document
    from shiftroute.formats.plans.editable import Editable
    from shiftroute.formats.plans.reading import PlanSheet
    from shiftroute.formats.sheets.layout import Layout
    from shiftroute.models.job import Formulation
    from shiftroute.problems.arrays import Ints
    from shiftroute.problems.base import BaseInstance, BasePlan
    from shiftroute.problems.explanation.insertion_filter import Shortfall
    from shiftroute.problems.planning.reference_plan import Bookings, ReferencePlan
    from shiftroute.problems.planning.scenarios import Editor
    from shiftroute.problems.planning.view import View
    from shiftroute.problems.planning.workload import Items
    from shiftroute.problems.schema.fields import Parameters
    from shiftroute.problems.side.decisions import BasicRule, Decisions
    from shiftroute.problems.side.rows import SideRows
    from shiftroute.problems.verdict import Verdict
    from shiftroute.search.run import Run

Inst = TypeVar("Inst", bound="BaseInstance")
Inst_contra = TypeVar("Inst_contra", bound="BaseInstance", contravariant=True)
Plan = TypeVar("Plan", bound="BasePlan")
Plan_contra = TypeVar("Plan_contra", bound="BasePlan", contravariant=True)
Values = TypeVar("Values", bound="Parameters")

LNS = "Adaptive large neighbourhood search, with the MIP as its repair."
VNS = "Variable neighbourhood search: growing shakes, each followed by a descent of MIP repairs."
RUIN_AND_RECREATE = "Compiled ruin and recreate under annealing. No LP or MIP, and so no bound."


class Method(Lazy, Generic[Inst]):
    """Its function offers solutions and bounds to the run."""

    def __init__(
        self, summary: str, function: Callable[[Inst, Values, Run[Any]], None], parameters: type[Values]
    ) -> None:
        self.summary = summary
        self.function: Callable[[Inst, Any, Run[Any]], None] = function
        self.parameters: type[Parameters] = parameters


class Generator(Lazy, Generic[Inst]):
    def __init__(self, function: Callable[[str, int, Values], Inst], options: type[Values]) -> None:
        self.function: Callable[[str, int, Any], Inst] = function
        self.options: type[Parameters] = options


class InstanceFormat(Protocol):
    """One that sets `TAKES_RESOURCES` also gets `--resources` and `--decimals`."""

    def recognises(self, document: Document) -> bool: ...

    @property
    def read(self) -> Callable[..., BaseInstance]: ...


class PlanFormat(Protocol[Inst_contra, Plan]):
    """One that cannot hold the plans of every instance also has `require_fit(instance)`."""

    def recognises(self, document: Document) -> bool: ...

    def read(self, document: Document, instance: Inst_contra) -> Plan: ...

    def write(self, instance: Inst_contra, plan: Plan) -> str: ...


class SpreadFormat(Protocol):
    """An instance in several files, which a path names without being one."""

    def files_of(self, path: Path) -> list[Path]: ...

    def read(self, path: Path) -> BaseInstance: ...


class PlanFolder(Protocol[Inst_contra, Plan]):
    """A public format that holds a plan in a folder of files."""

    def recognises(self, path: Path) -> bool: ...

    def suits(self, instance: Inst_contra, path: Path) -> bool: ...

    def read(self, folder: Path, instance: Inst_contra) -> Plan: ...

    def write(self, instance: Inst_contra, plan: Plan, folder: Path) -> None: ...


class History(Protocol[Inst, Plan_contra]):
    """How one period goes on from earlier ones."""

    def carried_over(self, instance: Inst, plan: Plan_contra) -> dict[str, Any]:
        """For a result's details."""

    def with_history(self, instance: Inst, given: Sequence[Path | Mapping[str, Any]]) -> Inst: ...


class PlanBookings(Protocol[Inst_contra, Plan]):
    """Where there are days, `shifted(instance, plan, days)` renumbers them, and drops those outside."""

    def bookings(self, instance: Inst_contra, plan: Plan) -> Bookings: ...

    def known_part(self, instance: Inst_contra, plan: Plan) -> Plan: ...


class Reasons(Protocol[Inst_contra, Plan]):
    def shortfalls(
        self, instance: Inst_contra, plan: Plan, reference: ReferencePlan[Plan] | None = None
    ) -> Iterator[Shortfall]:
        """That of a constrainable problem also takes `side`, a `SideFilter`."""

    def seconds_to_prepare(self, instance: Inst_contra) -> float: ...


class PlanSheets(Protocol[Inst_contra, Plan]):
    def editable(self, instance: Inst_contra, plan: Plan) -> Editable: ...

    def read(self, instance: Inst_contra, sheet: PlanSheet) -> Plan: ...


@dataclass(frozen=True)
class Planning(Lazy, Generic[Inst, Plan]):
    """The planners' features: pins, what-if, reasons, the page and workbooks."""

    bookings: PlanBookings[Inst, Plan]
    editor: type[Editor[Inst, Plan]]
    reasons: Reasons[Inst, Plan]
    view: Callable[[Inst, Plan], View]
    workload: Callable[[Inst], list[Items]]
    layout: Layout
    plan_sheets: PlanSheets[Inst, Plan]
    iis_candidates: Callable[[Inst, Plan | None], Iterator[Inst]] | None = None
    """Parts of an instance that may hold a conflict. None if every instance has a valid plan."""
    pins_times: bool = False
    """Whether `pin_before` may be a time of day, even where there are days."""


@dataclass(frozen=True)
class Constrainable(Lazy, Generic[Inst, Plan]):
    """What side constraints need of a problem."""

    decisions: Callable[[Inst], Decisions]
    arrays: Callable[[Inst], Any]
    basic_rules: Callable[[Any, Ints], Iterable[BasicRule]]
    model: Callable[[Inst, Plan | None, SideRows], Formulation[Plan]]
    """With the decisions that the rows name as `side`, and without the rows."""
    iis_candidates: Callable[[Inst, SideRows, Ints], Iterable[tuple[SideRows, Callable[[], Any]]]]
    """From the rows that an attempt breaks: some rows, and a builder of such a model of some hard rules."""


@dataclass(frozen=True, kw_only=True)
class Problem(Lazy, Generic[Inst, Plan]):
    sense: Literal["min", "max"] | None
    """None if each instance has its own."""
    instance: type[Inst]
    plan: type[Plan]
    checker: Callable[[Inst, Plan], Verdict]
    cost_units: Callable[[Inst], Iterable[float]]
    summary: Callable[[Inst, Plan], Iterable[str]]
    methods: Mapping[str, Method[Inst]]
    lead: Callable[[Inst, Plan], Iterable[str]] | None = None
    """The lines that go before a result's status."""
    history: History[Inst, Plan] | None = None
    generator: Generator[Inst] | None = None
    model: Callable[[Inst, Plan | None], Formulation[Plan]] | None = None
    instance_formats: Mapping[str, InstanceFormat] = field(default_factory=dict)
    plan_format: PlanFormat[Inst, Plan] | None = None
    spread_format: SpreadFormat | None = None
    plan_folder: PlanFolder[Inst, Plan] | None = None
    planning: Planning[Inst, Plan] | None = None
    constrainable: Constrainable[Inst, Plan] | None = None
    mends_starts: bool = False
    """Whether it repairs a start that breaks a rule, as all problems with `planning` do."""
    kernels: Sequence[Callable[[], None]] = ()
    """Together they compile the kernels of all its methods."""
