"""The one table of what each problem has. Entries are dotted names, imported only when they are used."""

import pkgutil
from dataclasses import dataclass
from typing import Any, Literal

from shiftroute.errors import InputError, unknown

SIZES = ("tiny", "small", "paper", "huge")


@dataclass(frozen=True)
class Method:
    summary: str
    function: str
    """(instance, parameters, run) -> None. It leaves its plans and bounds on the run's scoreboard."""
    parameters: str


@dataclass(frozen=True)
class Problem:
    sense: Literal["min", "max"]
    instance: str
    plan: str
    checker: str
    cost_units: str
    """(instance) -> what one unit of each kind of cost comes to."""
    generator: str
    generator_options: str
    model: str
    summary: str
    bookings: str
    """A module with `bookings(instance, plan)` and `known_part(instance, plan)`, for replanning.

    Where there are days, `shifted(instance, plan, days)` renumbers them, and drops those that fall outside.
    """
    editor: str
    reasons: str
    """A module with `shortfalls(instance, plan, anchor)`: the work that a plan leaves undone."""
    suspects: str | None
    """(instance, attempt) -> parts that may hold a conflict. None if every instance has a valid plan."""
    view: str
    workload: str
    """(instance) -> what its plans are made of, for the time to keep back from a search."""
    sheets: str
    plan_sheets: str
    instance_formats: dict[str, str]
    """Modules with `recognises(document)` and `read(document)`.

    One that sets `TAKES_RESOURCES` also gets `--resources` and `--decimals`.
    """
    plan_format: str | None
    """A module with `recognises(document)`, `read(document, instance)` and `write(instance, plan)`.

    One that cannot hold the plans of every instance also has `require_fit(instance)`.
    """
    methods: dict[str, Method]
    bounding_method: str


