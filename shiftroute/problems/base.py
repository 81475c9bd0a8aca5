"""What the instances and plans of all problems have in common."""

import hashlib
import json
import re
from typing import ClassVar

from shiftroute.problems.fields import Name, Record

# Files spell it 0.
_NEGATIVE_ZERO = re.compile(r"-0\.0(?=[,\]}])")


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
        text = _NEGATIVE_ZERO.sub("0.0", json.dumps(content, sort_keys=True))
        return hashlib.sha256(text.encode()).hexdigest()


class BasePlan(Record):
    pass
