"""Brief searches of changed copies of the translated model. The user's own is only read."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evominlp._options import Options
from evominlp._solving.searching import search_settings
from evominlp.metaheur import Monitor, Site, project, search_alone
from evominlp.translate import (
    Presolved,
    SymbolicModel,
    Vector,
    estimate_magnitudes,
    lower,
    paused_collection,
)


class Elastic(NamedTuple):
    node: int
    lower: float
    upper: float
    price: float


class Trials:
    def __init__(self, options: Options, seconds: float, evaluations: int) -> None:
        """`seconds` are for all of them, and `evaluations` for each."""
        self.tolerance, self._clock = options["feasibility_tolerance"], Monitor(seconds)
        chosen = {"seed": options["seed"], "feasibility_tolerance": self.tolerance}
        self._settings, self._evaluations = search_settings(Options(chosen)), evaluations

    @property
    def late(self) -> bool:
        return self._clock.remaining() <= 0

    def solve(self, model: SymbolicModel, start: Vector, share: float = 1.0) -> Vector | None:
        """A feasible point, if one is found with this share of the evaluations."""
        start = np.clip(start, model.lower, model.upper)
        known = zip(model.variables, start.tolist(), strict=True)
        model = dataclasses.replace(
            model, starts={n: value for n, value in known if value == value}
        )
        with paused_collection():
            presolved = Presolved(model)
            problem = lower(presolved.model)
        budget = max(int(share * self._evaluations), 200)
        settings = dataclasses.replace(self._settings, max_evaluations=budget)
        clock = Monitor(max(self._clock.remaining() / 2, 0.0))
        best = search_alone(problem, settings, clock, presolved.reduce(start)).solutions[0]
        return presolved.restore(best.x) if best.violation <= self.tolerance else None


def site_of(model: SymbolicModel) -> Site:
    origins, sizes, *_ = estimate_magnitudes(model)
    return Site(lower(model, hessian=False), origins, sizes)


def repaired(model: SymbolicModel, x: Vector) -> Vector:
    with np.errstate(all="ignore"):
        return project(site_of(model), x).x


def stretched(model: SymbolicModel, elastics: Sequence[Elastic]) -> SymbolicModel:
    """With further rows that may be missed, and the least priced miss as the objective."""
    graph, slacks, rows, costs = model.graph, list[int](), [], []
    for node, low, high, price in elastics:
        signs = [sign for sign, end in ((1.0, low), (-1.0, high)) if np.isfinite(end)]
        own = [graph.variable() for _ in signs]
        rows.append(graph.flat_sum([(1.0, node), *zip(signs, own, strict=True)]))
        costs += [(price, slack) for slack in own]
        slacks += own
    return dataclasses.replace(
        model,
        variables=model.variables + slacks,
        lower=np.append(model.lower, np.zeros(len(slacks))),
        upper=np.append(model.upper, np.full(len(slacks), np.inf)),
        integer=np.append(model.integer, np.zeros(len(slacks), bool)),
        objectives=[graph.sum(costs)],
        rows=model.rows + rows,
        row_lower=np.append(model.row_lower, [each.lower for each in elastics]),
        row_upper=np.append(model.row_upper, [each.upper for each in elastics]),
    )


def padded(x: Vector, model: SymbolicModel) -> Vector:
    return np.append(x, np.full(len(model.variables) - len(x), np.nan))
