"""Lists what a model's current values violate, each component by its own meaning."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import RangedExpression
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity
from pyomo.network import Arc

from evominlp._checking.allowances import allowance_for
from evominlp._checking.arcs import arc_violations
from evominlp._checking.domains import variable_violation
from evominlp._checking.evaluation import Evaluation
from evominlp._checking.logic import distance_to_true
from evominlp._records import Allowance
from evominlp.translate import (
    MarkedRows,
    booleans_by_binary,
    grey_box_residuals,
    is_grey_box,
    paused_collection,
)

WORST = 10  # violations that a result lists
_PLAIN_BLOCKS = (pyo.Block, Complementarity)


class Violation(NamedTuple):
    component: Any  # a constraint of any kind, a Disjunction, an Arc, a Port or a variable
    amount: float  # positive; infinite where the component has no value
    allowance: Allowance | None = None

    def exceeds(self, tolerance: float) -> bool:
        return self.amount > tolerance and self.allowance is None


def violations(
    block: Any, tolerance: float = math.inf, evaluate: Evaluation | None = None
) -> list[Violation]:
    """Everything violated at the current values, by however little, worst first.

    What is beyond the tolerance is given its allowance, if one covers it.
    """
    evaluate = evaluate or Evaluation()
    with paused_collection():
        for objective in _Contents(block).active(pyo.Objective):
            evaluate(objective.expr)  # for the variables that only it uses
        found = [Violation(*pair) for pair in _enforced(block, evaluate) if pair[1] > 0]
        booleans = booleans_by_binary(block)
        for variable in evaluate.variables:
            twins = booleans.get(id(variable), [])
            if amount := variable_violation(variable, twins, evaluate):
                found.append(Violation(variable, amount))
    found.sort(key=lambda violation: -violation.amount)
    unexcused = 0
    for place, (component, amount, _) in enumerate(found):
        if amount <= tolerance or unexcused == WORST:
            break
        allowance = allowance_for(component, amount, tolerance, evaluate)
        found[place], unexcused = (
            Violation(component, amount, allowance),
            unexcused + (not allowance),
        )
    return found


class _Contents:
    """Of a block, short of its disjuncts. Each of Pyomo's walks is dear, even where it is empty."""

    def __init__(self, block: Any) -> None:
        self._block, self.kinds = block, block.collect_ctypes(descend_into=False)
        self._inside = _PLAIN_BLOCKS if self.kinds.intersection(_PLAIN_BLOCKS) else False
        if self._inside:
            self.kinds = block.collect_ctypes(descend_into=self._inside)

    def active(self, kind: type) -> list[Any]:
        if kind not in self.kinds:
            return []
        return list(self._block.component_data_objects(kind, True, descend_into=self._inside))


def _enforced(model: Any, evaluate: Evaluation) -> Iterator[tuple[Any, float]]:
    """A disjunct binds if it is selected and so is the one that holds its disjunction."""
    visited: set[tuple[int, bool]] = set()
    marked = MarkedRows(model)
    claimed, declared = [(model, True)], list[tuple[Any, bool]]()
    while claimed or declared:
        if claimed:
            block, binding = claimed.pop()
        else:  # only now is it known that no disjunction lists it
            block, binding = declared.pop(0)
            if (id(block), True) in visited or (id(block), False) in visited:
                continue
        if block is not model:
            binding = evaluate(block.binary_indicator_var) > 0.5 and binding
        if (id(block), binding) in visited:
            continue
        visited.add((id(block), binding))
        # What does not bind is evaluated too: its variables must keep to their bounds.
        contents = _Contents(block)
        amounts = list(_amounts(contents, marked, evaluate))
        if binding:
            yield from amounts
        for disjunction in contents.active(Disjunction):
            claimed += [(each, binding) for each in disjunction.disjuncts if each.active]
        declared += [(each, binding) for each in contents.active(Disjunct)]


def _amounts(
    contents: _Contents, marked: MarkedRows, evaluate: Evaluation
) -> Iterator[tuple[Any, float]]:
    for constraint in contents.active(pyo.Constraint):
        if condition := marked.of(constraint):
            yield constraint, _paired([condition, (None, constraint.body, None)], evaluate, True)
        else:
            yield constraint, _constraint(constraint, evaluate)
    for kind, judge in _JUDGES.items():
        for component in contents.active(kind):
            yield component, judge(component, evaluate)
    yield from arc_violations(contents.active(Arc), evaluate)
    for kind in filter(is_grey_box, contents.kinds):
        for box in contents.active(kind):
            misses = (evaluate.excess(0, evaluate(each), 0) for each in grey_box_residuals(box))
            yield box, max(misses, default=0.0)


def _constraint(constraint: Any, evaluate: Evaluation) -> float:
    relation: Any = getattr(constraint, "expr", None)  # a row of a matrix constraint has none
    ranged = isinstance(relation, RangedExpression)
    lower, body, upper = relation.args if ranged else constraint.to_bounded_expression()
    return evaluate.excess(lower, evaluate(body), upper)


def _disjunction(disjunction: Any, evaluate: Evaluation) -> float:
    selected = sum(evaluate(each.binary_indicator_var) for each in disjunction.disjuncts)
    return evaluate.excess(1, selected, 1 if disjunction.xor else None)


def _special_ordered_set(sos: Any, evaluate: Evaluation) -> float:
    """The largest member outside the best run of neighbours."""
    members = sorted(sos.get_items(), key=lambda item: item[1])
    sizes = [abs(evaluate(variable)) for variable, _ in members]
    if any(map(math.isnan, sizes)):
        return math.inf
    before = list(accumulate(sizes, max, initial=0.0))
    after = list(accumulate(reversed(sizes), max, initial=0.0))[::-1]
    return min(map(max, before, after[sos.level :]), default=0.0)


def _complementarity(condition: Any, evaluate: Evaluation) -> float:
    sides = [condition._canonical_expression(side) for side in condition._args]
    for side in sides:
        if len(side) == 2:  # beside an equality, the other expression is free
            return evaluate.excess(0, evaluate(side[1]) - evaluate(side[0]), 0)
    return _paired(sides, evaluate, False)


def _paired(sides: list[Any], evaluate: Evaluation, mixed: bool) -> float:
    """With `mixed`, the first side is taken as a range, even if it lacks a bound."""
    slacks = []  # of each side: the room to its lower and its upper bound, and its value
    for lower, body, upper in sides:
        value = evaluate(body)
        above = math.inf if lower is None else value - evaluate(lower)
        below = math.inf if upper is None else evaluate(upper) - value
        if math.isnan(value) or math.isnan(above) or math.isnan(below):
            return math.inf
        slacks.append((above, below, value))
    for (lower, _, upper), (above, below, _), other in zip(
        sides, slacks, slacks[::-1], strict=True
    ):
        if mixed or (lower is not None and upper is not None):
            return abs(max(-below, min(above, other[2])))
    return abs(min(min(slack[:2]) for slack in slacks))


_JUDGES = {
    pyo.LogicalConstraint: lambda statement, evaluate: distance_to_true(statement.expr, evaluate),
    pyo.SOSConstraint: _special_ordered_set,
    Disjunction: _disjunction,
    Complementarity: _complementarity,
}
