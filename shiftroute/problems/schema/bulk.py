"""Records by the million, as a large roster has them: made and validated by column, not one by one."""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from itertools import repeat
from operator import itemgetter
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

Model = TypeVar("Model", bound=BaseModel)

# Fewer records are validated as quickly one by one.
_FEWEST_IN_BULK = 50
# Equal values of these types are the same value, which 1, 1.0 and True are not.
_PLAIN_TYPES = {str, int, type(None)}


@contextmanager
def without_collecting() -> Iterator[None]:
    """For making many objects that are all kept: the garbage collector would go through them in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def records(model: type[Model], rows: Iterable[dict[str, Any]]) -> tuple[Model, ...]:
    """As `model_construct` on each row, in a sixth of the time. A row has every field, and is kept."""
    with without_collecting():
        rows = list(rows)
        made = tuple(map(object.__new__, repeat(model, len(rows))))
        state: Mapping[str, Iterable[Any]] = {
            "__dict__": rows,
            "__pydantic_fields_set__": repeat(set(model.__pydantic_fields__)),
            "__pydantic_extra__": repeat(None),
            "__pydantic_private__": repeat(None),
        }
        for slot, values in state.items():
            any(map(vars(BaseModel)[slot].__set__, made, values))
    return made


def in_bulk(model: type[BaseModel]) -> WrapValidator:
    """For a tuple of records whose fields are each valid on their own, and repeat a few values.

    Rows that are complete and tidy, as ours are, need each value validated once. Any others take the
    usual way, which also words their faults.
    """

    def validated(rows: Any, usual_way: ValidatorFunctionWrapHandler) -> Any:
        if isinstance(rows, list) and len(rows) >= _FEWEST_IN_BULK and _are_tidy(model, rows):
            return records(model, map(dict.copy, rows))
        return usual_way(rows)

    return WrapValidator(validated)


def _are_tidy(model: type[BaseModel], rows: Sequence[Any]) -> bool:
    """Whether validation would pass them all, and change none."""
    if set(map(type, rows)) != {dict} or set(map(tuple, rows)) != {tuple(model.model_fields)}:
        return False
    with suppress(ValidationError):
        return all(_is_tidy(model, key, list(map(itemgetter(key), rows))) for key in model.model_fields)
    return False


def _is_tidy(model: type[BaseModel], key: str, column: list[Any]) -> bool:
    if not set(map(type, column)) <= _PLAIN_TYPES:
        return False
    distinct = list(set(column))
    return _column_adapter(model, key).validate_python(distinct) == distinct


@cache
def _column_adapter(model: type[BaseModel], key: str) -> TypeAdapter[list[Any]]:
    field = model.model_fields[key]
    return TypeAdapter(list[Annotated[field.annotation, *field.metadata, None]])  # type: ignore[name-defined]
