"""The settings of ruin and recreate."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shiftroute.problems.schema.fields import Parameters, require_at_most


class RuinParameters(Parameters):
    min_removed: Annotated[int, Field(ge=1, le=100)] = 1
    """The fewest tasks that an iteration removes."""
    max_removed: Annotated[int, Field(ge=1, le=100)] | None = None
    """The most tasks that an iteration sets out to remove. Default: more where routes are longer."""
    candidates: Annotated[int, Field(ge=1, le=150)] | None = None
    """How many unscheduled tasks an iteration tries, the nearest first. Default: tasks per resource."""
    reorders: Annotated[float, Field(ge=0, le=1)] = 0.3
    """The share of iterations that reverse or move a run of stops, or swap the rest of two routes."""
    blink: Annotated[float, Field(ge=0, le=0.5)] = 0.01
    """The share of places in routes that insertion overlooks."""
    time_price: Annotated[float, Field(ge=0, le=10)] = 0.25
    """What a resource's minute is taken to be worth, as a share of what a task earns in one on average."""
    first_temperature: Annotated[float, Field(ge=0.0001, le=1000)] = 4.5
    """The starting temperature. Its unit is the first plan's loss per task / sqrt(resources)."""
    last_temperature: Annotated[float, Field(ge=0.0001, le=1000)] = 0.55
    """The final temperature, in the same unit."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 80
    """Iterations in a round of cooling, for each task and resource. A larger budget makes it longer."""

    @model_validator(mode="after")
    def _sizes_in_order(self) -> Self:
        if self.max_removed is not None:
            require_at_most(self, "min_removed", "max_removed")
        return self
