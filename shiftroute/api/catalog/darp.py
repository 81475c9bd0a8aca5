from shiftroute.api.catalog.problem import RUIN_AND_RECREATE, VNS, Generator, Method, Planning, Problem
from shiftroute.formats.darp import cordeau_text, li_lim_text, mdhdarp_text, plan_sheets, solutions
from shiftroute.formats.darp.sheets import LAYOUT
from shiftroute.generators.darp import Options, generate
from shiftroute.heuristics.darp.baselines.vnd import precompile_descent, vnd
from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.parameters import DescentParameters, RoutingParameters, RuinParameters
from shiftroute.matheuristics.darp.auto import auto
from shiftroute.matheuristics.darp.iis_candidates import iis_candidates
from shiftroute.matheuristics.darp.methods import ENGINE, exact
from shiftroute.matheuristics.darp.parameters import (
    AutoParameters,
    ExactParameters,
    LnsParameters,
    RepairParameters,
)
from shiftroute.matheuristics.darp.routing import ortools
from shiftroute.models.darp.user_model import build_model
from shiftroute.problems.darp import Instance, Plan, bookings, reasons
from shiftroute.problems.darp.checker import check
from shiftroute.problems.darp.scenarios import Editor
from shiftroute.problems.darp.units import cost_units
from shiftroute.problems.darp.view import view
from shiftroute.problems.darp.workload import workload
from shiftroute.reports.darp import plan_lines

PROBLEM = Problem[Instance, Plan](
    sense="min",
    instance=Instance,
    plan=Plan,
    checker=check,
    cost_units=cost_units,
    generator=Generator(generate, Options),
    model=build_model,
    summary=plan_lines,
    instance_formats={"cordeau-text": cordeau_text, "mdhdarp-text": mdhdarp_text, "li-lim-text": li_lim_text},
    plan_format=solutions,
    planning=Planning(bookings, Editor, reasons, view, workload, LAYOUT, plan_sheets, iis_candidates),
    kernels=(ENGINE.precompile, precompile_descent),
    methods={
        "auto": Method(
            "OR-Tools, ruin and recreate, and set partitioning, with the fragment model for the bound.",
            auto,
            AutoParameters,
        ),
        "exact": Method(
            "The MIP over fragments, or the compact one if they are too many: the optimum, or a gap.",
            exact,
            ExactParameters,
        ),
        "heuristic": Method(RUIN_AND_RECREATE, DarpHeuristic.solve, RuinParameters),
        "lns-mip": Method(
            "Adaptive large neighbourhood search, with a MIP over fragments or routes as its repair.",
            ENGINE.lns_mip,
            LnsParameters,
        ),
        "vns-mip": Method(VNS, ENGINE.vns_mip, RepairParameters),
        "ortools": Method("The OR-Tools routing solver alone. No bound.", ortools, RoutingParameters),
        "vnd": Method(
            "The shuttle thesis's descent with move, swap and 2-opt*, under a threshold. No bound.",
            vnd,
            DescentParameters,
        ),
    },
)
