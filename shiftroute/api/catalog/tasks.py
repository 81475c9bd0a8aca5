from shiftroute.api.catalog.problem import LNS, RUIN_AND_RECREATE, VNS, Generator, Method, Planning, Problem
from shiftroute.formats.tasks import plan_sheets, toptw_solution, toptw_text
from shiftroute.formats.tasks.sheets import LAYOUT
from shiftroute.generators.tasks import Options, generate
from shiftroute.heuristics.tasks.baselines.genetic import genetic, precompile_decoding
from shiftroute.heuristics.tasks.baselines.methods import (
    hyper_greedy,
    hyper_learning,
    hyper_random,
    precompile_passes,
    rvns,
)
from shiftroute.heuristics.tasks.baselines.parameters import (
    GeneticParameters,
    InsertionParameters,
    LearningParameters,
    RandomParameters,
    RvnsParameters,
)
from shiftroute.heuristics.tasks.heuristic import TasksHeuristic, precompile_warm_start
from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.matheuristics.tasks.iis_candidates import iis_candidates
from shiftroute.matheuristics.tasks.methods import ENGINE, auto, exact
from shiftroute.matheuristics.tasks.parameters import LnsParameters, RepairParameters, StartParameters
from shiftroute.models.tasks.user_model import build_model
from shiftroute.problems.tasks import Instance, Plan, bookings, reasons
from shiftroute.problems.tasks.checker import check
from shiftroute.problems.tasks.scenarios import Editor
from shiftroute.problems.tasks.units import cost_units
from shiftroute.problems.tasks.view import view
from shiftroute.problems.tasks.workload import workload
from shiftroute.reports.tasks import plan_lines

PROBLEM = Problem[Instance, Plan](
    sense="max",
    instance=Instance,
    plan=Plan,
    checker=check,
    cost_units=cost_units,
    generator=Generator(generate, Options),
    model=build_model,
    summary=plan_lines,
    instance_formats={"toptw-text": toptw_text},
    plan_format=toptw_solution,
    planning=Planning(
        bookings, Editor, reasons, view, workload, LAYOUT, plan_sheets, iis_candidates, pins_times=True
    ),
    kernels=(ENGINE.precompile, precompile_passes, precompile_decoding, precompile_warm_start),
    methods={
        "auto": Method(
            "Ruin and recreate on all cores, with a bound: from the MIP where it is small enough.",
            auto,
            RuinParameters,
        ),
        "exact": Method(
            "The MIP of crews, durations and routes from a warm start: proves the optimum, or a gap.",
            exact,
            StartParameters,
        ),
        "heuristic": Method(RUIN_AND_RECREATE, TasksHeuristic.solve, RuinParameters),
        "lns-mip": Method(LNS, ENGINE.lns_mip, LnsParameters),
        "vns-mip": Method(VNS, ENGINE.vns_mip, RepairParameters),
        "rvns": Method(
            "The reduced VNS of Remde et al. (2007): one of 8 task orders and 16 chains. No bound.",
            rvns,
            RvnsParameters,
        ),
        "hyper-random": Method(
            "Their hyperheuristic that applies one of 72 low-level heuristics at random. No bound.",
            hyper_random,
            RandomParameters,
        ),
        "hyper-greedy": Method(
            "Their hyperheuristic that tries all 72 at each step, and applies the best. No bound.",
            hyper_greedy,
            InsertionParameters,
        ),
        "hyper-learning": Method(
            "Their future work: tries only the heuristics that pay at each stage. No bound.",
            hyper_learning,
            LearningParameters,
        ),
        "genetic": Method(
            "Their genetic algorithm over task orders, decoded by a serial scheduler. No bound.",
            genetic,
            GeneticParameters,
        ),
    },
)
