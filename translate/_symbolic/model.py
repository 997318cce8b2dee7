"""An optimisation model over an expression graph, with nothing of Pyomo left in it."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Vector, vector
from evominlp.translate._symbolic.graph import Graph, Node, Term


class Link(NamedTuple):
    """A row, none of the user's, which holds that variable = origin + terms."""

    row: Node
    variable: Node
    origin: float
    terms: list[Term]


class Choice(NamedTuple):
    """A row, none of the user's, which holds that exactly one of some binaries is 1."""

    row: Node
    options: list[Node]


@dataclass(frozen=True)
class SymbolicModel:
    """Minimise the objectives, with each variable and each row between its bounds."""

    graph: Graph
    variables: list[Node]
    lower: Vector  # whole numbers for an integer variable; infinite where there is no bound
    upper: Vector
    integer: Flags
    objectives: list[Node]  # at least one: the constant zero if the user gave none
    rows: list[Node]
    row_lower: Vector
    row_upper: Vector
    # What the user has said of some variables: a value to start from, and a usual size.
    starts: dict[Node, float] = field(default_factory=dict)
    sizes: dict[Node, float] = field(default_factory=dict)
    reaches: dict[Node, float] = field(default_factory=dict)  # how far from 0 to sample, at least
    # These name rows as they were read, so only the first reductions of a chain can use them.
    links: tuple[Link, ...] = ()
    choices: tuple[Choice, ...] = ()
    # What has been worked out about it. A changed copy starts without.
    known: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)


def per_variable(model: SymbolicModel, known: dict[Node, float]) -> Vector:
    """NaN for those that it does not hold."""
    if not known:
        return np.full(len(model.variables), math.nan)
    return vector([known.get(node, math.nan) for node in model.variables])
