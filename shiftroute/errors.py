"""The errors that shiftroute raises on purpose, and helpers to word them."""

import difflib
import json
import traceback
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

Item = TypeVar("Item")

# The start of the module name under which a user's file runs.
USER_MODULE = "_shiftroute_user_"
OWN_PROBLEM = " (for a problem of your own, add --problem FILE.py)"


class InputError(ValueError):
    """A file, instance or option is malformed. The message names the place, the value and a remedy."""


class ModelTooLarge(InputError):
    """A MIP would pass its limit of size, or cannot be built. A search goes on without it."""


class SolverError(RuntimeError):
    """The MIP solver failed, or its process died."""


class DownloadError(RuntimeError):
    """A benchmark file could not be fetched intact."""


class ClusterError(RuntimeError):
    """A Dask scheduler cannot be reached, or cannot run a job."""


class InternalError(RuntimeError):
    """Two parts of shiftroute contradict each other: a bug, never the user's fault."""


class FalseProof(InternalError):
    """A bound, or a proof of infeasibility, is contradicted by a valid plan."""


def quote(value: object, width: int = 60) -> str:
    """A user's value as JSON spells it, cut to fit in a message."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= width else text[: width - 3] + "..."


def some(names: Sequence[str], most: int = 12) -> str:
    """A list of names for a message, cut after the first few."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def nearest(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(str(name).casefold()[:200], by_folded, n=1, cutoff=likeness)
    return by_folded[matches[0]] if matches else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones, with the likeliest remedy."""
    choices = list(known)
    if match := nearest(name, choices):
        return f"unknown {kind} {quote(name)}; did you mean {quote(match)}?"
    remedy = f"use one of: {some(choices)}" if choices else "none is defined, so remove it or define it"
    return f"unknown {kind} {quote(name)}; {remedy}"


def cause_of(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def users_traceback(error: BaseException) -> str | None:
    """From the first frame in a user's file. None if the error passed through none."""
    trace = error.__traceback__
    while trace and not trace.tb_frame.f_globals.get("__name__", "").startswith(USER_MODULE):
        trace = trace.tb_next
    return "".join(traceback.format_exception(type(error), error, trace)) if trace else None


def missing_extra(feature: str, extra: str) -> InputError:
    return InputError(
        f"{feature} needs an extra package; in shiftroute's folder, run: pip install '.[{extra}]'"
    )


def find(kind: str, name: str, known: Mapping[str, Item], where: str) -> Item:
    if name not in known:
        raise InputError(f"{where}: {unknown(kind, name, known)}")
    return known[name]
