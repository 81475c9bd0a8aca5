from shiftroute.api.catalog.problem import VNS, Generator, Method, Planning, Problem
from shiftroute.formats.shuttle import plan_sheets
from shiftroute.formats.shuttle.sheets import LAYOUT
from shiftroute.generators.shuttle import Options, generate
from shiftroute.heuristics.shuttle.baselines.method import lns_vnd, precompile_thesis
from shiftroute.heuristics.shuttle.heuristic import ShuttleHeuristic
from shiftroute.heuristics.shuttle.parameters import SearchParameters, ThesisParameters
from shiftroute.matheuristics.shuttle.auto import auto
from shiftroute.matheuristics.shuttle.methods import ENGINE, exact
from shiftroute.matheuristics.shuttle.parameters import (
    AutoParameters,
    LnsParameters,
    RepairParameters,
    StartParameters,
)
from shiftroute.models.shuttle.joint import build_model
from shiftroute.problems.shuttle import Instance, Plan, bookings, reasons
from shiftroute.problems.shuttle.checker import check
from shiftroute.problems.shuttle.scenarios import Editor
from shiftroute.problems.shuttle.units import cost_units
from shiftroute.problems.shuttle.view import view
from shiftroute.problems.shuttle.workload import workload
from shiftroute.reports.shuttle import plan_lines

PROBLEM = Problem[Instance, Plan](
    sense="min",
    instance=Instance,
    plan=Plan,
    checker=check,
    cost_units=cost_units,
    generator=Generator(generate, Options),
    model=build_model,
    summary=plan_lines,
    planning=Planning(bookings, Editor, reasons, view, workload, LAYOUT, plan_sheets),
    kernels=(ENGINE.precompile, precompile_thesis),
    methods={
        "auto": Method(
            "A Lagrangian bound, then ruin and recreate over duties and tours, and the MIP if it is small.",
            auto,
            AutoParameters,
        ),
        "exact": Method(
            "One MIP of schedule and tours, if it is small enough: proves the optimum, or reports a gap.",
            exact,
            StartParameters,
        ),
        "heuristic": Method(
            "Compiled ruin and recreate over duties and tours. No LP or MIP, and so no bound.",
            ShuttleHeuristic.solve,
            SearchParameters,
        ),
        "lns-mip": Method(
            "Adaptive large neighbourhood search: a MIP repairs the schedule, at the tours' prices.",
            ENGINE.lns_mip,
            LnsParameters,
        ),
        "vns-mip": Method(VNS, ENGINE.vns_mip, RepairParameters),
        "lns-vnd": Method(
            "The thesis's method: LNS for the schedule, and VND for the tours. No bound.",
            lns_vnd,
            ThesisParameters,
        ),
    },
)
