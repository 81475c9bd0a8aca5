"""Why a plan leaves work undone, or why no plan exists, in the user's names."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from shiftroute.problems.verdict import Violation

Cause = Literal[
    "skill",
    "availability",
    "unreachable",
    "precedence",
    "tie",
    "busy",
    "pins",
    "constraints",
    "cost",
    "search",
    "unexamined",
]

# Each must be true of every reason with its cause, in every problem.
CAUSES: dict[Cause, str] = {
    "skill": "too few have the skill",
    "availability": "too few are available or allowed",
    "unreachable": "it is unreachable",
    "precedence": "it waits for another task",
    "tie": "a request that is tied to it does not fit",
    "busy": "the plan leaves no room",
    "pins": "the pins leave no room",
    "constraints": "your constraints leave no room",
    "cost": "it earns no more than it costs",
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


def why_no_plan(status: object) -> str:
    """The end of a message about a result that holds no plan, with the remedy that its status leaves."""
    if status == "infeasible":
        return "its run proved that there is none; `shiftroute explain` on the instance may say why"
    return "solve again, for longer"


class Conflict(NamedTuple):
    """Rules that are proven not to hold together."""

    rules: list[Violation]
    minimal: bool
    """Whether it is also proven that, without any one of them, the others can hold."""
