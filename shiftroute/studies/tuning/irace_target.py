"""irace's target runner: makes one run, and prints its cost."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import sense_of
from shiftroute.api.settings import Settings
from shiftroute.api.user_code import Source
from shiftroute.errors import InputError
from shiftroute.studies.design import Code, Configuration, off_defaults
from shiftroute.studies.running.job import Guards, Job
from shiftroute.studies.running.supervisor import execute
from shiftroute.studies.store import parsed_instance
from shiftroute.studies.tuning.irace import EXPONENT, choice_text


def cost_of(target_file: str, _candidate: str, _block: str, seed: str, instance: str, *switches: str) -> str:
    """Inf makes irace reject the candidate: its parameters contradict each other, or it found no plan."""
    target = json.loads(Path(target_file).read_text(encoding="utf-8"))
    stored, values = target["configuration"], dict(_value(each, target["choices"]) for each in switches)
    plugins = tuple(map(_code, stored["destroy"])), stored["accept"] and Source(**stored["accept"])
    method = Configuration(stored["label"], stored["problem"], _code(stored["method"]), {}, *plugins)
    method = replace(method, repair=tuple(map(_code, stored.get("repair", ()))))
    sources = {key: Source(**stored[key]) for key in ("problem_source", "constraints") if stored.get(key)}
    method = replace(
        method, problem_source=sources.get("problem_source"), constraints=sources.get("constraints")
    )
    try:
        method.parameters.update(off_defaults(method.runnable(), stored["parameters"] | values))
    except InputError:
        return "Inf"
    text = (Path(target_file).resolve().parents[2] / "instances" / Path(instance).name).read_text(
        encoding="utf-8"
    )
    settings = Settings(**target["settings"] | {"seed": int(seed)})
    objective = execute(Job(text, method, settings, Guards(**target["guards"])))[1].objective
    sign = 1 if sense_of(parsed_instance(text)) == "min" else -1
    return "Inf" if objective is None else repr(sign * objective)


def _code(stored: Any) -> Code:
    return stored if isinstance(stored, str) else Source(**stored)


def _value(switch: str, choices: dict[str, list[Any]]) -> tuple[str, Any]:
    name, _, text = switch.removeprefix("--").partition("=")
    if choices[name]:
        return name, {choice_text(value, at): value for at, value in enumerate(choices[name])}[text]
    if name.startswith(EXPONENT):
        return name.removeprefix(EXPONENT), float(f"{10 ** float(text):.3g}")
    return name, int(number) if (number := float(text)).is_integer() else number


if __name__ == "__main__":
    print(cost_of(*sys.argv[1:]))
