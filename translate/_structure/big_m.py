"""Gives a big-M row the least M for each other choice of its disjunction.

Where a unit's cost is `fee + price * size` if it is built, and both are zero if not, the row
becomes `cost >= fee * built + price * size`. That is the convex hull, with no further column.
"""

import numpy as np

from evominlp.translate._intervals.probing import Implications
from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._structure.lifting import Lifted
from evominlp.translate._structure.literals import (
    binaries_of,
    constraint_terms,
    literals_of,
    options_of,
    switching_terms,
    weighted,
)
from evominlp.translate._structure.terms import Terms, looked_up, members

_WORTHWHILE = 1e-6  # of a row's largest value


def strengthening(lifted: Lifted, equality: Flags, root: Bounds, implied: Implications) -> Terms:
    """What can be added to each output, so that every feasible point still meets it."""
    terms, binary = constraint_terms(lifted, equality), binaries_of(lifted, root)
    switches = switching_terms(terms, equality, binary)
    switches = switches.part(np.diff(switches.rows, prepend=-1) != 0)
    options = options_of(terms, equality, binary)
    places, literals = _alternatives(options, literals_of(switches), len(binary))
    rows = switches.rows[places]

    most = _largest_values(terms, root, implied, rows, literals)
    useful = -most > _WORTHWHILE * np.abs(switches.weights[places])
    return weighted(rows[useful], literals[useful], -most[useful] * (1 - 1e-12), len(equality))


def _alternatives(sets: Terms, literals: Indices, nodes: int) -> tuple[Indices, Indices]:
    """For each literal the others of a choose-one row, or else its negation: (place, literal)."""
    options, row = literals_of(sets), np.full(2 * nodes, -1)
    row[options] = sets.rows
    alone, (places, entries) = np.flatnonzero(row[literals] < 0), members(sets.rows, row[literals])
    others = options[entries]
    kept = others != literals[places]
    return np.append(places[kept], alone), np.append(others[kept], literals[alone] ^ 1)


def _largest_values(
    terms: Terms, root: Bounds, implied: Implications, rows: Indices, literals: Indices
) -> Vector:
    """Of each row, where its literal is true."""
    owners, entries = members(terms.rows, rows)
    nodes, weights, causes = terms.nodes[entries], terms.weights[entries], literals[owners]
    ends = np.where(weights > 0, root.upper[nodes], root.lower[nodes])
    ends = np.where(nodes == causes // 2, causes % 2, ends)
    span = 2 * len(root.lower)
    keys = (2 * implied.switches + (implied.values > 0)) * span + 2 * implied.nodes
    wanted = causes * span + 2 * nodes + (weights > 0)
    ends = looked_up(keys + (implied.sides > 0), implied.bounds, wanted, ends)
    return terms.offsets[rows] + np.bincount(owners, weights * ends, len(rows))
