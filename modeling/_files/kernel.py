"""A `pyomo.kernel` model as an ordinary one with the same names."""

from typing import Any

import pyomo.environ as pyo
import pyomo.kernel as kernel
from pyomo.core.expr.visitor import replace_expressions
from pyomo.core.kernel.constraint import IConstraint
from pyomo.core.kernel.objective import IObjective
from pyomo.core.kernel.sos import ISOS
from pyomo.core.kernel.variable import IVariable

from evominlp._files.nl.names import Namer
from evominlp.translate import ModelError


class Mirror:
    def __init__(self, block: Any) -> None:
        if not isinstance(block, kernel.block):
            raise ModelError(f"Expected a pyomo.kernel block, not {type(block).__name__}.")
        self.model = pyo.ConcreteModel()
        self.originals: dict[int, Any] = {}  # by the id of each copy
        self._namer, self._copies = Namer(self.model), dict[int, Any]()
        root = block
        while root.parent is not None:  # its rows may use variables from outside it
            root = root.parent
        for variable in root.components(IVariable, active=None):
            copy = self._copies[id(variable)] = self._create(pyo.Var, variable)
            copy.domain = pyo.Integers if variable.is_discrete() else pyo.Reals
            copy.bounds = variable.bounds
            copy.set_value(variable.value, skip_validation=True)
            copy.fixed = variable.fixed
        for row in block.components(IConstraint):
            if row.has_lb() or row.has_ub():
                body, limits = self._copied(row.body), (row.lb, row.ub)
                self._create(
                    pyo.Constraint,
                    row,
                    (body, row.ub) if row.equality else (limits[0], body, limits[1]),
                )
        for goal in block.components(IObjective):
            self._create(pyo.Objective, goal, self._copied(goal.expr)).sense = goal.sense
        for number, sos in enumerate(block.components(ISOS)):
            members = [self._copies[id(each)] for each in sos.variables]
            rule = members, [pyo.value(weight) for weight in sos.weights]
            copy = pyo.SOSConstraint(rule=lambda _, rule=rule: rule, sos=sos.level)
            self.model.add_component(f"ordered set {number}", copy)

    def _create(self, kind: type, original: Any, *content: Any) -> Any:
        copy = self._namer.create(kind, original.name, *content)
        self.originals[id(copy)] = original
        return copy

    def _copied(self, expression: Any) -> Any:
        return replace_expressions(expression, self._copies)
