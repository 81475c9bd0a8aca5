"""Why a plan leaves work undone, in the user's names."""

from dataclasses import dataclass
from typing import Literal

Cause = Literal["skill", "availability", "busy", "cost", "search"]


@dataclass(frozen=True)
class Reason:
    """Why one visit, task or shift is not covered, and the cheapest way to add it to the plan."""

    subject: str
    cause: Cause
    message: str
    insertion: str | None = None
    """Who could take it, and when."""
    rule: str | None = None
    """The checker's name for the rule that blocks the insertion, if one does."""
    cost: float | None = None
    """How much worse the insertion would make the objective."""
