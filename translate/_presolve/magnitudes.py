"""Estimates how large each variable, row and objective is, from the model's own numbers.

It is dimensional analysis in logarithms. A product is as large as its factors make it, the terms of
a balance are about alike, and so are a term and the constant beside it. Starting values and bounds
have their say too. Every such relation moves with a change of units, and so does their best fit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evominlp.translate._jit.arrays import Flags, Indices, Vector, indices
from evominlp.translate._presolve.least_deviations import Relations, least_deviations
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays, subgraph
from evominlp.translate._symbolic.model import SymbolicModel, per_variable

# How far each kind of evidence is trusted. A bound is often a modeller's "large enough", and so is
# a big-M; the terms of an objective need not be alike at all.
_EXACT, _EQUALITY, _USUAL, _START, _FAINT = 8.0, 2.0, 1.0, 0.5, 0.02
_LAST_RESORT = 1e-5
_NOISE = 1e-13  # a starting value below this may be what an earlier solve has left of a zero
_NARROW = 1e3  # a variable that is this many times as large as its range varies around an origin
_FAR = 1e3  # and so may one that enters the model only beside a constant at least this large

_PRODUCTS = (Operation.MULTIPLY, Operation.GATE, Operation.DIVIDE)
_LIKE_OPERAND = (Operation.ABS, Operation.SIGNIFICANT, Operation.FLOOR, Operation.CEIL)
_EXTREMES = (Operation.MAX, Operation.MIN)
_TESTS = (Operation.LESS, Operation.LESS_EQUAL, Operation.EQUAL, Operation.SIGN)
_LOGARITHMS = (Operation.LOG, Operation.LOG10)


class Magnitudes(NamedTuple):
    origins: Vector  # per variable: what it varies around; mostly zero
    variables: Vector  # their distance from there
    rows: Vector  # the size of a usual term
    largest_terms: Vector  # per row
    objectives: Vector  # the size of the largest term, the constant apart


def estimate_magnitudes(model: SymbolicModel) -> Magnitudes:
    if "magnitudes" not in model.known:
        roots = indices([*model.variables, *model.objectives, *model.rows])
        graph, place = subgraph(model.graph.arrays(), roots)
        with np.errstate(all="ignore"):
            model.known["magnitudes"] = _Evidence(model, graph, place).fit()
    return Magnitudes(*map(np.copy, model.known["magnitudes"]))


class _Evidence:
    """The unknowns are the binary logarithms of the nodes' sizes. Variables are the first nodes."""

    def __init__(self, model: SymbolicModel, graph: GraphArrays, place: Indices) -> None:
        self._model, self._graph, self._count = model, graph, len(model.variables)
        self._rows, self._objectives = place[indices(model.rows)], place[indices(model.objectives)]
        self._owners = np.repeat(np.arange(len(graph.operations)), np.diff(graph.starts))
        self._in_sum = graph.operations[self._owners] == Operation.SUM
        self._integer = np.zeros(len(graph.operations), bool)
        self._integer[: self._count] = model.integer
        self._parts: list[np.ndarray] = []

    def fit(self) -> Magnitudes:
        graph, nodes, origins = self._graph, len(self._graph.operations), self._origins()
        shifts = np.append(origins, np.zeros(nodes - self._count))
        least, most = self._variables(origins)
        self._sums(shifts)
        self._other_operations(shifts)
        table = np.concatenate(self._parts, axis=1)
        table = table[:, np.isfinite(table).all(axis=0)]
        unknowns, coefficients = indices(table[:3].T), np.ascontiguousarray(table[3:6].T)
        relations = Relations(unknowns, coefficients, *np.ascontiguousarray(table[6:]))
        sizes = np.exp2(np.clip(least_deviations(relations, nodes), -500, 500))
        sizes[: self._count] = np.clip(sizes[: self._count], least, most)
        largest = np.where(graph.operations == Operation.SUM, 0.0, sizes)
        terms = np.abs(graph.weights) * sizes[graph.operands]
        np.fmax.at(largest, self._owners[self._in_sum], terms[self._in_sum])
        rows = self._rows
        return Magnitudes(
            origins, sizes[: self._count], sizes[rows], largest[rows], largest[self._objectives]
        )

    def _relate(
        self, weight: ArrayLike, size: ArrayLike, *terms: tuple[Indices, ArrayLike]
    ) -> None:
        """The product of the nodes, each to its power, is about this size. A zero says nothing."""
        part = np.zeros((8, len(terms[0][0])))
        for k, (nodes, power) in enumerate(terms):
            part[k], part[3 + k] = nodes, power
        part[6], part[7] = np.log2(np.abs(size)), weight
        self._parts.append(part)

    def _origins(self) -> Vector:
        model, graph, count = self._model, self._graph, self._count
        nearest = np.clip(0.0, model.lower, model.upper)
        alone = self._in_sum & (np.diff(graph.starts)[self._owners] == 1) & (graph.operands < count)
        alone &= ~np.isin(self._owners, self._objectives)
        beside = np.zeros(count)  # where a term such as x - 1e6 vanishes
        beside[graph.operands[alone]] = -graph.numbers[self._owners[alone]] / graph.weights[alone]
        free = (nearest != 0) | (np.isinf(model.lower) & np.isinf(model.upper))
        candidates = np.where(free, np.clip(np.nan_to_num(beside), model.lower, model.upper), 0.0)
        offset = self._in_sum & (
            (graph.numbers[self._owners] != 0) | np.isin(self._owners, self._rows)
        )
        offset |= self._in_sum & np.isin(self._owners, self._objectives)
        bare = np.isin(np.arange(count), graph.operands[~offset])
        origins = np.where(~bare & (np.abs(candidates) >= _FAR), candidates, 0.0)
        origins = np.where(
            np.abs(nearest) > _NARROW * (model.upper - model.lower), nearest, origins
        )
        return np.where(model.integer, np.rint(origins), origins) * (model.lower < model.upper)

    def _variables(self, origins: Vector) -> tuple[Vector, Vector]:
        """Returns the least and the greatest size that the bounds allow."""
        model, columns = self._model, np.arange(self._count)
        lower, upper = model.lower - origins, model.upper - origins
        least, most = np.abs(np.clip(0.0, lower, upper)), np.maximum(np.abs(lower), np.abs(upper))
        least, most = np.maximum(least, model.integer), np.where(most > 0, most, 1.0)
        start = np.abs(per_variable(model, model.starts) - origins)
        given = np.where(origins == 0, per_variable(model, model.sizes), np.nan)
        self._relate(_EXACT, given, (columns, 1))
        self._relate(
            np.where(start < _NOISE, _FAINT, _START), np.minimum(start, most), (columns, 1)
        )
        # Two bounds of one sign say more, the nearer they are to each other.
        decades = np.log10(most / least)
        trust = np.where(least > 0, _FAINT + _EXACT / (1 + decades) ** 3, _FAINT)
        self._relate(trust, np.where(least > 0, np.sqrt(least * most), most), (columns, 1))
        # A small bound on one side is usually a way of writing "positive".
        trust = np.where(least < 1, _LAST_RESORT, _FAINT)
        self._relate(trust, np.where(np.isinf(most), least, 0.0), (columns, 1))
        return least, most

    def _sums(self, shifts: Vector) -> None:
        model, graph, rows, nodes = self._model, self._graph, self._rows, len(shifts)
        used = self._in_sum & (graph.weights != 0)
        owners, operands, weights = self._owners[used], graph.operands[used], graph.weights[used]
        moved = weights * shifts[operands]
        constants = np.where(graph.operations == Operation.SUM, graph.numbers, shifts)
        rounding = _NOISE * (np.abs(constants) + np.bincount(owners, np.abs(moved), nodes))
        constants += np.bincount(owners, moved, nodes)
        limits = np.abs(np.array([model.row_lower, model.row_upper]) - constants[rows])
        limits = np.where(np.isfinite(limits), limits, 0.0).max(axis=0, initial=0.0)
        constants[: self._count] = constants[self._objectives] = 0.0
        constants[rows] = limits
        constants[np.abs(constants) <= rounding] = 0.0

        trust = np.full(nodes, _USUAL)
        equality = model.row_lower == model.row_upper
        switched = np.bincount(owners, self._integer[operands], nodes) > 0
        trust[self._objectives] = _FAINT
        trust[rows] = np.where(equality, _EQUALITY, np.where(switched[rows], _FAINT, _USUAL))
        terms = np.bincount(owners, minlength=nodes) + (constants != 0)
        trust /= np.maximum(terms - 1, 1)
        self._relate(
            np.where(terms == 1, _EXACT, trust)[owners], weights, (owners, 1), (operands, -1)
        )
        self._relate(trust, constants, (np.arange(nodes), 1))

    def _other_operations(self, shifts: Vector) -> None:
        graph, operations = self._graph, self._graph.operations
        operands = np.append(graph.operands, 0)  # for the nodes that have none
        a, b = operands[graph.starts[:-1]], operands[graph.starts[1:] - 1]
        constant = operations == Operation.CONSTANT
        # An operand whose size is known: a constant, or a variable far from zero.
        known = np.where(constant, graph.numbers, np.where(shifts != 0, shifts, np.nan))

        def relate(
            chosen: Flags, weight: float, own: float, first: ArrayLike, last: ArrayLike
        ) -> None:
            """The node and its operands, each to its power, make about 1."""
            if not len(nodes := np.flatnonzero(chosen)):
                return
            terms, size = [(nodes, own)], np.ones(len(nodes))
            for operand, power in (a[nodes], first), (b[nodes], last):
                power = np.broadcast_to(power, len(chosen))[nodes]
                unknown = np.isnan(known[operand])
                size /= np.where(unknown, 1.0, np.abs(known[operand])) ** power
                terms.append((operand, power * unknown))
            self._relate(weight, size, *terms)

        def among(*kinds: Operation) -> Flags:
            table = np.zeros(len(Operation), bool)
            table[list(kinds)] = True
            return table[operations]

        fixed_power = among(Operation.POWER) & constant[b]
        power = np.where(fixed_power, graph.numbers[b], np.where(among(Operation.SQRT), 0.5, 1.0))
        exact = fixed_power | among(*_PRODUCTS, *_LIKE_OPERAND, Operation.SQRT)
        last = among(Operation.MULTIPLY, Operation.GATE) - 1.0 * among(Operation.DIVIDE)
        relate(exact, _EXACT, 1, -power, -last)
        relate(among(*_EXTREMES), _USUAL, 1, -1, 0)
        relate(among(*_EXTREMES), _USUAL, 1, 0, -1)
        relate(among(*_TESTS) & (a != b), _USUAL, 0, 1, -1)
        # Any other function takes a number without dimension, and gives one. A logarithm's argument
        # and an exponential's value are far from 1 as often as not.
        functions = (operations > Operation.SUM) & ~exact & ~among(*_EXTREMES, Operation.CALL)
        steep = among(Operation.EXP, Operation.POWER, Operation.SINH, Operation.COSH)
        relate(functions & ~steep, _USUAL, 1, 0, 0)
        relate(functions & steep, _FAINT, 1, 0, 0)
        relate(functions & ~among(*_LOGARITHMS, *_TESTS), _USUAL, 0, 0, 1)
        relate(among(*_LOGARITHMS), _FAINT, 0, 0, 1)
