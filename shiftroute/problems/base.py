"""What the instances and plans of all problems have in common."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from functools import cached_property, singledispatch
from typing import Any, ClassVar, Self

from pydantic_core import to_jsonable_python

from shiftroute.notices import WARNING
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.fields import Name, Record

# Files spell it 0.
_NEGATIVE_ZERO = re.compile(r"-0\.0(?=[,\]}])")
# A name cannot hold this: a quote that no backslash precedes would end it, and no letter follows a name.
_BETWEEN_RECORDS = re.compile(r'\},\{"(?=[a-z])')


def plain(value: object) -> Any:
    """For what a user's instance may hold and JSON may not, such as a date or a set."""
    return (
        sorted(map(plain, value), key=repr)
        if isinstance(value, set | frozenset)
        else to_jsonable_python(value)
    )


@singledispatch
def warnings_of(instance: object) -> Iterable[str]:
    """Each problem registers its plausibility checks here, so that its instance need not import them."""
    return ()


class BaseInstance(Record):
    """A frozen pydantic model. A subclass sets `problem` to its name, and declares its fields."""

    problem: ClassVar[str]
    with_remarks: ClassVar[tuple[str, ...]] = ()
    """The tables whose records have fields that only people read."""

    name: Name | None = None
    """A label for people. No method reads it."""

    def warnings(self) -> list[str]:
        """Warnings about values that are valid, but probably not what their author meant."""
        return list(warnings_of(self))

    def doubts(self) -> list[str]:
        """An older name for `warnings`."""
        return self.warnings()

    @cached_property
    def settled(self) -> frozenset[object]:
        """Values that need no warning: its sheets gave them with a unit, or their reader warned of them."""
        return frozenset()

    def with_settled(self, values: frozenset[object]) -> Self:
        vars(self)["settled"] = values
        return self

    @cached_property
    def notices(self) -> list[str]:
        """What each of its results repeats: its warnings and, if it was read, all that the reader said."""
        return [WARNING + warning for warning in self.warnings()]

    def with_notices(self, notices: list[str]) -> Self:
        vars(self)["notices"] = notices
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A changed copy drops what was cached about the original."""
        copy = super().model_copy(update=update, deep=deep)
        for cached in vars(copy).keys() - type(self).model_fields.keys() if update else ():
            del vars(copy)[cached]
        return copy

    def _remarks(self) -> set[str]:
        return {"address", "notes"}

    @remembered
    def fingerprint(self) -> str:
        """A SHA-256 of the content, whatever file or name it came under."""
        remarks: dict[str, Any] = {table: {"__all__": self._remarks()} for table in self.with_remarks}
        content = self.model_dump(exclude={"name": True} | remarks, exclude_defaults=True)
        text = _NEGATIVE_ZERO.sub("0.0", json.dumps(content, sort_keys=True, default=plain))
        return hashlib.sha256(text.encode()).hexdigest()


class BasePlan(Record):
    """A frozen pydantic model, whose fields are the keys of a result file's `plan`."""

    def json_lines(self) -> str:
        """JSON without spaces, with a line for each record."""
        return _BETWEEN_RECORDS.sub('},\n{"', self.model_dump_json())
