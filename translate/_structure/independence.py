"""Splits some of a problem's variables into groups that have no bearing on each other."""

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices
from evominlp.translate._runtime.problem import Problem, row_of


def independent_parts(problem: Problem, variables: Flags, binding: Flags) -> Indices:
    """Per variable the number of its part, or -1 if it is not among those.

    Two are in one part if they meet in a `binding` row, or in a nonlinear term.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, jacobian, hessian = problem.variables, problem.rows.jacobian, problem.hessian
    first = np.append(count + row_of(jacobian), row_of(hessian))
    second, present = np.append(jacobian.columns, hessian.columns), np.append(variables, binding)
    present[count] = not problem.has_hessian  # the objective's terms are then not known
    linked = present[first] & present[second]
    links = coo_array((np.ones(linked.sum()), (first[linked], second[linked])), 2 * [len(present)])
    parts = np.full(count, -1)
    labels = connected_components(links, directed=False)[1][:count]
    parts[variables] = np.unique(labels[variables], return_inverse=True)[1]
    return parts
