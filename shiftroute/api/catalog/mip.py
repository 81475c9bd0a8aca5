from shiftroute.api.catalog.problem import Method, Problem
from shiftroute.formats.mip import lp, mps, solutions
from shiftroute.matheuristics.general.methods import exact, lns_mip, vns_mip
from shiftroute.matheuristics.general.parameters import ModelParameters
from shiftroute.matheuristics.general.search import precompile_kernels
from shiftroute.models.general.user_model import build_model
from shiftroute.problems.mip.checker import check, cost_units
from shiftroute.problems.mip.instance import Instance, Plan
from shiftroute.problems.schema.fields import Parameters
from shiftroute.reports.mip import plan_lines

PROBLEM = Problem[Instance, Plan](
    sense=None,
    instance=Instance,
    plan=Plan,
    checker=check,
    cost_units=cost_units,
    model=build_model,
    summary=plan_lines,
    instance_formats={"mps": mps, "lp": lp},
    plan_format=solutions,
    mends_starts=True,
    kernels=(precompile_kernels,),
    methods={
        "auto": Method("The same as lns-mip.", lns_mip, ModelParameters),
        "exact": Method("The solver alone: proves the optimum, or reports a gap.", exact, Parameters),
        "lns-mip": Method(
            "Adaptive large neighbourhood search by sub-MIPs, with the whole MIP beside it for the bound.",
            lns_mip,
            ModelParameters,
        ),
        "vns-mip": Method(
            "Variable neighbourhood search by sub-MIPs, with the whole MIP beside it for the bound.",
            vns_mip,
            ModelParameters,
        ),
    },
)
