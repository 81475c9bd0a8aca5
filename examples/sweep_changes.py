"""What do the first few changes of pattern buy? Prints a file's value under each cap, and under none."""

import argparse
from typing import Any

import shiftroute
from shiftroute.problems.patterns import Instance

ROW = "{:>7}  {:>12}  {:>9}  {:>11}  {:>10}  {:>8}  {:>8}"


def sweep(instance: Instance, caps: list[int], seconds: float) -> None:
    """Each cap holds for changes of pattern, and apart from that for changes of starting week."""
    print(ROW.format("cap", "new patterns", "new weeks", "unmet hours", "vs current", "value", "bound"))
    result = shiftroute.solve(instance, "current")
    show("current", result)
    for cap in [*sorted(set(caps)), None]:
        rules = instance.rules.model_copy(update={"max_pattern_changes": cap, "max_week_changes": cap})
        # A plan for a lower cap is valid under this one, so the value never falls.
        result = shiftroute.solve(
            instance.model_copy(update={"rules": rules}), time_limit=seconds, start=result
        )
        show("none" if cap is None else cap, result)


def show(cap: int | str, result: shiftroute.Result) -> None:
    figures: dict[str, Any] = result.figures
    unmet, before = figures["unmet_hours"], figures["current_unmet_hours"]
    changes = figures["pattern_changes"], figures["week_changes"]
    against, bound = f"{(unmet - before) / (before or 1):+.1%}", f"{result.bound:.5f}" if result.bound else ""
    print(ROW.format(cap, *changes, f"{unmet:,.1f}", against, f"{result.objective:.5f}", bound), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="a roster-pattern instance")
    parser.add_argument(
        "--caps", type=int, nargs="+", default=[0, 5, 10, 20, 40], help="default: 0 5 10 20 40"
    )
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each cap; default: 10")
    arguments = parser.parse_args()
    if min(arguments.caps) < 0:
        parser.error(f"--caps: {min(arguments.caps)} is too small; use 0 or more")
    try:
        if not isinstance(instance := shiftroute.read(arguments.file), Instance):
            parser.error(f"{arguments.file} is a {instance.problem} instance; give one of patterns")
        sweep(instance, arguments.caps, arguments.time_limit)
    except shiftroute.InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
