from shiftroute.api.catalog.problem import VNS, Constrainable, Generator, Method, Planning, Problem
from shiftroute.formats.roster import curtois_text, history, inrc2, inrc2_solutions, plan_sheets, roster_xml
from shiftroute.formats.roster.sheets import LAYOUT
from shiftroute.generators.roster import Options, generate
from shiftroute.heuristics.roster.baselines.methods import greedy, precompile_all_kernels, vns
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.heuristics.roster.parameters import SearchParameters, VnsParameters
from shiftroute.matheuristics.roster.auto import auto
from shiftroute.matheuristics.roster.iis_candidates import iis_candidates, side_candidates
from shiftroute.matheuristics.roster.methods import ENGINE, exact, precompile_repairs
from shiftroute.matheuristics.roster.parameters import (
    AutoParameters,
    LnsParameters,
    RepairParameters,
    StartParameters,
)
from shiftroute.models.roster.user_model import build_model
from shiftroute.problems.roster import Instance, Plan, bookings, reasons
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.checker import check
from shiftroute.problems.roster.decisions import Decisions, basic_rules
from shiftroute.problems.roster.scenarios import Editor
from shiftroute.problems.roster.units import cost_units
from shiftroute.problems.roster.view import view
from shiftroute.problems.roster.workload import workload
from shiftroute.problems.schema.fields import Parameters
from shiftroute.reports.roster import lead_lines, plan_lines

PROBLEM = Problem[Instance, Plan](
    sense="min",
    instance=Instance,
    plan=Plan,
    checker=check,
    cost_units=cost_units,
    generator=Generator(generate, Options),
    model=build_model,
    summary=plan_lines,
    lead=lead_lines,
    history=history,
    instance_formats={"curtois-text": curtois_text},
    plan_format=roster_xml,
    spread_format=inrc2,
    plan_folder=inrc2_solutions,
    planning=Planning(bookings, Editor, reasons, view, workload, LAYOUT, plan_sheets, iis_candidates),
    constrainable=Constrainable(Decisions, InstanceArrays, basic_rules, build_model, side_candidates),
    kernels=(precompile_repairs, precompile_all_kernels),
    methods={
        "auto": Method(
            "Compiled search on all cores, with a bound from column generation, and dives as repairs.",
            auto,
            AutoParameters,
        ),
        "exact": Method(
            "Column generation, then the compact MIP from a warm start: proves the optimum, or a gap.",
            exact,
            StartParameters,
        ),
        "heuristic": Method(
            "Compiled search: lines rebuilt under prices, and annealing. No LP or MIP, and so no bound.",
            RosterHeuristic.solve,
            SearchParameters,
        ),
        "lns-mip": Method(
            "Adaptive large neighbourhood search, with the MIP or a dive as its repair.",
            ENGINE.lns_mip,
            LnsParameters,
        ),
        "vns-mip": Method(VNS, ENGINE.vns_mip, RepairParameters),
        "greedy": Method("The greedy construction of Reid et al. (2016). No bound.", greedy, Parameters),
        "vns": Method(
            "The three-phase VNS of Reid et al. (2016), from their greedy roster. No bound.",
            vns,
            VnsParameters,
        ),
    },
)
