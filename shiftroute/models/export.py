"""A Pyomo model as an LP or MPS file. Its names are made of indices, so no user's text reaches the file."""

from pathlib import Path
from typing import Any, TextIO

from pyomo.core.base.label import TextLabeler
from pyomo.core.base.objective import Objective
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.lp_writer import LPWriter

from shiftroute.models.general.reading import LinearModel
from shiftroute.models.mps import mps_lines

_MPS_SIGNS = {
    "min": "* Minimise. The objective is the plan's cost.\n",
    "max": "* Minimise. The objective is the plan's value NEGATED, as MPS has no portable way to maximise.\n",
}


def write_model(model: Any, path: Path, kind: str) -> None:
    with path.open("w", encoding="ascii", newline="\n") as stream:
        (_write_mps if kind == "mps" else _write_lp)(model, stream)


def _write_lp(model: Any, stream: TextIO) -> None:
    for objective in model.component_data_objects(Objective, active=True):
        if (form := generate_standard_repn(objective.expr)).is_constant():
            objective.expr = form.constant + 0.0  # Pyomo would write a negative zero as "+-0.0"
    LPWriter().write(model, stream, symbolic_solver_labels=True)


def _write_mps(model: Any, stream: TextIO) -> None:
    linear, label = LinearModel(model), TextLabeler()
    stream.write(_MPS_SIGNS[linear.sense])
    stream.writelines(
        mps_lines(linear.program, [*map(label, linear.variables)], [*map(label, linear.constraints)])
    )
