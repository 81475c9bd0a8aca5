"""The settings of the paper's methods."""

from typing import Annotated, Literal

from pydantic import Field

from shiftroute.problems.schema.fields import AnyCase, Parameters

Order = Literal[
    "random",
    "priority-desc",
    "priority-asc",
    "precedence-asc",
    "precedence-desc",
    "pri-over-req",
    "pri-over-max-req",
    "pri-over-avg-req",
]


class InsertionParameters(Parameters):
    delay: bool = True
    """Whether an insertion may put off scheduled tasks, inside their windows. Otherwise they never move."""


class RvnsParameters(InsertionParameters):
    order: Annotated[Order, AnyCase] = "pri-over-req"
    """The task order."""
    chain: Annotated[int, Field(ge=1, le=16)] = 4
    """The chain of resource selectors."""


class RandomParameters(InsertionParameters):
    give_up_after: Annotated[int, Field(ge=1, le=10**6)] = 200
    """Low-level heuristics in a row that gain nothing, after which a pass ends."""


class LearningParameters(InsertionParameters):
    tried: Annotated[int, Field(ge=1, le=72)] = 12
    """How many of the 72 low-level heuristics a step tries."""
    exploration: Annotated[float, Field(ge=0, le=1)] = 0.1
    """The share of them that are drawn evenly, whatever has been learnt."""


class GeneticParameters(Parameters):
    population: Annotated[int, Field(ge=2, le=10_000)] = 50
    """How many task orders a generation has."""
    mutation: Annotated[float, Field(ge=0, le=1)] = 0.01
    """The chance that each task of a child changes places with another."""
    crossover: Annotated[float, Field(ge=0, le=1)] = 0.25
    """The chance that a child has two parents."""
    generations: Annotated[int, Field(ge=1, le=10**9)] = 100
    """Generations after which the population is drawn afresh."""
