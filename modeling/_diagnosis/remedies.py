"""Finds the limits that may be to blame, and for each the least change that would do."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evominlp._checking import assigned
from evominlp._diagnosis.limits import Limit, limits_of, without
from evominlp._diagnosis.trials import Elastic, Trials, padded, repaired, site_of, stretched
from evominlp._solving.points import Point, check
from evominlp.metaheur import first_order_test
from evominlp.translate import (
    Evaluator,
    Formulation,
    SymbolicModel,
    Vector,
    estimate_magnitudes,
    residual_rows,
)

_BALANCE = 10.0  # how much dearer it is to miss an equality
_NOISE = 1e-7  # of a row's size, or of the largest price
_ROOM = 1e-6  # on top of the least change, so that the objective has something to work in


class Remedy(NamedTuple):
    """One change that makes the model feasible, as a point checked on the model has shown."""

    name: str
    kind: str  # "inequality", "equality", "lower bound", "upper bound" or "fixed value"
    amount: float  # by how much it has to give, in the model's own units
    direction: str  # "raise" or "lower"
    objective: float | None  # the best that was found with that change
    variables: dict[str, float]

    def in_words(self) -> str:
        what = "limit" if self.kind in ("inequality", "equality") else self.kind
        return f"{self.direction} the {what} of '{self.name}' by {self.amount:.6g}"


class Blame:
    def __init__(self, formulation: Formulation, trials: Trials) -> None:
        self._formulation, self._model, self._trials = formulation, formulation.symbolic, trials
        self.limits, self._x = limits_of(formulation), formulation.start
        magnitudes = estimate_magnitudes(self._model)
        self._row_sizes, self._sizes = magnitudes.rows, magnitudes.variables

    def suspects(self) -> list[Limit]:
        """Those that are missed, or that have a price, where the rows are missed least."""
        model, soft = self._model, [limit for limit in self.limits if limit.rows]
        owners = [limit for limit in soft for _ in limit.rows]
        elastics = [
            each._replace(price=each.price * limit.family * (_BALANCE if limit.is_balance else 1))
            for limit in soft
            for each in self._elastics(limit)
        ]
        rigid = without(model, soft)
        elastic = stretched(rigid, elastics)
        if (x := self._trials.solve(elastic, padded(self._x, elastic))) is None:
            return sorted(self.limits, key=lambda limit: (limit.is_balance, limit.family))
        self._x, site = x[: len(model.variables)], site_of(elastic)
        with np.errstate(all="ignore"):
            found = first_order_test(site, x).multipliers
        misses = self._misses(elastics, self._x)
        prices = np.zeros(len(elastic.rows))
        if found:
            np.add.at(prices, [row for row, _, _ in residual_rows(elastic)], np.abs(found.rows))
        scores: dict[int, tuple[bool, float]] = {}
        for limit, each, miss, price in zip(
            owners, elastics, misses, prices[len(rigid.rows) :], strict=True
        ):
            size = self._row_sizes[limit.rows[0]]
            missed = abs(miss) > min(_NOISE * size, self._trials.tolerance)
            if missed or price > _NOISE * each.price / limit.family:
                scores[id(limit)] = missed, price * size
        for limit in (each for each in self.limits if found and not each.rows):
            assert found is not None
            push = found.bounds[limit.column] * self._sizes[limit.column]
            push = {"lower bound": push, "upper bound": -push}.get(limit.kind, abs(push))
            end = (model.lower if limit.kind == "lower bound" else model.upper)[limit.column]
            if push > _NOISE or (model.integer[limit.column] and x[limit.column] == end):
                scores[id(limit)] = False, push

        def rank(limit: Limit) -> tuple[bool, bool, int, float]:
            missed, price = scores[id(limit)]
            balance = limit.is_balance and not (missed and limit.family == 1)
            return balance, not missed, limit.family, -price

        return sorted((limit for limit in self.limits if id(limit) in scores), key=rank)

    def remedies(self, suspects: list[Limit], optimising: bool = True) -> Iterator[Remedy]:
        for limit in suspects:
            if self._trials.late:
                return
            if remedy := self._remedy(limit, optimising):
                yield remedy

    def _remedy(self, limit: Limit, optimising: bool) -> Remedy | None:
        freed, elastics = without(self._model, [limit]), self._elastics(limit)
        least = stretched(freed, elastics)
        if (x := self._trials.solve(least, padded(self._x, least), 0.5)) is None:
            return None
        points = [repaired(freed, x[: len(freed.variables)])]
        if optimising and self._formulation.objectives and not self._trials.late:
            eased = self._eased(freed, elastics, points[0])
            if (better := self._trials.solve(eased, points[0], 0.5)) is not None:
                points.insert(0, repaired(eased, better))
        for x in points:
            if point := self._verified(limit, x):
                miss = max(self._misses(elastics, x), key=abs)
                amount = point.violation if limit.rows else abs(miss)
                variables = {variable.name: value for variable, value in point.pairs}
                direction = "raise" if miss > 0 else "lower"
                return Remedy(limit.name, limit.kind, amount, direction, point.objective, variables)
        return None

    def _verified(self, limit: Limit, x: Vector) -> Point | None:
        """On the user's own model, where nothing but that limit may be missed."""
        moved = [(limit.component, float(x[limit.column]))] * (limit.kind == "fixed value")
        with assigned(moved):
            point = check(self._formulation, x, self._trials.tolerance)
        others = [each for each in point.excesses if each.component is not limit.component]
        return (
            point
            if not others and point.violation < np.inf and (moved or point.violation)
            else None
        )

    def _elastics(self, limit: Limit) -> list[Elastic]:
        model, j = self._model, limit.column
        if limit.rows:
            ends = ((i, float(model.row_lower[i]), float(model.row_upper[i])) for i in limit.rows)
            return [Elastic(model.rows[i], a, b, 1 / float(self._row_sizes[i])) for i, a, b in ends]
        low = -np.inf if limit.kind == "upper bound" else float(model.lower[j])
        high = np.inf if limit.kind == "lower bound" else float(model.upper[j])
        return [Elastic(model.variables[j], low, high, 1 / float(self._sizes[j]))]

    def _misses(self, elastics: list[Elastic], x: Vector) -> list[float]:
        """Positive above the upper limit, and negative below the lower one."""
        program = self._model.graph.program(self._model.variables, [e.node for e in elastics])
        values = Evaluator(program).point(x).tolist()
        return [v - min(max(v, e.lower), e.upper) for v, e in zip(values, elastics, strict=True)]

    def _eased(self, freed: SymbolicModel, elastics: list[Elastic], x: Vector) -> SymbolicModel:
        misses = (1 + _ROOM) * np.array(self._misses(elastics, x))
        low, high = np.array([(each.lower, each.upper) for each in elastics]).T
        return dataclasses.replace(
            freed,
            rows=freed.rows + [each.node for each in elastics],
            row_lower=np.append(freed.row_lower, low + np.minimum(misses, 0)),
            row_upper=np.append(freed.row_upper, high + np.maximum(misses, 0)),
        )
