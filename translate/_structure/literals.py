"""Reads disjunctions and big-M rows back from a lifted problem's rows.

A literal is twice a binary, plus the value that makes it true.
"""

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._structure.lifting import Lifted
from evominlp.translate._structure.terms import Terms

_MOST_OPTIONS = 40  # in a longer disjunction every row would hold every option


def constraint_terms(lifted: Lifted, equality: Flags) -> Terms:
    terms = lifted.terms.part((lifted.terms.rows > 0) & (lifted.terms.rows < len(equality)))
    return terms._replace(offsets=terms.offsets[: len(equality)])


def binaries_of(lifted: Lifted, root: Bounds) -> Flags:
    return lifted.network.integer & (root.lower == 0) & (root.upper == 1)


def literals_of(terms: Terms) -> Indices:
    """For each term, the literal that raises its row."""
    return 2 * terms.nodes + (terms.weights > 0)


def options_of(terms: Terms, equality: Flags, binary: Flags, or_more: bool = False) -> Terms:
    """The rows that make exactly one of their literals true; with `or_more`, also at least one."""
    sign = np.where(equality, 1.0, -1.0)
    terms = terms._replace(weights=sign[terms.rows] * terms.weights, offsets=sign * terms.offsets)
    plain = terms.by_row(~binary[terms.nodes] | (np.abs(terms.weights) != 1)) == 0
    choosing = (equality | or_more) & plain & (terms.by_row(terms.weights < 0) - terms.offsets == 1)
    return terms.part((choosing & (terms.by_row() <= _MOST_OPTIONS))[terms.rows])


def switching_terms(terms: Terms, equality: Flags, binary: Flags) -> Terms:
    """Of each inequality, the binaries with the largest weight: a big-M row's switches."""
    own, largest = terms.part(binary[terms.nodes] & ~equality[terms.rows]), np.zeros(len(equality))
    np.maximum.at(largest, own.rows, np.abs(own.weights))
    return own.part(np.abs(own.weights) == largest[own.rows])


def weighted(rows: Indices, literals: Indices, weights: Vector, count: int) -> Terms:
    """So many sums of weighted literals, as sums of their binaries."""
    offsets = np.bincount(rows, weights * (literals % 2 == 0), count)
    return Terms(rows, literals // 2, np.where(literals % 2, weights, -weights), offsets)
