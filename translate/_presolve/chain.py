"""Runs the reductions in turn, and carries points between the two models."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from evominlp.translate._deadline import check_deadline
from evominlp.translate._jit.arrays import Vector, indices
from evominlp.translate._presolve.defined_variables import remove_aliases, remove_free_results
from evominlp.translate._presolve.domains import add_domain_rows, guard_cancellation
from evominlp.translate._presolve.encoding import number_choices, remove_links
from evominlp.translate._presolve.fixed_charges import switch_fixed_charges
from evominlp.translate._presolve.kinks import open_kinks
from evominlp.translate._presolve.linear_parts import flatten_rows
from evominlp.translate._presolve.reduction import Reduction, Units
from evominlp.translate._presolve.scaling import rescale, rescale_again
from evominlp.translate._presolve.tightening import (
    remove_fixed_variables,
    remove_redundant_rows,
    tighten_bounds,
)
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._symbolic.graph import Node
from evominlp.translate._symbolic.model import SymbolicModel

Step = Callable[[SymbolicModel], Reduction]

STEPS: Sequence[Step] = (
    guard_cancellation,
    rescale,
    flatten_rows,
    remove_free_results,
    tighten_bounds,
    remove_fixed_variables,
    remove_aliases,
    flatten_rows,
    remove_aliases,
    tighten_bounds,
    remove_fixed_variables,
    flatten_rows,
    remove_redundant_rows,
    add_domain_rows,
    rescale_again,  # the bounds are now tighter, and the objective may have gained a constant
    flatten_rows,
    # These add variables, whose starting values must not be rescaled afterwards.
    switch_fixed_charges,
    open_kinks,
)
# Every variable and row stays as it is. The gap is narrower than the search's, to hold its points.
GUARDING_STEPS: Sequence[Step] = (partial(guard_cancellation, gap=1e-10),)
# For a model whose rows hold it at a singularity: these leave every row its tolerance.
CAUTIOUS_STEPS: Sequence[Step] = (*GUARDING_STEPS, add_domain_rows)
# No presolve: the user's rows stay as written, and a discrete variable is one integer.
ENCODING_STEPS: Sequence[Step] = (remove_links, number_choices)


class Presolved:
    """A reduced model, with the way there and the way back. No steps leave the model as it is."""

    def __init__(self, original: SymbolicModel, steps: Sequence[Step] = STEPS) -> None:
        self.model, restored = original, original.variables
        columns = {node: column for column, node in enumerate(original.variables)}
        # Of the original variables, and of the objectives.
        self.units, self.objective_units = (
            Units(np.zeros(len(part)), np.ones(len(part)))
            for part in (restored, original.objectives)
        )
        added: dict[Node, Node] = {}
        with np.errstate(all="ignore"):
            for step in steps:
                check_deadline()
                self.model, definitions, units, additions = step(self.model)
                added |= additions or {}
                if definitions:
                    restored = original.graph.substitute(restored, definitions)
                if units:
                    _compose(self.units, [columns[node] for node in self.model.variables], units[0])
                    _compose(self.objective_units, slice(None), units[1])
        self._original = original
        self._restore = Evaluator(original.graph.program(self.model.variables, restored))
        # Per variable, its column in the original model; -1 for one that a step has added.
        self.kept = indices([columns.get(node, -1) for node in self.model.variables])
        values = [added.get(node, node) for node in self.model.variables]
        self._complete = added and Evaluator(original.graph.program(self.model.variables, values))

    def reduce(self, x: Vector) -> Vector:
        """A point of the original model as one of the reduced."""
        x = np.append((x - self.units.origins) / self.units.sizes, np.nan)[self.kept]
        return self._complete.point(x) if self._complete else x

    def restore(self, x: Vector) -> Vector:
        return np.clip(self._restore.point(x), self._original.lower, self._original.upper)


def _compose(units: Units, places: list[int] | slice, further: Units) -> None:
    units.origins[places] += units.sizes[places] * further.origins
    units.sizes[places] *= further.sizes
