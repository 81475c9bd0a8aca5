"""The files with which irace itself tunes a method, over the same space and instances."""

import json
import math
import shlex
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from shiftroute.api.settings import Settings
from shiftroute.formats.text import naming, write_text
from shiftroute.studies.cases import Case, value_text
from shiftroute.studies.design import Configuration
from shiftroute.studies.running.job import Guards
from shiftroute.studies.store import instance_file
from shiftroute.studies.tuning.space import Dimension

EXPONENT = "log10_"
# irace rounds to four decimals, so a range that goes lower is given to it as an exponent.
_FINEST = 1e-4
_SCENARIO = """\
parameterFile = "parameters.txt"
targetRunner = "./target-runner"
trainInstancesDir = ""
trainInstancesFile = "training.txt"
testInstancesDir = ""
testInstancesFile = "held-out.txt"
maxExperiments = {runs}
"""
_RUNNER = """\
#!/bin/sh
exec {python} -P -m shiftroute.studies.tuning.irace_target "$(dirname "$0")/target.json" "$@"
"""


def write_irace_files(
    out: Path,
    method: Configuration,
    space: Sequence[Dimension],
    cases: tuple[Sequence[Case], Sequence[Case]],
    budget: Settings,
    guards: Guards,
    runs: int,
) -> Path:
    folder, space = out / "irace" / f"{method.problem}-{method.method_name}", list(map(_for_irace, space))
    target = {"configuration": asdict(method), "settings": budget.model_dump(), "guards": asdict(guards)}
    files = {
        "parameters.txt": "".join(map(_parameter_line, space)),
        # irace refuses to start with fewer runs than its first races need.
        "scenario.txt": _SCENARIO.format(runs=max(runs, 6 * (3 + int(math.log2(len(space)))) ** 2 * 2)),
        "training.txt": "".join(f"{instance_file(case.hash)}\n" for case in cases[0]),
        "held-out.txt": "".join(f"{instance_file(case.hash)}\n" for case in cases[1]),
        "target.json": json.dumps(target | {"choices": {each.name: each.values for each in space}}, indent=1),
        "target-runner": _RUNNER.format(python=shlex.quote(sys.executable)),
    }
    if all(each.holds_default() for each in space):
        files["defaults.txt"] = _defaults(space)
        files["scenario.txt"] += 'configurationsFile = "defaults.txt"\n'
    with naming(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        write_text(folder / name, text)
    (folder / "target-runner").chmod(0o755)
    return folder


def choice_text(value: object, index: int) -> str:
    """irace hands its switches to a shell, so odd text goes by its number."""
    text = value_text(value)
    return (
        text
        if text.isascii() and text.replace("-", "").replace(".", "").replace("_", "").isalnum()
        else f"choice{index}"
    )


def _for_irace(each: Dimension) -> Dimension:
    if each.values or each.whole or not each.log or each.low >= _FINEST:
        return each
    low, high, default = (round(math.log10(n), 4) if n else None for n in (each.low, each.high, each.default))
    return replace(
        each, name=EXPONENT + each.name, low=low or 0.0, high=high or 0.0, default=default, log=False
    )


def _parameter_line(each: Dimension) -> str:
    if each.values:
        kind, domain = "c", ", ".join(f'"{choice_text(value, at)}"' for at, value in enumerate(each.values))
    else:
        kind, domain = (
            ("i" if each.whole else "r") + ",log" * each.log,
            f"{_number(each.low)}, {_number(each.high)}",
        )
    clauses = [
        f"{name} %in% c({', '.join(json.dumps(value_text(value)) for value in values)})"
        for name, values in (each.when or {}).items()
    ]
    return f'{each.name} "--{each.name}=" {kind} ({domain}){" | " * bool(clauses)}{" | ".join(clauses)}\n'


def _defaults(space: Sequence[Dimension]) -> str:
    values: dict[str, object] = {}
    cells = []
    for each in space:
        if not each.is_active(values):
            cells.append("NA")
            continue
        values[each.name] = each.default
        cells.append(
            f'"{choice_text(each.default, each.values.index(each.default))}"'
            if each.values
            else _number(each.default)
        )
    return " ".join(each.name for each in space) + "\n" + " ".join(cells) + "\n"


def _number(value: float) -> str:
    return f"{value:.4f}".rstrip("0").removesuffix(".")
