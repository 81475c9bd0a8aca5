from shiftroute.api.catalog.problem import LNS, VNS, Generator, Method, Planning, Problem
from shiftroute.formats.patterns import plan_sheets
from shiftroute.formats.patterns.sheets import LAYOUT
from shiftroute.generators.patterns import Options, generate
from shiftroute.heuristics.patterns.baselines.methods import configured, current, precompile_passes
from shiftroute.heuristics.patterns.baselines.parameters import (
    AnnealingParameters,
    ErsrParameters,
    HybridParameters,
    InternalParameters,
    SequentialParameters,
    VnsParameters,
)
from shiftroute.heuristics.patterns.heuristic import PatternsHeuristic
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.matheuristics.patterns.methods import ENGINE, auto, ersr_mip, exact, precompile_ruin
from shiftroute.matheuristics.patterns.parameters import (
    ErsrMipParameters,
    LnsParameters,
    RepairParameters,
    StartParameters,
)
from shiftroute.models.patterns.user_model import build_model
from shiftroute.problems.patterns import Instance, Plan, bookings, reasons
from shiftroute.problems.patterns.checker import check
from shiftroute.problems.patterns.scenarios import Editor
from shiftroute.problems.patterns.units import cost_units
from shiftroute.problems.patterns.view import view
from shiftroute.problems.patterns.workload import workload
from shiftroute.problems.schema.fields import Parameters
from shiftroute.reports.patterns import plan_lines

PROBLEM = Problem[Instance, Plan](
    sense="max",
    instance=Instance,
    plan=Plan,
    checker=check,
    cost_units=cost_units,
    generator=Generator(generate, Options),
    model=build_model,
    summary=plan_lines,
    planning=Planning(bookings, Editor, reasons, view, workload, LAYOUT, plan_sheets),
    kernels=(ENGINE.precompile, precompile_passes, precompile_ruin),
    methods={
        "auto": Method(
            "Compiled search on all cores, with the LP's bound, or the MIP's where it is small enough.",
            auto,
            SearchParameters,
        ),
        "exact": Method(
            "The MIP from a warm start, with linear pieces added as needed: the optimum, or a gap.",
            exact,
            StartParameters,
        ),
        "heuristic": Method(
            "Compiled annealing over whole lines and skills. No LP or MIP, and so no bound.",
            PatternsHeuristic.solve,
            SearchParameters,
        ),
        "lns-mip": Method(LNS, ENGINE.lns_mip, LnsParameters),
        "vns-mip": Method(VNS, ENGINE.vns_mip, RepairParameters),
        "ersr-mip": Method(
            "The future work of Reid et al. (2019): their ER&SR, with the MIP to recreate. No bound.",
            ersr_mip,
            ErsrMipParameters,
        ),
        "ersr-vns": Method(
            "Their configuration A: ER&SR with internal and sequential VNS. No bound.",
            configured,
            HybridParameters,
        ),
        "ersr-internal": Method(
            "Their B: ER&SR, with VNS after each accepted roster. No bound.", configured, InternalParameters
        ),
        "ersr-sequential": Method(
            "Their C: ER&SR, and then VNS. No bound.", configured, SequentialParameters
        ),
        "ersr": Method(
            "Their D: evolutionary ruin and stochastic recreate alone. No bound.", configured, ErsrParameters
        ),
        "vns": Method("Their E: VNS alone. No bound.", configured, VnsParameters),
        "annealing": Method("Their F: simulated annealing. No bound.", configured, AnnealingParameters),
        "current": Method(
            "Their G: the current roster, with everybody on their first skill. No bound.", current, Parameters
        ),
    },
)
