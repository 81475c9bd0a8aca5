"""The file of what-if scenarios."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from shiftroute.errors import InputError
from shiftroute.formats.tomltext import check_header, read_toml
from shiftroute.problems.planning.scenarios import Scenario
from shiftroute.problems.schema.fields import Record, require_unique
from shiftroute.problems.schema.validation import validate

FORMAT, VERSION = "shiftroute-scenarios", 1
MAX_SCENARIOS = 200


class _Content(Record):
    scenario: Annotated[tuple[Scenario, ...], Field(min_length=1, max_length=MAX_SCENARIOS)]

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        require_unique((each.name for each in self.scenario), "scenario")
        return self


def read_scenarios(path: Path) -> tuple[Scenario, ...]:
    content = check_header(read_toml(path), FORMAT, VERSION)
    if not isinstance(content.get("scenario"), list):
        raise InputError("has no list of scenarios; start each with a line [[scenario]], and give it a name")
    return validate(_Content, content).scenario


def scenarios_from(tables: Sequence[Mapping[str, Any]]) -> tuple[Scenario, ...]:
    return validate(_Content, {"scenario": tables}).scenario
