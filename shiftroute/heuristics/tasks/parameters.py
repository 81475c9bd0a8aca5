"""The settings of ruin and recreate."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shiftroute.problems.fields import Parameters, require_at_most


class RuinParameters(Parameters):
    min_removed: Annotated[int, Field(ge=1, le=100)] = 1
    """The fewest tasks that an iteration removes."""
    max_removed: Annotated[int, Field(ge=1, le=100)] = 10
    """The most tasks that an iteration sets out to remove."""
    string: Annotated[int, Field(ge=1, le=100)] = 10
    """The most stops in a row that are removed at once."""
    candidates: Annotated[int, Field(ge=1, le=150)] = 100
    """How many unscheduled tasks an iteration tries to add, the nearest first."""
    reorders: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The share of iterations that reverse or move a run of stops, or swap the rest of two routes."""
    blink: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    """The share of places in routes that insertion overlooks."""
    time_price: Annotated[float, Field(ge=0, le=10)] = 0.5
    """What a resource's minute is taken to be worth, as a share of what the last tasks to fit earn in one."""
    first_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 0.5
    """The starting temperature, in units of the mean priority of a task."""
    last_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 0.05
    """The final temperature, in the same units."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 500
    """Iterations for each task in a round of cooling. A larger budget makes rounds more and longer."""

    @model_validator(mode="after")
    def _sizes_in_order(self) -> Self:
        require_at_most(self, "min_removed", "max_removed")
        return self
