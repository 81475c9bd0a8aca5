"""What a result file says about its run."""

from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from shiftroute.search.result import RESULT_FORMAT, RESULT_VERSION, Result


def stored_result(fields: Mapping[str, Any]) -> Result | None:
    """Without its plan. None for any other file, and for a result that was cut down by hand."""
    if fields.get("format") != RESULT_FORMAT or fields.get("version") != RESULT_VERSION:
        return None
    adapter: TypeAdapter[Result | None] = TypeAdapter(Result | None, config=ConfigDict(allow_inf_nan=False))
    try:
        return adapter.validate_python({**fields, "plan": None})
    except ValidationError:
        return None
