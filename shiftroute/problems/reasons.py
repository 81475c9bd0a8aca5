"""Why a plan leaves work undone, or why no plan exists, in the user's names."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from shiftroute.problems.verdict import Violation

Cause = Literal["skill", "availability", "precedence", "busy", "pins", "cost", "search", "unexamined"]

CAUSES: dict[Cause, str] = {
    "skill": "nobody has the skill",
    "availability": "nobody is available",
    "precedence": "it waits for another task",
    "busy": "everyone able is busy",
    "pins": "the pins leave no room",
    "cost": "it costs more than it earns",
    "search": "it would fit, and was missed",
    "unexamined": "not examined",
}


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


class Conflict(NamedTuple):
    """Rules that are proven not to hold together."""

    rules: list[Violation]
    minimal: bool
    """Whether it is also proven that, without any one of them, the others can hold."""
