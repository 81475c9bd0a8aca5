"""What a field of a model holds, read from its annotation, so that no field can be left out of a book."""

from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from shiftroute.problems.schema.fields import Record


@dataclass(frozen=True)
class Shape:
    base: Any
    """The type, without None and without its constraints."""
    marks: tuple[Any, ...]

    @classmethod
    def of(cls, annotation: Any) -> "Shape":
        marks: tuple[Any, ...] = ()
        while True:
            origin, arguments = get_origin(annotation), get_args(annotation)
            if origin is Annotated:
                annotation, marks = arguments[0], marks + arguments[1:]
            elif origin in (Union, UnionType) and len(arguments) == 2 and arguments[1] is NoneType:
                annotation = arguments[0]
            else:
                return cls(annotation, marks)

    def is_a(self, alias: Any) -> bool:
        """Whether it was built from an annotated type such as `Minutes`."""
        return all(any(mark is own for own in self.marks) for mark in alias.__metadata__)

    @property
    def record(self) -> type[Record] | None:
        return self.base if isinstance(self.base, type) and issubclass(self.base, Record) else None

    @property
    def item(self) -> "Shape | None":
        """Of a tuple of any length."""
        return Shape.of(get_args(self.base)[0]) if self._is(tuple) and ... in get_args(self.base) else None

    @property
    def end(self) -> "Shape | None":
        """Of a pair."""
        return Shape.of(get_args(self.base)[0]) if self._is(tuple) and not self.item else None

    @property
    def entry(self) -> "Shape | None":
        """The value of a dictionary."""
        return Shape.of(get_args(self.base)[1]) if self._is(dict) else None

    @property
    def most(self) -> int | None:
        """The most items, of a tuple or a dictionary."""
        marks = (each for mark in self.marks for each in getattr(mark, "metadata", ()))
        return next((each.max_length for each in marks if hasattr(each, "max_length")), None)

    @property
    def options(self) -> tuple[str, ...]:
        return get_args(self.base) if self._is(Literal) else ()

    def _is(self, origin: Any) -> bool:
        return get_origin(self.base) is origin


@cache
def annotations_in(model: type[Record]) -> dict[str, Any]:
    hints = get_type_hints(model, include_extras=True)
    return {name: hints[name] for name in model.model_fields}


@cache
def shapes_in(model: type[Record]) -> dict[str, Shape]:
    return {name: Shape.of(annotation) for name, annotation in annotations_in(model).items()}
