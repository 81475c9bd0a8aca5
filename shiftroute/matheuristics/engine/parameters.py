"""The parameters that every problem's MIP methods share. Defaults that differ are the problem's."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal, Protocol, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from shiftroute.errors import quote
from shiftroute.problems.schema.fields import AnyCase, Condition, Parameters

Name = TypeVar("Name")


def _listed(value: Any) -> Any:
    items = value.replace("+", ",").split(",") if isinstance(value, str) else value
    if not isinstance(items, list | tuple):
        return value
    return [*dict.fromkeys(str(each).strip().lower() for each in items if str(each).strip())]


def _as_text(options: Any) -> Any:
    return (
        ",".join(f"{key}={value}" for key, value in options.items()) if isinstance(options, dict) else options
    )


def options_of(text: str) -> dict[str, Any]:
    """From `name=value,name=value`, each value as the number or switch that it spells."""
    options: dict[str, Any] = {}
    for item in filter(str.strip, text.split(",")):
        name, _, value = map(str.strip, item.partition("="))
        if not name or not value or len(f"{name}{value}".split()) > 1:
            raise ValueError(f"{quote(item)} is no option; write NAME=VALUE, with commas between several")
        options[name] = {"true": True, "false": False}.get(value.lower(), value)
        for kind in (float, int):
            with suppress(ValueError):
                options[name] = kind(value)
    return options


def _well_formed(text: str) -> str:
    options_of(text)
    return text


Neighbourhoods = Annotated[
    Annotated[tuple[Name, ...], BeforeValidator(_listed)] | None,
    Field(description="The built-in neighbourhoods to use, with commas between them. By default all."),
]
Moves = Annotated[tuple[Literal["stay", "ties", "differ"], ...], BeforeValidator(_listed)]
RepairSeconds = Annotated[float, Field(ge=0.05, le=3600, description="The time limit of one repair.")]
RepairNodes = Annotated[
    int,
    Field(
        ge=1,
        le=10**9,
        description="The node limit of one repair, which stands in for its time limit under --iterations.",
    ),
]

# Without a `heuristic` start there is no annealing, and its temperatures serve only the acceptance rule.
WARM: Condition = {"initial": ("heuristic",)}
_TEMPERATURES = ("first_temperature", "last_temperature")
REPAIR_CONDITIONS: dict[str, Condition] = {
    "repair_seconds": {"counted": (False,)},
    "repair_nodes": {"counted": (True,)},
}
VNS_CONDITIONS = REPAIR_CONDITIONS | dict.fromkeys(("round_length", *_TEMPERATURES), WARM)


class WithInitial(Parameters):
    initial: Annotated[Literal["heuristic", "construction"], AnyCase] = "heuristic"
    """Where the MIP work starts from: a short `heuristic` run, or the greedy construction alone."""


class WithMoves(Parameters):
    moves: Moves = ("stay", "ties", "differ")
    """After a repair that gains nothing, the next draws one: stay at the start unless it finds better,
    break ties at random, or differ from it."""
    solver_options: Annotated[str, BeforeValidator(_as_text), AfterValidator(_well_formed)] = ""
    """For each repair's solver, under its own names, as in presolve=off,mip_heuristic_effort=0.3."""


class WithRepairs(WithMoves, WithInitial):
    compiled_share: Annotated[float, Field(ge=0, le=0.95)] | None = None
    """Of the time, for the compiled search between MIP repairs. 0 is pure MIP repair.
    By default 0.8, or 0 with initial=construction or a function of your own."""
    polish: bool | None = None
    """Whether a short compiled search follows each repair. By default, unless compiled_share is 0."""


class WithAcceptance(Parameters):
    conditions = dict.fromkeys(_TEMPERATURES, WARM | {"acceptance": ("annealing", "threshold")})

    acceptance: Annotated[Literal["no-worse", "annealing", "threshold"], AnyCase] = "no-worse"
    """Which repaired plans the search moves to."""


class RepairSettings(Protocol):
    @property
    def initial(self) -> str: ...

    @property
    def compiled_share(self) -> float | None: ...

    @property
    def polish(self) -> bool | None: ...

    @property
    def neighbourhoods(self) -> Sequence[str] | None: ...

    @property
    def moves(self) -> Moves: ...

    @property
    def solver_options(self) -> str: ...

    @property
    def repair_seconds(self) -> float: ...

    @property
    def repair_nodes(self) -> int: ...
