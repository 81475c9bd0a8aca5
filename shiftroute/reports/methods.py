"""A problem's methods and parameters, read from their declarations."""

from collections.abc import Iterator
from typing import Any

from shiftroute.api.catalog import find_problem
from shiftroute.problems.schema.fields import Parameters
from shiftroute.reports.layout import table


def method_lines(name: str) -> Iterator[str]:
    problem = find_problem(name)
    yield f"{name} methods:"
    yield from table(
        [(method, entry.summary) for method, entry in problem.methods.items()], "<<", indent="  "
    )
    declared = {method: _properties(entry.parameters) for method, entry in problem.methods.items()}
    yield ""
    yield f"{name} parameters, for solve --set KEY=VALUE:"
    for key in dict.fromkeys(key for keys in declared.values() for key in keys):
        yield from _shared_parameter_lines(key, declared)
    if problem.generator is None:
        return
    yield ""
    yield f"{name} options, for generate --set KEY=VALUE:"
    for key, details in _properties(problem.generator.options).items():
        yield _default_line(key, details, "all sizes")
        yield from [f"      {details['description']}"] * bool(details["description"])


def _properties(model: type[Parameters]) -> dict[str, dict[str, Any]]:
    """A user's parameter may have no description, and no default."""
    declared = model.model_json_schema()["properties"]
    return {key: {"description": "", "default": None} | details for key, details in declared.items()}


def _shared_parameter_lines(key: str, declared: dict[str, dict[str, dict[str, Any]]]) -> Iterator[str]:
    """Methods may share a parameter, but not its default."""
    own = {method: keys[key] for method, keys in declared.items() if key in keys}
    for description in dict.fromkeys(details["description"] for details in own.values()):
        alike = [details for details in own.values() if details["description"] == description]
        for details in {_default_line(key, each, ""): each for each in alike}.values():
            users = [method for method, each in own.items() if each == details]
            yield _default_line(
                key, details, "all methods" if len(users) == len(declared) else ", ".join(users)
            )
        yield from [f"      {description}"] * bool(description)


def _default_line(key: str, details: dict[str, Any], users: str) -> str:
    default = "unset" if details["default"] is None else str(details["default"]).lower()
    return f"  {key} = {default}  ({_allowed(details)}; {users})"


def _allowed(details: dict[str, Any]) -> str:
    values = details.get("anyOf", [details])[0]  # an optional parameter is its type, or null
    if values.get("type") == "boolean":
        return "true | false"
    if choices := values.get("items", values).get("enum"):
        return " | ".join(map(str, choices))
    return f"{values['minimum']} to {values['maximum']}" if {"minimum", "maximum"} <= values.keys() else "any"
