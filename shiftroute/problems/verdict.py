"""What a checker says about a plan."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Violation:
    """One broken hard rule: its name, and a sentence that says where."""

    rule: str
    message: str


def spelt_out(violation: Violation) -> str:
    """A side constraint's message starts with its name already."""
    opening = f"{violation.rule}: "
    return opening + violation.message.removeprefix(opening)


@dataclass(frozen=True)
class Verdict:
    """What a checker says of a plan.

    `terms` is a dict of its cost rule by rule, and the only required field. `amounts` has the same before
    weighting. `violations` lists a `Violation` for each broken hard rule.
    """

    terms: dict[str, float]
    amounts: dict[str, float] = field(default_factory=dict)
    violations: Sequence[Violation] = ()
    fitness: dict[str, float] = field(default_factory=dict)
    """Each soft rule's score from 0 to 1, for the problems that define one."""
    worst: float | None = None
    """The cost of the worst plan, for the problems that have such a yardstick."""
    figures: dict[str, float] = field(default_factory=dict)
    """Measures of the plan that are not part of its objective, for the problems that report some."""

    @property
    def feasible(self) -> bool:
        """Whether no hard rule is broken."""
        return not self.violations

    @property
    def objective(self) -> float:
        """The sum of the terms."""
        return sum(self.terms.values())

    def to_dict(self) -> dict[str, Any]:
        """As `check --json` prints it."""
        return {
            "feasible": self.feasible,
            "objective": self.objective,
            "terms": self.terms,
            "amounts": self.amounts,
            "fitness": self.fitness,
            "worst": self.worst,
            "figures": self.figures,
            "violations": [asdict(violation) for violation in self.violations],
        }
