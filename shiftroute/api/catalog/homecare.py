from shiftroute.api.catalog.problem import (
    LNS,
    RUIN_AND_RECREATE,
    VNS,
    Constrainable,
    Generator,
    Method,
    Planning,
    Problem,
)
from shiftroute.formats.homecare import (
    hhcrsp_json,
    hhcrsp_solution,
    hhcrsp_text,
    history,
    hospice_text,
    plan_sheets,
    uhhc_json,
)
from shiftroute.formats.homecare.sheets import LAYOUT
from shiftroute.generators.homecare import Options, generate
from shiftroute.heuristics.homecare.baselines.methods import (
    avs_vns,
    flat_costs,
    full_vns,
    greedy,
    hc_vns,
    pbs_vns,
    precompile_vns,
)
from shiftroute.heuristics.homecare.baselines.parameters import VnsParameters
from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.matheuristics.homecare.auto import auto
from shiftroute.matheuristics.homecare.iis_candidates import iis_candidates, side_candidates
from shiftroute.matheuristics.homecare.methods import ENGINE, exact
from shiftroute.matheuristics.homecare.parameters import (
    AutoParameters,
    ExactParameters,
    LnsParameters,
    RepairParameters,
)
from shiftroute.models.homecare.user_model import build_model
from shiftroute.problems.homecare import Instance, Plan, bookings, reasons
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.decisions import basic_rules
from shiftroute.problems.homecare.scenarios import Editor
from shiftroute.problems.homecare.units import cost_units
from shiftroute.problems.homecare.view import view
from shiftroute.problems.homecare.week_decisions import decisions_of
from shiftroute.problems.homecare.workload import workload
from shiftroute.problems.schema.fields import Parameters
from shiftroute.reports.homecare import plan_lines

PROBLEM = Problem[Instance, Plan](
    sense="min",
    instance=Instance,
    plan=Plan,
    checker=check,
    cost_units=cost_units,
    generator=Generator(generate, Options),
    model=build_model,
    summary=plan_lines,
    history=history,
    instance_formats={
        "hhcrsp-json": hhcrsp_json,
        "hhcrsp-text": hhcrsp_text,
        "uhhc": uhhc_json,
        "hospice": hospice_text,
    },
    plan_format=hhcrsp_solution,
    planning=Planning(
        bookings, Editor, reasons, view, workload, LAYOUT, plan_sheets, iis_candidates, pins_times=True
    ),
    constrainable=Constrainable(decisions_of, InstanceArrays, basic_rules, build_model, side_candidates),
    kernels=(ENGINE.precompile, precompile_vns),
    methods={
        "auto": Method(
            "Ruin and recreate, with a bound from branch and price beside it.", auto, AutoParameters
        ),
        "exact": Method(
            "Branch and price, and the compact MIP: proves the optimum, or reports its gap.",
            exact,
            ExactParameters,
        ),
        "heuristic": Method(RUIN_AND_RECREATE, HomecareHeuristic.solve, RuinParameters),
        "lns-mip": Method(LNS, ENGINE.lns_mip, LnsParameters),
        "vns-mip": Method(VNS, ENGINE.vns_mip, RepairParameters),
        "greedy": Method(
            "The greedy construction of Pinheiro et al., for fixed start times. No bound.", greedy, Parameters
        ),
        "flat-costs": Method(
            "Their quicker construction, which ignores travel. No bound.", flat_costs, Parameters
        ),
        "full-vns": Method(
            "Their VNS: seven shakes, the priority-based search and the availability search. No bound.",
            full_vns,
            VnsParameters,
        ),
        "pbs-vns": Method(
            "Their VNS with the priority-based search alone. No bound.", pbs_vns, VnsParameters
        ),
        "avs-vns": Method(
            "Their VNS with the availability-violations search alone. No bound.", avs_vns, VnsParameters
        ),
        "hc-vns": Method(
            "Their VNS with six shakes and randomised hill climbing. No bound.", hc_vns, VnsParameters
        ),
    },
)
