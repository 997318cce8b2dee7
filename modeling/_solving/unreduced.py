"""The model as it was read, lowered once more: where an answer is repaired and verified."""

import contextlib
import functools
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from evominlp import metaheur
from evominlp._solving.preparing import Prepared
from evominlp._solving.searching import halting_callbacks
from evominlp.metaheur import Monitor, Site, first_order_test
from evominlp.translate import (
    CONSTANT,
    GUARDING_STEPS,
    Flags,
    Presolved,
    Vector,
    estimate_magnitudes,
    lower,
    paused_collection,
    residual_rows,
)


class Multipliers(NamedTuple):
    """Each is d(objective) / d(bound), which is Pyomo's sign for minimising and maximising."""

    duals: list[tuple[Any, float]]  # (constraint, dual)
    reduced_costs: list[tuple[Any, float]]  # (variable, reduced cost)


class Unreduced:
    def __init__(self, prepared: Prepared) -> None:
        self.formulation, self._units = prepared.formulation, prepared.presolved.units
        self.model = self.formulation.symbolic
        self.has_objective = self.model.graph.operations[self.model.objectives[0]] is not CONSTANT
        self.has_black_box = bool(self.model.graph.functions)

    @functools.cached_property
    def site(self) -> Site:
        with paused_collection():
            guarded = Presolved(self.model, GUARDING_STEPS).model
            problem = lower(guarded, hessian=self.has_objective and not self.has_black_box)
        magnitudes = estimate_magnitudes(self.model)
        # Presolve has seen tighter bounds, and so may know of an origin that the model hides.
        found = (self._units.origins != 0) & (magnitudes.origins == 0)
        origins = np.where(found, self._units.origins, magnitudes.origins)
        return Site(problem, origins, np.where(found, self._units.sizes, magnitudes.variables))

    @contextlib.contextmanager
    def until(self, deadline: float) -> Iterator[Site]:
        """`deadline` is on `time.perf_counter`."""
        site = self.site
        site.deadline, clock = deadline, Monitor(deadline - time.perf_counter())
        with np.errstate(all="ignore"), halting_callbacks(site.problem, clock):
            yield site

    @functools.cached_property
    def sources(self) -> list[Any]:
        """Per output, the component that it came from."""
        rows = [self.formulation.constraints[row] for row, _, _ in residual_rows(self.model)]
        return [None] * len(self.model.objectives) + rows

    @functools.cached_property
    def users_own_outputs(self) -> Flags:
        """Those that no auxiliary column enters."""
        return ~self.site.entered_by(self.formulation.auxiliary)

    def multipliers_at(self, x: Vector) -> Multipliers | None:
        """None unless x meets the first-order conditions."""
        if not self.has_objective:
            return self.for_user(None)
        with self.until(np.inf) as site:
            holds, found, _ = first_order_test(site, x)
        return self.for_user(found) if holds else None

    def for_user(self, found: "metaheur.Multipliers | None") -> Multipliers:
        """Without an objective there are none to find, and all are zero."""
        formulation, sign = self.formulation, self.formulation.signs[0]
        duals, costs = np.zeros(len(self.model.rows)), np.zeros(len(self.model.variables))
        if found is not None:
            for (row, side, _), multiplier in zip(
                residual_rows(self.model), found.rows, strict=True
            ):
                duals[row] -= side * multiplier
            costs = found.bounds
        rows = zip(formulation.constraints, (sign * duals + 0.0).tolist(), strict=True)
        columns = zip(formulation.variables, (sign * costs + 0.0).tolist(), strict=True)
        return Multipliers(
            [pair for pair, plain in zip(rows, formulation.plain_rows, strict=True) if plain],
            [
                pair
                for pair, auxiliary in zip(columns, formulation.auxiliary, strict=True)
                if not auxiliary and pair[0].is_numeric_type()
            ],
        )
