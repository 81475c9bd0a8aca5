"""The settings of the compiled rostering methods."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shiftroute.problems.schema.fields import Parameters


class SearchParameters(Parameters):
    first_stiffness: Annotated[float, Field(ge=1e-5, le=2)] = 0.003
    """The penalty parameter at the start of a round, as a share of a cell's two cover weights."""
    last_stiffness: Annotated[float, Field(ge=1e-5, le=2)] = 0.15
    """The same at the end of a round."""
    price_rate: Annotated[float, Field(ge=0, le=2)] = 0.4
    """The step size of the multiplier update after each sweep over the staff."""
    corridor: Annotated[int, Field(ge=1, le=1000)] = 2
    """By how many shifts a new line may run ahead of the old one, or behind it."""
    round_length: Annotated[int, Field(ge=1, le=10**9)] = 2000
    """Sweeps over the staff in a round. A larger budget makes rounds more and longer."""

    def for_general_rules(self) -> Self:
        """Their arcs are pruned, so a wide corridor costs little. Hard cover makes multipliers swing more."""
        scaled = {
            "corridor": 3 * self.corridor,
            "price_rate": 0.75 * self.price_rate,
            "round_length": 2 * self.round_length,
        }
        return self.model_copy(update=scaled)

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.first_stiffness > self.last_stiffness:
            first, last = self.first_stiffness, self.last_stiffness
            raise ValueError(f"first_stiffness ({first:g}) is above last_stiffness ({last:g}); lower it")
        return self


class VnsParameters(Parameters):
    disruption: Annotated[float, Field(ge=0, le=1)] = 0.1
    """The chance, at the start, that an iteration goes on from phase 1 to phase 2."""
    rebuild_share: Annotated[float, Field(ge=0, le=1)] = 0.5
    """The share of those iterations that go on to phase 3."""
    decay: Annotated[float, Field(ge=0, le=1)] = 0.5
    """What that chance is multiplied by after each tenth of the run."""
    target_fitness: Annotated[float, Field(ge=0, le=1)] | None = None
    """Stop once the mean of the five fitnesses is this high."""
