"""Spares a command from working out the same thing twice, such as a plan's verdict for each of its outputs.

It is off outside `remembering`, as a program may change an instance's matrix in place between two calls.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from operator import is_
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# By function: the arguments and the answer of its last call.
_last_calls: ContextVar[dict[object, tuple[tuple[Any, ...], Any]] | None] = ContextVar("calls", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    outer = _last_calls.get()
    token = _last_calls.set({} if outer is None else outer)
    try:
        yield
    finally:
        _last_calls.reset(token)


@contextmanager
def forgetting() -> Iterator[None]:
    """For a user's code, which may change its instance in place."""
    outer, token = _last_calls.get(), _last_calls.set(None)
    try:
        yield
    finally:
        _last_calls.reset(token)
        if outer:
            outer.clear()


def remembered(function: Function) -> Function:
    """A call with the very objects of the last one gets the same answer, which callers must not change."""

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        if (calls := _last_calls.get()) is None or named:
            return function(*arguments, **named)
        last = calls.get(function)
        if last is None or len(last[0]) != len(arguments) or not all(map(is_, last[0], arguments)):
            last = calls[function] = arguments, function(*arguments)
        return last[1]

    return cast(Function, call)
