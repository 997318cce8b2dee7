"""Which way each output goes as each of its variables rises, as far as some samples show."""

import numpy as np

from evominlp.translate._jit.arrays import LANES, Flags, Vector
from evominlp.translate._runtime.operations import STEPWISE, Operation
from evominlp.translate._runtime.problem import Problem
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import needed_nodes


def trends(problem: Problem) -> tuple[Vector, Flags, Flags]:
    """Per entry of the Jacobian: its value if that is constant, else NaN; and whether it has been
    seen to be positive, and negative."""
    space = problem.space
    x = np.random.default_rng(0).uniform(*space[3:], (2 * LANES, problem.variables))
    x[LANES:] = np.where(space.integer, np.rint(x[LANES:]), x[LANES:])
    slopes = Evaluator(problem.first_order, 2 * LANES).columns(x.T)[problem.outputs :]
    unknown = np.isnan(slopes).all(axis=1)
    constant = np.where(problem.constant_entries, slopes[:, 0], np.nan)
    return constant, (slopes > 0).any(axis=1) | unknown, (slopes < 0).any(axis=1) | unknown


def slopeless(problem: Problem) -> Flags:
    """The variables that enter somewhere without a slope to show it, as under a jump."""
    graph = problem.source.graph
    owners = np.repeat(np.arange(len(graph.operations)), np.diff(graph.starts))
    exponents = np.append(graph.operands, 0)[graph.starts[1:] - 1]
    zero = (graph.operations == Operation.CONSTANT) & (graph.numbers == 0)
    flat = (
        np.isin(graph.operations, STEPWISE)
        | (graph.operations == Operation.POWER) & zero[exponents]
    )
    under = needed_nodes(graph, graph.operands[flat[owners] | (graph.weights == 0)])
    return np.isin(np.arange(problem.variables), under)
