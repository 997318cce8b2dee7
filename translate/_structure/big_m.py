"""Gives a big-M row the least M for each other choice of its disjunction.

Where a unit's cost is `fee + price * size` if it is built, and both are zero if not, the row
becomes `cost >= fee * built + price * size`. That is the convex hull, with no further column.
"""

import numpy as np

from evominlp.translate._intervals.probing import Implications
from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._structure.lifting import Lifted
from evominlp.translate._structure.terms import Terms, members

_WORTHWHILE = 1e-6  # of a row's largest value
_MOST_OPTIONS = 40  # in a longer disjunction every row would hold every option


def strengthening(lifted: Lifted, equality: Flags, root: Bounds, implied: Implications) -> Terms:
    """What can be added to each output, so that every feasible point still meets it."""
    terms = lifted.terms.part((lifted.terms.rows > 0) & (lifted.terms.rows < len(equality)))
    terms = terms._replace(offsets=terms.offsets[: len(equality)])
    binary = lifted.network.integer & (root.lower == 0) & (root.upper == 1)
    # A literal is twice a binary, plus the value that makes it true.
    own = terms.part(binary[terms.nodes] & ~equality[terms.rows])
    order = np.lexsort([-np.abs(own.weights), own.rows])
    largest = order[np.unique(own.rows[order], return_index=True)[1]]
    binding = 2 * own.nodes[largest] + (own.weights[largest] > 0)
    places, literals = _alternatives(terms, equality, binary, binding)
    rows = own.rows[largest][places]

    most = _largest_values(terms, root, implied, rows, literals)
    useful = -most > _WORTHWHILE * np.abs(own.weights[largest][places])
    rows, literals, slack = rows[useful], literals[useful], -most[useful] * (1 - 1e-12)
    offsets = np.bincount(rows, slack * (literals % 2 == 0), len(equality))
    return Terms(rows, literals // 2, np.where(literals % 2, slack, -slack), offsets)


def _alternatives(
    terms: Terms, equality: Flags, binary: Flags, literals: Indices
) -> tuple[Indices, Indices]:
    """For each literal the others of a choose-one row, or else its negation: (place, literal)."""
    plain = terms.by_row(~binary[terms.nodes] | (np.abs(terms.weights) != 1)) == 0
    choosing = equality & plain & (terms.by_row(terms.weights < 0) - terms.offsets == 1)
    sets = terms.part((choosing & (terms.by_row() <= _MOST_OPTIONS))[terms.rows])
    options, row = 2 * sets.nodes + (sets.weights > 0), np.full(2 * len(binary), -1)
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
    if len(implied.nodes):
        span = 2 * len(root.lower)
        keys = (2 * implied.switches + (implied.values > 0)) * span + 2 * implied.nodes
        keys, wanted = keys + (implied.sides > 0), causes * span + 2 * nodes + (weights > 0)
        order = np.argsort(keys)
        places = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
        ends = np.where(keys[places] == wanted, implied.bounds[places], ends)
    return terms.offsets[rows] + np.bincount(owners, weights * ends, len(rows))
