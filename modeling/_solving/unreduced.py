"""The model as it was read, lowered once more: where an answer is repaired and verified."""

import contextlib
import functools
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from evominlp import metaheur
from evominlp._solving.searching import halting_callbacks
from evominlp.metaheur import Monitor, Site, first_order_test
from evominlp.translate import (
    CONSTANT,
    GUARDING_STEPS,
    Flags,
    Formulation,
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
    sign: float  # -1 where the user maximises


class Unreduced:
    def __init__(self, formulation: Formulation, site: Site | None = None) -> None:
        """`site` is one that was made for the same structure, whose programs are used again."""
        self.formulation, self.model = formulation, formulation.symbolic
        self.has_objective = self.model.graph.operations[self.model.objectives[0]] is not CONSTANT
        self.has_black_box = bool(self.model.graph.callbacks)
        self.presolved: Presolved | None = None  # whose tighter bounds may show a hidden origin
        self._site = site and site.within(self.model.lower, self.model.upper)

    @property
    def is_lowered(self) -> bool:
        return self._site is not None

    @property
    def site(self) -> Site:
        if self._site is None:
            with paused_collection():
                guarded = Presolved(self.model, GUARDING_STEPS).model
                problem = lower(guarded, hessian=self.has_objective and not self.has_black_box)
            origins, sizes, *_ = estimate_magnitudes(self.model)
            if self.presolved:
                units = self.presolved.units
                found = (units.origins != 0) & (origins == 0)
                origins[found], sizes[found] = units.origins[found], units.sizes[found]
            self._site = Site(problem, origins, sizes)
        return self._site

    @contextlib.contextmanager
    def until(self, deadline: float, clock: Monitor | None = None) -> Iterator[Site]:
        """`deadline` is on `time.perf_counter`. A `clock` that is given halts the kernels too."""
        site = self.site
        site.deadline, site.halt = deadline, clock.halt if clock else np.zeros(1, bool)
        watching = clock.watching() if clock else contextlib.nullcontext()
        clock = clock or Monitor(deadline - time.perf_counter())
        with np.errstate(all="ignore"), watching, halting_callbacks(site.problem, clock):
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
            float(sign),
        )
