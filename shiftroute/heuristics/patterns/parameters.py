"""The settings of the compiled search for roster patterns."""

from typing import Annotated

from pydantic import Field

from shiftroute.problems.fields import Parameters

_Temperature = Annotated[float, Field(ge=1e-4, le=1000)]
_Share = Annotated[float, Field(ge=0, le=1)]


class SearchParameters(Parameters):
    line_share: _Share = 0.5
    """The share of iterations that draw an employee's whole line anew. The others draw only their skills."""
    pair_share: _Share = 0.2
    """The share of those that take out two employees. It is higher once a cap is reached."""
    most_options: Annotated[int, Field(ge=1, le=10**6)] = 200
    """The most patterns and starting weeks that one draw compares."""
    first_temperature: _Temperature = 0.5
    """For the draw of a skill. Its unit is what an hour of demand is worth on average."""
    last_temperature: _Temperature = 0.03
    """The same at the end of a round of cooling."""
    line_heat: Annotated[float, Field(ge=0, le=1000)] = 8
    """How many times hotter the draw of a line is."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 200
    """Iterations in a round of cooling, per square of the employees. A larger budget makes it longer."""
