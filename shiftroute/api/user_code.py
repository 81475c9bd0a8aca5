"""Finds a user's function from `file.py:name` or `module:name`, and reads its signature."""

import hashlib
import importlib.util
import inspect
import linecache
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, Self, final

from pydantic import PydanticUserError, create_model

from shiftroute.errors import USER_MODULE, InputError, quote, unknown
from shiftroute.formats.text import naming, read_text
from shiftroute.problems.schema.fields import Parameters

Function = Callable[..., Any]


@final
@dataclass(frozen=True)
class Source:
    """A function with the text of its file, so that it can go to another process or machine."""

    name: str
    path: str
    text: str
    module: str | None = None
    """Set if it is to be imported by this name."""

    @classmethod
    def find(cls, reference: str, folder: Path = Path()) -> Self:
        place, _, name = reference.strip().rpartition(":")
        if not place or not name.isidentifier():
            raise InputError(f"{quote(reference)} names no function; write FILE.py:FUNCTION")
        return replace(cls.of_file(place, folder), name=name)

    @classmethod
    def of_file(cls, place: str, folder: Path = Path()) -> Self:
        in_file = place.lower().endswith(".py")
        path = folder / Path(place).expanduser() if in_file else _file_of(place)
        with naming(path):
            return cls("", str(path.resolve()), read_text(path), None if in_file else place)

    def digest(self) -> str:
        return f"{self.name}-{hashlib.sha256(self.text.encode()).hexdigest()[:16]}"

    def execute(self) -> ModuleType:
        try:
            return importlib.import_module(self.module) if self.module else _executed(self.path, self.text)
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.path}: {self._explain(error)}; correct it") from None

    def load(self) -> Function:
        module = self.execute()
        functions = {name: each for name, each in vars(module).items() if callable(each) and name[0] != "_"}
        if not callable(function := getattr(module, self.name, None)):
            raise InputError(f"{self.path}: {unknown('function', self.name, functions)}")
        return function

    def _explain(self, error: BaseException) -> str:
        if isinstance(error, SyntaxError):
            return f"line {error.lineno}: {error.msg}"
        own = [
            each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == self.path
        ]
        return (f"line {own[-1]}: " if own else "") + (
            str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        )


def is_reference(name: object) -> bool:
    return isinstance(name, str) and (":" in name or name.lower().endswith(".py"))


def absolute_reference(given: str | Function) -> str:
    """One that names the same function from any folder, and in another process."""
    if not isinstance(given, str):
        file = getattr(getattr(given, "__code__", None), "co_filename", "")
        if not (getattr(given, "__qualname__", "").isidentifier() and Path(file).is_file()):
            raise InputError(
                f"{name_of(given)} cannot go to another process; define it at the top of a .py file"
            )
        given = f"{file}:{name_of(given)}"
    source = Source.find(given)
    return f"{source.module or source.path}:{source.name}"


def function_of(given: str | Function, role: str, arguments: str) -> Function:
    """The function, once it is known to take these comma-separated arguments."""
    function = Source.find(given).load() if isinstance(given, str) else given
    try:
        signature = inspect.signature(function)
        (signature.bind_partial if role == "method" else signature.bind)(*arguments.split())
    except TypeError:
        raise InputError(f"{role}: {name_of(function)} must be a function of ({arguments})") from None
    return function


def name_of(function: object) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))


def parameters_of(function: Function, after: int) -> type[Parameters]:
    """Its further arguments, as a method's parameters: typed by annotation, or else like their defaults."""
    try:
        declared = list(inspect.signature(function, eval_str=True).parameters.values())[after:]
        named = [each for each in declared if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
        fields: dict[str, Any] = {each.name: _field(each) for each in named}
        model = create_model("Parameters", __base__=Parameters, **fields)
        model.model_json_schema()
    except (NameError, PydanticUserError):
        raise InputError(
            f"method: cannot read the parameters of {name_of(function)}; "
            "make each a number, text or a switch, with no underscore at the start of its name"
        ) from None
    return model


def _field(parameter: inspect.Parameter) -> tuple[Any, Any]:
    default = ... if parameter.default is parameter.empty else parameter.default
    if parameter.annotation is not parameter.empty:
        return parameter.annotation, default
    # A default of 1 does not rule out 1.5.
    return {bool: bool, int: int | float, float: float, str: str}.get(type(default), Any), default


def _file_of(module: str) -> Path:
    try:
        found = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        found = None
    if found is None or not str(found.origin).endswith(".py"):
        raise InputError(f"there is no module {quote(module)}; install it, or name a file, as in {module}.py")
    return Path(str(found.origin))


@cache
def _executed(path: str, text: str) -> ModuleType:
    module = ModuleType(USER_MODULE + Path(path).stem)
    module.__file__, sys.modules[module.__name__] = path, module
    linecache.cache[path] = (len(text), None, text.splitlines(keepends=True), path)  # for tracebacks
    if (folder := str(Path(path).parent)) not in sys.path:
        sys.path.append(folder)  # its neighbours can be imported, but hide no installed package
    exec(compile(text, path, "exec"), vars(module))
    return module
