"""What a search sees of a model: arrays and programs alone."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector, indices
from evominlp.translate._runtime.callbacks import Callbacks
from evominlp.translate._runtime.network import Bounds, Network
from evominlp.translate._runtime.program import Program
from evominlp.translate._runtime.schedule import GraphArrays


class Space(NamedTuple):
    """One entry per variable in each."""

    lower: Vector  # infinite where there is no bound
    upper: Vector
    integer: Flags
    box_lower: Vector  # finite: guides sampling, and never restricts the answer
    box_upper: Vector


class Sparsity(NamedTuple):
    """Compressed rows, with the columns of each in rising order."""

    starts: Indices
    columns: Indices


def row_of(sparsity: Sparsity) -> Indices:
    """The row of each entry."""
    return np.repeat(np.arange(len(sparsity.starts) - 1), np.diff(sparsity.starts))


def compress(rows: Indices, columns: Indices, count: int) -> Sparsity:
    """For entries that are in order already."""
    return Sparsity(indices(np.append(0, np.cumsum(np.bincount(rows, minlength=count)))), columns)


class Rows(NamedTuple):
    """The outputs of a program: first the objectives, to be minimised, then the constraints.

    A constraint's output is its residual in the user's units, which must be zero for an equality
    and at most zero otherwise. A ranged constraint is two rows.
    """

    objectives: int
    equality: Flags  # one per output, False for the objectives
    jacobian: Sparsity  # one row per output


OPERAND, VALUE = -1, -2  # kinds of a recipe's step, beside the operations


class Recipes(NamedTuple):
    """sympy's derivatives of the operations, in postfix form. The one of an operation by its
    operand is at twice the operation plus the position; it is empty where the slope is zero."""

    starts: Indices
    kinds: Indices
    numbers: Vector  # an operand's position, a constant's value, or how many operands there are


class Source(NamedTuple):
    """What a problem is assembled from, so that a search can derive smaller ones."""

    graph: GraphArrays  # its first nodes are the variables
    outputs: Indices
    recipes: Recipes


class Labels(NamedTuple):
    """What the variables belong to, in the user's terms. Each array has an entry per label."""

    variables: Indices
    axes: Indices  # an index set, such as the sites or the periods; or the disjunctions
    positions: Indices  # in the order of that set


@dataclass(frozen=True)
class Problem:
    space: Space
    rows: Rows
    values: Program  # x -> outputs
    first_order: Program  # x -> outputs, Jacobian entries
    # x, a multiplier per output -> outputs, Jacobian entries, entries of the weighted Hessian
    second_order: Program
    hessian: Sparsity  # its lower triangle; empty where it was not asked for or is too large
    has_hessian: bool
    constant_entries: Flags  # per Jacobian entry: is it the same at every point?
    callbacks: Callbacks | None
    network: Network  # for propagation after rounding
    node_bounds: Bounds
    source: Source
    labels: Labels | None = None

    @property
    def variables(self) -> int:
        return len(self.space.lower)

    @property
    def outputs(self) -> int:
        return len(self.rows.equality)

    @property
    def is_bilinear(self) -> bool:
        """Whether it is nonlinear, but linear in each variable on its own."""
        columns = self.hessian.columns
        return len(columns) > 0 and bool((row_of(self.hessian) != columns).all())

    def halt_callbacks_on(self, halt: Flags) -> None:
        """From now on, the model's Python functions are not called while this flag is set."""
        if self.callbacks:
            self.callbacks.halt = halt

    def __setstate__(self, state: dict[str, Any]) -> None:
        # In another process the model's Python functions are behind another address.
        if (callbacks := state["callbacks"]) is not None:
            for name in ("values", "first_order", "second_order"):
                state[name] = state[name]._replace(callback=callbacks.address)
        self.__dict__.update(state)
