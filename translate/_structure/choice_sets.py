"""Finds the sets of binaries of which at most one is on: disjunctions, catalogues, assignments."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, indices
from evominlp.translate._runtime.problem import Space
from evominlp.translate._structure.terms import Terms


class ChoiceSets(NamedTuple):
    """Per variable, the others of its largest set are among `members[first:last]`."""

    first: Indices
    last: Indices
    members: Indices


def choice_sets(terms: Terms, equality: Flags, space: Space) -> ChoiceSets:
    """`terms` are those of the outputs, of which the first is the objective."""
    count = len(space.lower)
    binary = np.append(space.integer & (space.lower == 0) & (space.upper == 1), False)
    alike = binary[np.minimum(terms.nodes, count)] & (terms.weights == -terms.offsets[terms.rows])
    sizes = np.bincount(terms.rows, minlength=len(equality))
    is_set = (terms.by_row(alike) == sizes) & (sizes > 1) & (equality | (terms.offsets < 0))
    entries = np.flatnonzero(is_set[terms.rows] & (terms.rows > 0))
    entries = entries[np.lexsort([terms.rows[entries], sizes[terms.rows[entries]]])]
    rows, members = terms.rows[entries], terms.nodes[entries]
    begins = np.diff(rows, prepend=-1) != 0
    starts = np.flatnonzero(begins)[np.cumsum(begins) - 1]
    first, last = np.zeros((2, count), np.int64)
    np.maximum.at(first, members, starts)
    np.maximum.at(last, members, starts + sizes[rows])
    return ChoiceSets(first, last, indices(members))
