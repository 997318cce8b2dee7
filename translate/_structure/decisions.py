"""Leaves only a problem's true decisions, from which the other variables can be computed in turn.

A real variable follows from an equality that is linear in it. So does one that everything presses
in one direction, such as a peak load: it is the greatest of the limits that hold it back. A count
follows from an equality that keeps it whole.
"""

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, indices
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._structure.remnant import Remnant
from evominlp.translate._structure.terms import Terms, terms_of
from evominlp.translate._structure.trends import slopeless, trends

_LEAST_WEIGHT = 1e-6  # of the largest in its row: dividing by less would magnify rounding errors


def true_decisions(problem: Problem) -> Remnant:
    remnant = Remnant(problem, np.zeros(problem.variables), *problem.space[:2])
    inner = np.unique(terms_of(remnant.graph, remnant.outputs).nodes)
    parts_of, real = terms_of(remnant.graph, inner), np.flatnonzero(~problem.space.integer)
    remnant.open_rows(inner[parts_of.by_row(np.isin(parts_of.nodes, real)) > 0])
    terms = terms_of(remnant.graph, remnant.outputs)
    chosen = _in_turn(problem, terms, _solvable(problem, terms))
    chosen = chosen[np.lexsort([terms.weights[chosen] > 0, terms.nodes[chosen]])]
    variables, nodes = terms.nodes[chosen], remnant.solved_for(terms, chosen)
    pressed, kept = ~problem.rows.equality[terms.rows[chosen]], np.ones(problem.outputs, bool)
    kept[terms.rows[chosen]] = False
    parts = [(variables[~pressed], nodes[~pressed])]
    for operation, bounds, side in (
        (Operation.MAX, remnant.lower, terms.weights[chosen] < 0),
        (Operation.MIN, remnant.upper, terms.weights[chosen] > 0),
    ):
        own = np.unique(variables[pressed & side])
        own = own[np.isfinite(bounds[own])]
        limits = remnant.add(Operation.CONSTANT, 0 * own, own[:0], numbers=bounds[own])
        bounds[own] = -np.inf if operation is Operation.MAX else np.inf
        owners = np.append(variables[pressed & side], own)
        parts.append(
            _extremes(remnant, operation, owners, np.append(nodes[pressed & side], limits))
        )
    remnant.rebuild(kept, *map(np.concatenate, zip(*parts, strict=True)))
    return remnant


def _solvable(problem: Problem, terms: Terms) -> Indices:
    """Per entry of the Jacobian, the term for which its row could be solved, or -1."""
    count, rows, columns = (
        problem.variables,
        row_of(problem.rows.jacobian),
        problem.rows.jacobian[1],
    )
    (constant, rising, falling), equality = trends(problem), problem.rows.equality[rows]
    largest, own = np.zeros(problem.outputs), np.flatnonzero(terms.nodes < count)
    np.maximum.at(largest, terms.rows, np.abs(terms.weights))
    own = own[np.abs(terms.weights[own]) > _LEAST_WEIGHT * largest[terms.rows[own]]]
    entries = np.searchsorted(rows * count + columns, terms.rows[own] * count + terms.nodes[own])
    entries, found = np.minimum(entries, len(rows) - 1), np.full(len(rows), -1)
    plain = constant[entries] == terms.weights[own]
    found[entries[plain]] = own[plain]
    unfit = problem.space.integer[columns] & ~_always_whole(problem, terms)[found]
    found[(rows == 0) | unfit | slopeless(problem)[columns]] = -1
    usable = equality.copy()
    for holding_back in rising, falling:
        obstacles = np.bincount(columns, equality | holding_back & (found < 0), count)
        usable |= holding_back & (obstacles == 0)[columns]
    return np.where(usable, found, -1)


