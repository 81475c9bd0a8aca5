"""The settings of our search over duties and tours, and of the thesis's method."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shiftroute.heuristics.darp.parameters import DescentParameters
from shiftroute.problems.schema.fields import AnyCase, Parameters, require_at_most


class SearchParameters(Parameters):
    max_workers: Annotated[int, Field(ge=1, le=20)] = 4
    """The most workers whose day an iteration plans afresh."""
    tries: Annotated[int, Field(ge=1, le=20)] = 4
    """How often a duty is sought, while its rides turn out dearer than was thought."""
    breaks: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The share of duties that may have breaks. Seeking one takes twice as long."""
    noise: Annotated[float, Field(ge=0, le=100)] = 1.0
    """The most that an hour of a shift is made dearer at random, in units of the temperature."""
    blink: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The chance that a worker overlooks one end of one of their shifts, or all of it."""
    reroutes: Annotated[float, Field(ge=0, le=100)] = 0.5
    """Steps of the dial-a-ride search for each iteration."""
    first_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 0.35
    """The starting temperature, in units of the mean of the four penalties for an hour."""
    last_temperature: Annotated[float, Field(ge=0.0001, le=100)] = 0.025
    """The final temperature, in the same units."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 50
    """Iterations in a round of cooling, over the square of the workers' days."""


class ThesisParameters(DescentParameters):
    construction: Annotated[
        Literal["all", "skill-rareness", "random-location", "random-shift", "location-distance"], AnyCase
    ] = "all"
    """How first schedules are built. `all` builds one of each kind."""
    searches: Annotated[int, Field(ge=1, le=400)] = 4
    """How many first schedules are improved, each for an equal share of the budget: the cheapest ones."""
    destroy: Annotated[Literal["all", "random", "worker-penalty", "shift-penalty"], AnyCase] = "all"
    """The destroy operator. `all` draws one for each iteration."""
    repair: Annotated[Literal["all", "initial", "coverage"], AnyCase] = "all"
    """The repair operator. `all` draws one for each iteration."""
    min_destroyed: Annotated[float, Field(ge=0, le=1)] = 0.1
    """The least share of all workers' days that an iteration destroys."""
    max_destroyed: Annotated[float, Field(ge=0, le=1)] = 0.4
    """The greatest such share."""
    tours: Annotated[Literal["kept", "direct"], AnyCase] = "kept"
    """What the descent starts from: the tours of the rides that remain, or a direct tour for every ride."""
    hopeless: Annotated[float, Field(ge=0, le=1)] = 0.05
    """A schedule is not routed if, for it to win, its rides would have to be cheaper by over this share."""
    fill_to: Annotated[Literal["min", "max"], AnyCase] = "min"
    """Which end of a worker's range of hours the fill-up steps aim for."""

    @model_validator(mode="after")
    def _shares_in_order(self) -> Self:
        require_at_most(self, "min_destroyed", "max_destroyed")
        return self