PROBLEMS = {
    "homecare": Problem(
        sense="min",
        instance="problems.homecare:Instance",
        plan="problems.homecare:Plan",
        checker="problems.homecare.checker:check",
        cost_units="problems.homecare.units:cost_units",
        generator="generators.homecare:generate",
        generator_options="generators.homecare:Options",
        model="models.homecare.user_model:build_model",
        summary="reports.homecare:plan_lines",
        bookings="problems.homecare.bookings",
        editor="problems.homecare.scenarios:Editor",
        reasons="problems.homecare.reasons",
        suspects="matheuristics.homecare.suspects:suspects",
        view="problems.homecare.view",
        workload="problems.homecare.workload:workload",
        sheets="formats.homecare.sheets",
        plan_sheets="formats.homecare.plan_sheets",
        instance_formats={
            "hhcrsp-json": "formats.homecare.hhcrsp_json",
            "hhcrsp-text": "formats.homecare.hhcrsp_text",
        },
        plan_format="formats.homecare.hhcrsp_solution",
        methods={
            "auto": Method(
                "Ruin and recreate, with a bound from branch and price beside it.",
                "matheuristics.homecare.auto:auto",
                "matheuristics.homecare.parameters:AutoParameters",
            ),
            "exact": Method(
                "Branch and price, and the compact MIP: proves the optimum, or reports its gap.",
                "matheuristics.homecare.exact:exact",
                "matheuristics.homecare.parameters:ExactParameters",
            ),
            "heuristic": Method(
                "Compiled ruin and recreate under annealing. No LP or MIP, and so no bound.",
                "heuristics.homecare.workbench:heuristic",
                "heuristics.homecare.parameters:RuinParameters",
            ),
            "lns-mip": Method(
                "Adaptive large neighbourhood search, with the MIP as its repair.",
                "matheuristics.homecare.mip_search:lns_mip",
                "matheuristics.homecare.parameters:LnsParameters",
            ),
            "vns-mip": Method(
                "Variable neighbourhood search: growing shakes, each followed by a descent of MIP repairs.",
                "matheuristics.homecare.mip_search:vns_mip",
                "matheuristics.homecare.parameters:RepairParameters",
            ),
            "greedy": Method(
                "The greedy construction of Pinheiro et al., for fixed start times. No bound.",
                "heuristics.homecare.pinheiro.methods:greedy",
                "problems.fields:Parameters",
            ),
            "flat-costs": Method(
                "Their quicker construction, which ignores travel. No bound.",
                "heuristics.homecare.pinheiro.methods:flat_costs",
                "problems.fields:Parameters",
            ),
            "full-vns": Method(
                "Their VNS: seven shakes, the priority-based search and the availability search. No bound.",
                "heuristics.homecare.pinheiro.methods:full_vns",
                "heuristics.homecare.pinheiro.parameters:VnsParameters",
            ),
            "pbs-vns": Method(
                "Their VNS with the priority-based search alone. No bound.",
                "heuristics.homecare.pinheiro.methods:pbs_vns",
                "heuristics.homecare.pinheiro.parameters:VnsParameters",
            ),
            "avs-vns": Method(
                "Their VNS with the availability-violations search alone. No bound.",
                "heuristics.homecare.pinheiro.methods:avs_vns",
                "heuristics.homecare.pinheiro.parameters:VnsParameters",
            ),
            "hc-vns": Method(
                "Their VNS with six shakes and randomised hill climbing. No bound.",
                "heuristics.homecare.pinheiro.methods:hc_vns",
                "heuristics.homecare.pinheiro.parameters:VnsParameters",
            ),
        },
        bounding_method="exact",
    ),
    "roster": Problem(
        sense="min",
        instance="problems.roster:Instance",
        plan="problems.roster:Plan",
        checker="problems.roster.checker:check",
        cost_units="problems.roster.units:cost_units",
        generator="generators.roster:generate",
        generator_options="generators.roster:Options",
        model="models.roster.user_model:build_model",
        summary="reports.roster:plan_lines",
        bookings="problems.roster.bookings",
        editor="problems.roster.scenarios:Editor",
        reasons="problems.roster.reasons",
        suspects="matheuristics.roster.suspects:suspects",
        view="problems.roster.view",
        workload="problems.roster.workload:workload",
        sheets="formats.roster.sheets",
        plan_sheets="formats.roster.plan_sheets",
        instance_formats={"curtois-text": "formats.roster.curtois_text"},
        plan_format="formats.roster.roster_xml",
        methods={
            "auto": Method(
                "Compiled search on all cores, with a bound from column generation, and dives as repairs.",
                "matheuristics.roster.auto:auto",
                "matheuristics.roster.parameters:AutoParameters",
            ),
            "exact": Method(
                "Column generation, then the compact MIP from a warm start: proves the optimum, or a gap.",
                "matheuristics.roster.exact:exact",
                "matheuristics.roster.parameters:StartParameters",
            ),
            "heuristic": Method(
                "Compiled search: lines rebuilt under prices, and annealing. No LP or MIP, and so no bound.",
                "heuristics.roster.rounds:heuristic",
                "heuristics.roster.parameters:SearchParameters",
            ),
            "lns-mip": Method(
                "Adaptive large neighbourhood search, with the MIP or a dive as its repair.",
                "matheuristics.roster.mip_search:lns_mip",
                "matheuristics.roster.parameters:LnsParameters",
            ),
            "vns-mip": Method(
                "Variable neighbourhood search: growing shakes, each followed by a descent of MIP repairs.",
                "matheuristics.roster.mip_search:vns_mip",
                "matheuristics.roster.parameters:RepairParameters",
            ),
            "greedy": Method(
                "The greedy construction of Reid et al. (2016). No bound.",
                "heuristics.roster.reid:greedy",
                "problems.fields:Parameters",
            ),
            "vns": Method(
                "The three-phase VNS of Reid et al. (2016), from their greedy roster. No bound.",
                "heuristics.roster.reid:vns",
                "heuristics.roster.parameters:VnsParameters",
            ),
        },
        bounding_method="exact",
    ),
    "darp": Problem(
        sense="min",
        instance="problems.darp:Instance",
        plan="problems.darp:Plan",
        checker="problems.darp.checker:check",
        cost_units="problems.darp.units:cost_units",
        generator="generators.darp:generate",
        generator_options="generators.darp:Options",
        model="models.darp.user_model:build_model",
        summary="reports.darp:plan_lines",
        bookings="problems.darp.bookings",
        editor="problems.darp.scenarios:Editor",
        reasons="problems.darp.reasons",
        suspects="matheuristics.darp.suspects:suspects",
        view="problems.darp.view",
        workload="problems.darp.workload:workload",
        sheets="formats.darp.sheets",
        plan_sheets="formats.darp.plan_sheets",
        instance_formats={"cordeau-text": "formats.darp.cordeau_text"},
        plan_format="formats.darp.cordeau_solution",
        methods={
            "auto": Method(
                "OR-Tools, ruin and recreate, and set partitioning, with the fragment model for the bound.",
                "matheuristics.darp.auto:auto",
                "matheuristics.darp.parameters:AutoParameters",
            ),
            "exact": Method(
                "The MIP over fragments, or the compact one if they are too many: the optimum, or a gap.",
                "matheuristics.darp.exact:exact",
                "matheuristics.darp.parameters:ExactParameters",
            ),
            "heuristic": Method(
                "Compiled ruin and recreate under annealing. No LP or MIP, and so no bound.",
                "heuristics.darp.workbench:heuristic",
                "heuristics.darp.parameters:RuinParameters",
            ),
            "lns-mip": Method(
                "Adaptive large neighbourhood search, with a MIP over fragments or routes as its repair.",
                "matheuristics.darp.mip_search:lns_mip",
                "matheuristics.darp.parameters:LnsParameters",
            ),
            "vns-mip": Method(
                "Variable neighbourhood search: growing shakes, each followed by a descent of MIP repairs.",
                "matheuristics.darp.mip_search:vns_mip",
                "matheuristics.darp.parameters:RepairParameters",
            ),
            "ortools": Method(
                "The OR-Tools routing solver alone. No bound.",
                "matheuristics.darp.routing:ortools",
                "heuristics.darp.parameters:RoutingParameters",
            ),
            "vnd": Method(
                "The shuttle thesis's descent with move, swap and 2-opt*, under a threshold. No bound.",
                "heuristics.darp.vnd:vnd",
                "heuristics.darp.parameters:DescentParameters",
            ),
        },
        bounding_method="exact",
    ),
    "shuttle": Problem(
        sense="min",
        instance="problems.shuttle:Instance",
        plan="problems.shuttle:Plan",
        checker="problems.shuttle.checker:check",
        cost_units="problems.shuttle.units:cost_units",
        generator="generators.shuttle:generate",
        generator_options="generators.shuttle:Options",
        model="models.shuttle.joint:build_model",
        summary="reports.shuttle:plan_lines",
        bookings="problems.shuttle.bookings",
        editor="problems.shuttle.scenarios:Editor",
        reasons="problems.shuttle.reasons",
        suspects=None,
        view="problems.shuttle.view",
        workload="problems.shuttle.workload:workload",
        sheets="formats.shuttle.sheets",
        plan_sheets="formats.shuttle.plan_sheets",
        instance_formats={},
        plan_format=None,
        methods={
            "auto": Method(
                "A bound, ruin and recreate over duties and tours, then MIP repairs and OR-Tools.",
                "matheuristics.shuttle.auto:auto",
                "matheuristics.shuttle.parameters:AutoParameters",
            ),
            "exact": Method(
                "One MIP of schedule and tours, if it is small enough: proves the optimum, or reports a gap.",
                "matheuristics.shuttle.exact:exact",
                "matheuristics.shuttle.parameters:StartParameters",
            ),
            "heuristic": Method(
                "Compiled ruin and recreate over duties and tours. No LP or MIP, and so no bound.",
                "heuristics.shuttle.workbench:heuristic",
                "heuristics.shuttle.parameters:SearchParameters",
            ),
            "lns-mip": Method(
                "Adaptive large neighbourhood search: a MIP repairs the schedule, at the tours' prices.",
                "matheuristics.shuttle.mip_search:lns_mip",
                "matheuristics.shuttle.parameters:LnsParameters",
            ),
            "vns-mip": Method(
                "Variable neighbourhood search: growing shakes, each followed by a descent of MIP repairs.",
                "matheuristics.shuttle.mip_search:vns_mip",
                "matheuristics.shuttle.parameters:RepairParameters",
            ),
            "lns-vnd": Method(
                "The thesis's method: LNS for the schedule, and its descent for the tours. No bound.",
                "heuristics.shuttle.thesis.method:lns_vnd",
                "heuristics.shuttle.parameters:ThesisParameters",
            ),
        },
        bounding_method="exact",
    ),
    "tasks": Problem(
        sense="max",
        instance="problems.tasks:Instance",
        plan="problems.tasks:Plan",
        checker="problems.tasks.checker:check",
        cost_units="problems.tasks.units:cost_units",
        generator="generators.tasks:generate",
        generator_options="generators.tasks:Options",
        model="models.tasks.user_model:build_model",
        summary="reports.tasks:plan_lines",
        bookings="problems.tasks.bookings",
        editor="problems.tasks.scenarios:Editor",
        reasons="problems.tasks.reasons",
        suspects=None,
        view="problems.tasks.view",
        workload="problems.tasks.workload:workload",
        sheets="formats.tasks.sheets",
        plan_sheets="formats.tasks.plan_sheets",
        instance_formats={"toptw-text": "formats.tasks.toptw_text"},
        plan_format="formats.tasks.toptw_solution",
        methods={
            "auto": Method(
                "Ruin and recreate on all cores, with a bound: from the MIP where it is small enough.",
                "matheuristics.tasks.auto:auto",
                "heuristics.tasks.parameters:RuinParameters",
            ),
            "exact": Method(
                "The MIP of crews, durations and routes from a warm start: proves the optimum, or a gap.",
                "matheuristics.tasks.exact:exact",
                "matheuristics.tasks.parameters:StartParameters",
            ),
            "heuristic": Method(
                "Compiled ruin and recreate under annealing. No LP or MIP, and so no bound.",
                "heuristics.tasks.workbench:heuristic",
                "heuristics.tasks.parameters:RuinParameters",
            ),
            "lns-mip": Method(
                "Adaptive large neighbourhood search, with the MIP as its repair.",
                "matheuristics.tasks.mip_search:lns_mip",
                "matheuristics.tasks.parameters:LnsParameters",
            ),
            "vns-mip": Method(
                "Variable neighbourhood search: growing shakes, each followed by a descent of MIP repairs.",
                "matheuristics.tasks.mip_search:vns_mip",
                "matheuristics.tasks.parameters:RepairParameters",
            ),
            "rvns": Method(
                "The reduced VNS of Remde et al. (2007): one of 8 task orders and 16 chains. No bound.",
                "heuristics.tasks.remde.methods:rvns",
                "heuristics.tasks.remde.parameters:RvnsParameters",
            ),
            "hyper-random": Method(
                "Their hyperheuristic that applies one of 72 low-level heuristics at random. No bound.",
                "heuristics.tasks.remde.methods:hyper_random",
                "heuristics.tasks.remde.parameters:RandomParameters",
            ),
            "hyper-greedy": Method(
                "Their hyperheuristic that tries all 72 at each step, and applies the best. No bound.",
                "heuristics.tasks.remde.methods:hyper_greedy",
                "heuristics.tasks.remde.parameters:InsertionParameters",
            ),
            "hyper-learning": Method(
                "Their future work: tries only the heuristics that pay at each stage. No bound.",
                "heuristics.tasks.remde.methods:hyper_learning",
                "heuristics.tasks.remde.parameters:LearningParameters",
            ),
            "genetic": Method(
                "Their genetic algorithm over task orders, decoded by a serial scheduler. No bound.",
                "heuristics.tasks.remde.genetic:genetic",
                "heuristics.tasks.remde.parameters:GeneticParameters",
            ),
        },
        bounding_method="exact",
    ),
    "patterns": Problem(
        sense="max",
        instance="problems.patterns:Instance",
        plan="problems.patterns:Plan",
        checker="problems.patterns.checker:check",
        cost_units="problems.patterns.units:cost_units",
        generator="generators.patterns:generate",
        generator_options="generators.patterns:Options",
        model="models.patterns.user_model:build_model",
        summary="reports.patterns:plan_lines",
        bookings="problems.patterns.bookings",
        editor="problems.patterns.scenarios:Editor",
        reasons="problems.patterns.reasons",
        suspects=None,
        view="problems.patterns.view",
        workload="problems.patterns.workload:workload",
        sheets="formats.patterns.sheets",
        plan_sheets="formats.patterns.plan_sheets",
        instance_formats={},
        plan_format=None,
        methods={
            "auto": Method(
                "Compiled search on all cores, with the LP's bound, or the MIP's where it is small enough.",
                "matheuristics.patterns.auto:auto",
                "heuristics.patterns.parameters:SearchParameters",
            ),
            "exact": Method(
                "The MIP from a warm start, with linear pieces added as needed: the optimum, or a gap.",
                "matheuristics.patterns.exact:exact",
                "matheuristics.patterns.parameters:StartParameters",
            ),
            "heuristic": Method(
                "Compiled annealing over whole lines and skills. No LP or MIP, and so no bound.",
                "heuristics.patterns.workbench:heuristic",
                "heuristics.patterns.parameters:SearchParameters",
            ),
            "lns-mip": Method(
                "Adaptive large neighbourhood search, with the MIP as its repair.",
                "matheuristics.patterns.mip_search:lns_mip",
                "matheuristics.patterns.parameters:LnsParameters",
            ),
            "vns-mip": Method(
                "Variable neighbourhood search: growing shakes, each followed by a descent of MIP repairs.",
                "matheuristics.patterns.mip_search:vns_mip",
                "matheuristics.patterns.parameters:RepairParameters",
            ),
            "ersr-mip": Method(
                "The future work of Reid et al. (2019): their ER&SR, with the MIP to recreate. No bound.",
                "matheuristics.patterns.mip_search:ersr_mip",
                "matheuristics.patterns.parameters:ErsrMipParameters",
            ),
            "ersr-vns": Method(
                "Their configuration A: ER&SR with internal and sequential VNS. No bound.",
                "heuristics.patterns.reid.methods:configured",
                "heuristics.patterns.reid.parameters:HybridParameters",
            ),
            "ersr-internal": Method(
                "Their B: ER&SR, with VNS after each accepted roster. No bound.",
                "heuristics.patterns.reid.methods:configured",
                "heuristics.patterns.reid.parameters:InternalParameters",
            ),
            "ersr-sequential": Method(
                "Their C: ER&SR, and then VNS. No bound.",
                "heuristics.patterns.reid.methods:configured",
                "heuristics.patterns.reid.parameters:SequentialParameters",
            ),
            "ersr": Method(
                "Their D: evolutionary ruin and stochastic recreate alone. No bound.",
                "heuristics.patterns.reid.methods:configured",
                "heuristics.patterns.reid.parameters:ErsrParameters",
            ),
            "vns": Method(
                "Their E: VNS alone. No bound.",
                "heuristics.patterns.reid.methods:configured",
                "heuristics.patterns.reid.parameters:VnsParameters",
            ),
            "annealing": Method(
                "Their F: simulated annealing. No bound.",
                "heuristics.patterns.reid.methods:configured",
                "heuristics.patterns.reid.parameters:AnnealingParameters",
            ),
            "current": Method(
                "Their G: the current roster, with everybody on their first skill. No bound.",
                "heuristics.patterns.reid.methods:current",
                "problems.fields:Parameters",
            ),
        },
        bounding_method="exact",
    ),
}


def load(dotted_name: str) -> Any:
    return pkgutil.resolve_name(f"shiftroute.{dotted_name}")


def find_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS))
    return PROBLEMS[name]


def problem_of(instance: object) -> Problem:
    name = getattr(instance, "problem", None)
    if name not in PROBLEMS or not isinstance(instance, load(PROBLEMS[name].instance)):
        raise InputError(
            f"a {type(instance).__name__} is not an instance; get one from shiftroute.read(path)"
        )
    return PROBLEMS[name]


def find_method(problem: Problem, name: str) -> Method:
    if name not in problem.methods:
        raise InputError(unknown("method", name, problem.methods))
    return problem.methods[name]
