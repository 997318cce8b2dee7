"""Finds the active components of a block, and the disjuncts under which each one binds."""

from collections import deque
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.dae import ContinuousSet, DerivativeVar, Integral
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity
from pyomo.network import Arc, Port

from evominlp.translate._errors import ModelError
from evominlp.translate._reading import limits
from evominlp.translate._reading.grey_boxes import is_grey_box
from evominlp.translate._reading.naming import describe

# The components that are not plain rows, and the Pyomo transformation that makes them so.
REFORMULATED = {
    Disjunction: "gdp.bigm",
    Disjunct: "gdp.bigm",
    pyo.LogicalConstraint: "core.logical_to_linear",
    Complementarity: "mpec.simple_nonlinear",
    Arc: "network.expand_arcs",
    pyo.SOSConstraint: None,
}
_HANDLED = {
    *REFORMULATED,
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Piecewise),
    # These ask for nothing themselves, and are judged where an expression uses them.
    *(pyo.Var, pyo.BooleanVar, pyo.Param, pyo.Expression, pyo.ExternalFunction, Port),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, ContinuousSet, DerivativeVar, Integral),
    *(pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
}
_PLAIN_BLOCKS = (pyo.Block, pyo.Piecewise, Complementarity)


@dataclass(eq=False)
class Scope:
    """The solved block, or a disjunct: it binds if it is selected and its parent binds."""

    block: Any
    parent: "Scope | None" = None
    kinds: set[type] = field(default_factory=set)
    has_blocks: bool = True  # each of Pyomo's walks is dear, and there may be 50,000 disjuncts

    def active(self, kind: type) -> list[Any]:
        if kind not in self.kinds:
            return []
        inside = self.has_blocks and _PLAIN_BLOCKS
        found = self.block.component_data_objects(kind, active=True, descend_into=inside)
        components = list(islice(found, limits.ROWS + 1))
        if len(components) > limits.ROWS:
            raise limits.too_large("The model", limits.ROWS, f"{kind.__name__}s")
        return components

    def disjuncts(self) -> list[Any]:
        """Those that must all be selected, innermost first."""
        scope, found = self, []
        while scope.parent is not None:
            found.append(scope.block)
            scope = scope.parent
        return found


def scopes(block: Any) -> list[Scope]:
    """The block's own scope, then its disjuncts', each after its parent."""
    _check_block(block)
    found: list[Scope] = []
    listed, declared, entered = deque([Scope(block)]), deque[Scope](), set[int]()
    while listed or declared:
        # As in Pyomo, a disjunct belongs where its disjunction is, if it has one.
        if listed:
            scope = listed.popleft()
        elif id((scope := declared.popleft()).block) in entered:
            continue
        entered.add(id(scope.block))
        found.append(scope)
        _survey(scope)
        around = set(map(id, scope.disjuncts()))
        for disjunction in scope.active(Disjunction):
            inner = [each for each in disjunction.disjuncts if id(each) not in around]
            listed.extend(Scope(each, scope) for each in inner if each.active)
        declared.extend(Scope(each, scope) for each in scope.active(Disjunct))
    return found


def _check_block(block: Any) -> None:
    if isinstance(block, ICategorizedObject):
        raise ModelError(
            "The model is written with pyomo.kernel, which only a plain solve takes. "
            "Write it as a pyomo.environ.ConcreteModel."
        )
    if isinstance(block, pyo.Block) and block.is_indexed():
        raise ModelError(f"{describe(block)} is indexed. Pass one of its members, or its model.")
    if not isinstance(block, BlockData):
        raise ModelError(
            f"Expected a Pyomo ConcreteModel or Block, not {type(block).__name__}. "
            "If that is a function that builds the model, call it first."
        )
    if not block.parent_component()._constructed:
        raise ModelError(
            f"Model '{block.name}' is abstract: it has no data yet. Pass "
            "model.create_instance('FILE.dat'), or give --data FILE.dat on the command line."
        )
    if not block.active:
        raise ModelError(f"{describe(block)} is deactivated. Call its activate() first.")


def _survey(scope: Scope) -> None:
    scope.kinds = scope.block.collect_ctypes(descend_into=False)
    scope.has_blocks = not scope.kinds.isdisjoint(_PLAIN_BLOCKS)
    if scope.has_blocks or scope.parent is None:
        scope.kinds = scope.block.collect_ctypes(active=True, descend_into=_PLAIN_BLOCKS)
    for kind in sorted(scope.kinds - _HANDLED, key=lambda kind: kind.__name__):
        found = scope.block.component_objects(kind, active=True, descend_into=_PLAIN_BLOCKS)
        for component in () if is_grey_box(kind) else found:
            raise ModelError(
                f"{describe(component)} is a kind of component that evominlp does not handle. "
                "Transform it into ordinary constraints, or deactivate or delete it."
            )
    if scope.parent is not None:
        for objective in scope.active(pyo.Objective):
            raise ModelError(
                f"{describe(objective)} is inside {describe(scope.block)}. Move it out, and set "
                "a cost variable with a constraint in each disjunct."
            )
    if pyo.Suffix in scope.kinds:
        found = scope.block.component_objects(pyo.Suffix, active=True, descend_into=_PLAIN_BLOCKS)
        for suffix in found:
            if suffix.local_name == "sosno" and suffix.export_enabled() and any(suffix.values()):
                raise ModelError(
                    f"{describe(suffix)} declares special ordered sets, which evominlp does not "
                    "read from suffixes. Declare each one as an SOSConstraint."
                )
