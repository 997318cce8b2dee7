"""Puts a lifted problem and its planes into HiGHS."""

from typing import Any

import numpy as np

from evominlp.metaheur._local.tangents import Planes
from evominlp.translate._jit.arrays import Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._runtime.problem import compress
from evominlp.translate._structure.lifting import Lifted, stacked
from evominlp.translate._structure.terms import Terms

_FLATTEST = 1e-6  # a row size that HiGHS can still work with
_ELASTIC_COST = 100.0  # for a nonconvex row's miss, with rows and objective scaled to 1


def load_program(solver: Any, lifted: Lifted, planes: Planes, box: Bounds, sizes: Vector) -> None:
    """`box` and `sizes` are the variables', which are its first columns."""
    count, (cuts, tangents, _) = len(sizes), planes
    terms = stacked([lifted.terms, cuts, tangents])
    terms = terms.part(np.isfinite(terms.weights) & (terms.weights != 0))
    kinds = np.repeat([False, True], [len(cuts.offsets), len(tangents.offsets)])
    equality = np.append(lifted.equality, kinds)[1:]
    lower, upper = map(np.append, box, (side[count:] for side in lifted.bounds))
    # A tangent may leave the range of its term, and a row that holds one may then be missed.
    loose = np.zeros(len(lower), bool)
    loose[tangents.nodes[tangents.nodes >= count]] = True
    lower[loose], upper[loose] = -np.inf, np.inf
    soft = np.flatnonzero(terms.by_row(loose[terms.nodes])[1 : len(lifted.equality)])
    sizes = np.append(sizes, np.ones(len(lower) - count))
    sizes[loose] = _largest_terms(tangents.part(tangents.nodes < count), sizes)
    objective_size, row_sizes = np.split(np.maximum(_largest_terms(terms, sizes), _FLATTEST), [1])

    starts, columns = compress(terms.rows, terms.nodes, len(terms.offsets))
    first, limits = starts[1], np.where(np.isfinite(terms.offsets), -terms.offsets, np.inf)[1:]
    cost = np.bincount(columns[:first], terms.weights[:first], len(lower))
    solver.addCols(len(lower), cost / objective_size, lower, upper, 0, [], [], [])
    floors = np.where(equality & np.isfinite(limits), limits, -np.inf)
    entries = starts[1:-1] - first, columns[first:], terms.weights[first:]
    solver.addRows(len(limits), floors, limits, len(columns) - first, *entries)
    for sign, rows in (-1.0, soft), (1.0, soft[equality[soft]]):
        ones, costs = np.ones(len(rows)), _ELASTIC_COST / row_sizes[rows]
        entries = np.arange(len(rows)), rows, sign * ones
        solver.addCols(len(rows), costs, 0 * ones, np.inf * ones, len(rows), *entries)


def _largest_terms(terms: Terms, sizes: Vector) -> Vector:
    largest = np.zeros(len(terms.offsets))
    np.maximum.at(largest, terms.rows, np.abs(terms.weights) * sizes[terms.nodes])
    return largest
