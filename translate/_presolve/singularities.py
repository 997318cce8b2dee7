"""Notices when reductions have left a model with no point at which it has a value.

Balances can force the two ends of a log-mean temperature difference to be equal, or a mole fraction
under a logarithm to be zero. Such a model has values only where its rows hold within the tolerance
but not exactly, and eliminating those rows takes that room away.
"""

import math

import numpy as np

from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._jit.arrays import Matrix
from evominlp.translate._runtime.operations import NOISE, Operation
from evominlp.translate._runtime.problem import Problem
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._symbolic.graph import DIVIDE, Node
from evominlp.translate._symbolic.model import SymbolicModel

_PROBES = 8


def is_held_at_singularity(model: SymbolicModel, problem: Problem) -> bool:
    """Is some logarithm or quotient singular all over the box? `problem` is the model, lowered."""
    if problem.callbacks:  # a black box may be slow
        return False
    probes = _probes(problem)
    if np.isfinite(Evaluator(problem.values).columns(probes)).all(axis=0).any():
        return False
    graph = model.graph
    least: dict[Node, float] = {}  # the size at or below which an operand is singular
    for node in [*model.objectives, *NodeBounds(model).always_evaluated()]:
        operation, operands = graph.operations[node], graph.operands[node]
        if math.isnan(sum(graph.weights[node], graph.numbers[node])):
            return True  # folding has met the singularity already
        if operation is Operation.SIGNIFICANT:
            least[operands[0]] = NOISE
        elif operation in (DIVIDE, Operation.LOG, Operation.LOG10):
            least.setdefault(operands[-1], 0.0)
    values = Evaluator(graph.program(model.variables, list(least))).columns(probes)
    return bool((np.abs(values).max(axis=1) <= list(least.values())).any())


def _probes(problem: Problem) -> Matrix:
    """Points of the sampling box, shaped (variable, point)."""
    lower, upper = problem.space.box_lower, problem.space.box_upper
    shares = np.random.default_rng(0).random((problem.variables, _PROBES))
    return lower[:, None] * (1 - shares) + upper[:, None] * shares
