"""The settings of the paper's VNS."""

from typing import Annotated, Literal

from shiftroute.problems.schema.fields import AnyCase, Parameters


class VnsParameters(Parameters):
    initial: Annotated[Literal["greedy", "flat-costs"], AnyCase] = "greedy"
    """The construction that the search starts from."""
    acceptance: Annotated[Literal["no-worse", "always"], AnyCase] = "no-worse"
    """Which local optima the next shake starts from."""
