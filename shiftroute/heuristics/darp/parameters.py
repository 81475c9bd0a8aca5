"""The parameters of ruin and recreate, of the baseline VND, and of OR-Tools."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shiftroute.problems.schema.fields import AnyCase, Parameters, require_at_most

# Factors on the parameters of ruin and recreate. With no vehicle to spare, only larger steps find room.
FOR_A_TIGHT_FLEET = {"max_removed": 4 / 3, "string": 2.5, "first_temperature": 2.0, "last_temperature": 2.0}
# Among unlike vehicles, it matters more who drives which part of the day.
FOR_A_MIXED_FLEET = {"max_removed": 2 / 3, "tail_swaps": 2.5, "first_temperature": 0.6}


class RuinParameters(Parameters):
    min_removed: Annotated[int, Field(ge=1, le=100)] = 2
    """The fewest requests that an iteration removes."""
    max_removed: Annotated[int, Field(ge=1, le=100)] = 12
    """The most requests that an iteration sets out to remove."""
    string: Annotated[int, Field(ge=1, le=100)] = 4
    """The most stops in a row that are removed at once, with their mates."""
    tail_swaps: Annotated[float, Field(ge=0, le=1)] = 0.3
    """The share of iterations in which two vehicles also swap the rest of their day."""
    blink: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    """The share of positions that insertion overlooks."""
    first_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 1.2
    """The starting temperature, in units of the mean cost of a leg."""
    last_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 0.12
    """The final temperature, in the same units."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 2000
    """Iterations for each request in a round of cooling. A larger budget makes rounds more and longer."""

    def scaled(self, factors: Mapping[str, float]) -> Self:
        values = {name: getattr(self, name) * factor for name, factor in factors.items()}
        sizes = {name: max(1, round(values[name])) for name in ("max_removed", "string") if name in values}
        sizes["max_removed"] = max(self.min_removed, sizes["max_removed"])
        return self.model_copy(update=values | sizes)

    @model_validator(mode="after")
    def _sizes_in_order(self) -> Self:
        require_at_most(self, "min_removed", "max_removed")
        return self


class DescentParameters(Parameters):
    give_up_after: Annotated[int, Field(ge=1, le=10**9)] = 7500
    """Failed moves in a row after which a neighbourhood is left."""
    worsen_after: Annotated[int, Field(ge=0, le=10**9)] = 2500
    """Failed moves in a row after which a neighbourhood may accept one worse plan."""
    threshold: Annotated[float, Field(ge=0, le=10)] = 0.15
    """How far above the best cost that plan may be, as a share of it. It is halved each round."""

    @model_validator(mode="after")
    def _counts_in_order(self) -> Self:
        require_at_most(self, "worsen_after", "give_up_after")
        return self


class RoutingParameters(Parameters):
    first_solution: Annotated[
        Literal["parallel-cheapest-insertion", "local-cheapest-insertion", "sequential-cheapest-insertion"],
        AnyCase,
    ] = "parallel-cheapest-insertion"
    """How OR-Tools builds routes when it is given none."""
    metaheuristic: Annotated[
        Literal["guided-local-search", "tabu-search", "simulated-annealing", "greedy-descent"], AnyCase
    ] = "guided-local-search"
    """How it goes on from a local optimum. `greedy-descent` stops there."""
