"""What the instances and plans of all problems have in common."""

import hashlib
import json
from typing import ClassVar

from shiftroute.problems.fields import Name, Record


class BaseInstance(Record):
    problem: ClassVar[str]

    name: Name | None = None
    """A label for people. No method reads it."""

    def doubts(self) -> list[str]:
        """Warnings about values that are valid, but probably not what their author meant."""
        return []

    def fingerprint(self) -> str:
        """A SHA-256 of the content, whatever file or name it came under."""
        content = self.model_dump(exclude={"name"}, exclude_defaults=True)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class BasePlan(Record):
    pass