def _always_whole(problem: Problem, terms: Terms) -> Flags:
    """Per term: it is a count, and its equality gives it a whole value from other integers.

    So it is with a number of units and its changes, or a size and the binaries that choose it.
    """
    space, least = problem.space, np.full(problem.outputs, np.inf)
    np.minimum.at(least, terms.rows, np.where(terms.weights, np.abs(terms.weights), np.inf))
    place = np.minimum(terms.nodes, problem.variables)
    integer = np.append(space.integer, False)[place]
    whole = terms.by_row(~integer | (terms.weights / least[terms.rows] % 1 != 0)) == 0
    whole &= problem.rows.equality & (terms.offsets / least % 1 == 0)
    count = np.append(space.upper - space.lower > 1, False)[place]
    return np.append(
        whole[terms.rows] & count & (np.abs(terms.weights) == least[terms.rows]), False
    )


def _in_turn(problem: Problem, terms: Terms, solvable: Indices) -> Indices:
    """The terms to solve for, so that no variable depends on itself."""
    from scipy.sparse import csr_array

    (starts, columns), equality = problem.rows.jacobian, problem.rows.equality
    rows, count = row_of(problem.rows.jacobian), problem.variables
    unknown = np.bincount(columns, solvable >= 0, count) > 0
    # When nothing more follows, one becomes a decision: first what a switch governs, and what
    # enters many equalities.
    switched = np.bincount(rows, problem.space.integer[columns], len(equality)) == 1
    governed = np.bincount(columns, (switched & ~equality & (np.diff(starts) == 2))[rows], count)
    order = np.lexsort([np.bincount(columns, equality[rows], count), governed > 0])[::-1]
    entries = np.flatnonzero(unknown[columns] & (rows > 0))
    by_variable = csr_array(
        (entries + 1, (columns[entries], rows[entries])), (count, len(equality))
    )
    firsts, rows_of = by_variable.indptr.tolist(), by_variable.indices.tolist()
    entries_of = (by_variable.data - 1).tolist()
    # Once a row has one unknown, the sum of its unknowns' entries is that one's.
    open_counts = np.bincount(rows[entries], minlength=len(equality)).tolist()
    open_sums = indices(np.bincount(rows[entries], entries, len(equality))).tolist()
    sides = 2 * columns + (terms.weights[solvable] > 0)
    needed = np.bincount(sides, (solvable >= 0) & ~equality[rows], 2 * count)
    limits, chosen = dict[int, list[int]](), list[int]()
    ready = [row for row, left in enumerate(open_counts) if left == 1]

    def settle(variable: int) -> None:
        unknown[variable] = False
        for place in range(firsts[variable], firsts[variable + 1]):
            row = rows_of[place]
            open_counts[row] -= 1
            open_sums[row] -= entries_of[place]
            if open_counts[row] == 1:
                ready.append(row)

    for decision in order[unknown[order]].tolist():
        while ready:
            row = ready.pop()
            if open_counts[row] == 1 and solvable[entry := open_sums[row]] >= 0:
                group = [] if equality[row] else limits.setdefault(sides[entry], [])
                group.append(solvable[entry])
                if equality[row] or len(group) == needed[sides[entry]]:
                    chosen += group
                    settle(columns[entry])
        if unknown[decision]:
            settle(decision)
    return indices(chosen)


def _extremes(
    remnant: Remnant, operation: Operation, owners: Indices, nodes: Indices
) -> tuple[Indices, Indices]:
    """For each owner one node, which joins all of its own in a balanced tree."""
    order = np.argsort(owners, kind="stable")
    owners, nodes = owners[order], nodes[order]
    while (paired := owners[1:] == owners[:-1]).any():
        rank = np.arange(len(owners)) - np.searchsorted(owners, owners)
        first = np.flatnonzero(paired & (rank[:-1] % 2 == 0))
        operands = np.column_stack([nodes[first], nodes[first + 1]]).ravel()
        nodes[first] = remnant.add(operation, np.full(len(first), 2), operands)
        owners, nodes = np.delete(owners, first + 1), np.delete(nodes, first + 1)
    return owners, nodes
