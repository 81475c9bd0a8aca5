"""The settings of the compiled search for roster patterns."""

from typing import Annotated

from pydantic import Field

from shiftroute.problems.schema.fields import Parameters

_Temperature = Annotated[float, Field(ge=1e-4, le=1000)]


class SearchParameters(Parameters):
    line_share: Annotated[float, Field(ge=0, le=1)] = 0.3
    """The share of iterations that draw an employee's whole line anew. The others draw only their skills."""
    most_options: Annotated[int, Field(ge=1, le=10**6)] = 200
    """The most patterns and starting weeks that one draw compares."""
    first_temperature: _Temperature = 1
    """For the draw of a skill. Its unit is what an hour of demand is worth on average."""
    last_temperature: _Temperature = 0.08
    """The same at the end of a round of cooling."""
    line_heat: Annotated[float, Field(ge=0, le=1000)] = 14
    """How many times hotter the draw of a line is."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 200
    """Iterations in a round of cooling, per square of the employees. A larger budget makes it longer."""
