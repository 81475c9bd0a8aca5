"""The settings of ruin and recreate."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shiftroute.problems.schema.fields import Parameters, require_at_most


class RuinParameters(Parameters):
    """With shifts, breaks or other rules for whole days, the first three are halved.

    A week keeps `max_removed` as it is.
    """

    min_removed: Annotated[int, Field(ge=1, le=100)] = 3
    """The fewest roles that an iteration removes, before their mates are added."""
    max_removed: Annotated[int, Field(ge=1, le=100)] = 18
    """The most roles that an iteration removes, before their mates are added."""
    tail_swaps: Annotated[float, Field(ge=0, le=1)] = 0.6
    """The share of iterations in which two workers also swap the rest of their day."""
    across_days: Annotated[float, Field(ge=0, le=1)] = 0.2
    """On a week: the share of iterations that remove whole series of visits, or whole rounds."""
    blink: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    """The share of positions that insertion overlooks."""
    first_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 1.5
    """The starting temperature, in units of the mean avoidable cost of a role."""
    last_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 0.1
    """The final temperature, in units of the mean cost of a leg."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 1000
    """Iterations for each role in a round of cooling. A larger budget makes rounds more and longer."""

    @model_validator(mode="after")
    def _sizes_in_order(self) -> Self:
        require_at_most(self, "min_removed", "max_removed")
        return self
