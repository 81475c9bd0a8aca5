"""A Pyomo model as an LP or MPS file. Its names are made of indices, so no user's text reaches the file."""

from pathlib import Path
from typing import Any

from pyomo.opt import ProblemFormat

_FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}


def write_model(model: Any, path: Path, kind: str) -> None:
    model.write(str(path), format=_FORMATS[kind], io_options={"symbolic_solver_labels": True})
