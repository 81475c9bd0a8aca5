import time
from typing import Annotated

from typer import Argument

from shiftroute.cli import output


def compile(
    problem: Annotated[str | None, Argument(metavar="[PROBLEM]", help="[default: all]")] = None,
) -> None:
    """Compile the search kernels now, so that no run has to."""
    from shiftroute.api.catalog import BUILT_IN_PROBLEMS, find_problem
    from shiftroute.api.catalog.lazy import resolved
    from shiftroute.errors import InputError
    from shiftroute.heuristics.jit.compiling import compile_first
    from shiftroute.heuristics.jit.kernel_cache import writable_folder
    from shiftroute.search.budget import Budget

    problems = {name: find_problem(name) for name in ([problem] if problem else BUILT_IN_PROBLEMS)}
    if (folder := writable_folder()) is None:
        raise InputError("the kernels cannot be saved; set SHIFTROUTE_CACHE to a folder that can be written")
    for name, entry in problems.items():
        began = time.monotonic()
        for precompile in entry.kernels:
            compile_first(resolved(precompile), Budget(), announce=False)
        output.show([f"{name}: ready in {time.monotonic() - began:.1f} s"])
    output.show([f"The kernels are in {folder}"])
