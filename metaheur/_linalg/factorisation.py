"""Sparse LDL' of `[[H, J'], [J, -D]]` for LANES points at once.

With a positive diagonal in H and D the matrix is quasi-definite, so any order of pivots will do,
and one ordering and one pattern serve every point. Nodes are numbered variables first, then
outputs; the rows of the objectives stay empty.
"""

from typing import NamedTuple

from evominlp.metaheur._linalg.ordering import Pattern
from evominlp.translate._jit.arrays import Flags, Matrix, lane_matrix
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.lanes import Lanes, item, lanes, spread, where


class Factor(NamedTuple):
    pattern: Pattern
    entries: Matrix  # the matrix on the way in; L and the inverse pivots on the way out
    scratch: Matrix


def new_factor(pattern: Pattern) -> Factor:
    return Factor(pattern, lane_matrix(len(pattern.nodes) + 1), lane_matrix(len(pattern.pivots)))


@subroutine
def clear(factor: Factor) -> None:
    entries = lanes(factor.entries, 0)
    for entry in range(len(factor.entries)):
        entries[entry] = 0.0


@subroutine
def factorise(factor: Factor, halt: Flags) -> Lanes:
    """Factorise in place, left-looking. Returns how many pivots are positive in each lane."""
    pattern, entries, column = factor.pattern, lanes(factor.entries, 0), lanes(factor.scratch, 0)
    nodes, positive = pattern.nodes, spread(0.0)
    for step in range(len(pattern.pivots)):
        begin, end = item(pattern.starts, step), item(pattern.starts, step + 1)
        first, last = item(pattern.update_starts, step), item(pattern.update_starts, step + 1)
        if first < last:
            if halt[0]:
                break
            for entry in range(begin, end):
                column[item(nodes, entry)] = entries[entry]
            for update in range(3 * first, 3 * last, 3):
                top = item(pattern.updates, update)
                weight = entries[top] * entries[item(pattern.updates, update + 1)]
                for entry in range(top, item(pattern.updates, update + 2)):
                    column[item(nodes, entry)] -= weight * entries[entry]
            for entry in range(begin, end):
                entries[entry] = column[item(nodes, entry)]
        positive += where(entries[begin] > 0.0, 1.0, 0.0)
        entries[begin] = 1.0 / entries[begin]
    return positive


@subroutine
def solve(factor: Factor, right: Matrix) -> None:
    """Overwrite a right-hand side, indexed by node, with the solution."""
    pattern, entries, x = factor.pattern, lanes(factor.entries, 0), lanes(right, 0)
    starts, nodes = pattern.starts, pattern.nodes
    # The columns of L are stored times their pivots, which saves a pass in the factorisation.
    for step in range(len(pattern.pivots)):
        begin = item(starts, step)
        weight = x[item(nodes, begin)] * entries[begin]
        for entry in range(begin + 1, item(starts, step + 1)):
            x[item(nodes, entry)] -= weight * entries[entry]
    for step in range(len(pattern.pivots) - 1, -1, -1):
        begin = item(starts, step)
        total = x[item(nodes, begin)]
        for entry in range(begin + 1, item(starts, step + 1)):
            total -= entries[entry] * x[item(nodes, entry)]
        x[item(nodes, begin)] = total * entries[begin]
