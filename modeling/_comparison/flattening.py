"""Rewrites a copy of the user's model as plain rows, which is all that other solvers read.

Their interfaces skip a disjunction or an arc in silence. Pyomo's own transformations do the
work, so a fault in our translator cannot reach a comparison.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.external import PythonCallbackFunction
from pyomo.gdp import Disjunct, Disjunction, GDP_Error
from pyomo.mpec import Complementarity
from pyomo.network import Arc
from pyomo.util.vars_from_expressions import get_vars_from_components

from evominlp._comparison.exactness import doubt_about_disjunctions, doubt_about_logic, operations
from evominlp._comparison.gaps import NEGLIGIBLE
from evominlp._comparison.protocol import Refusal
from evominlp.translate import is_grey_box

_NO_BOUND = 1e20
_MOST_MEMBERS = 10_000


@dataclass(frozen=True)
class Flat:
    model: Any  # equalities, one-sided inequalities, special ordered sets and one objective
    variables: list[Any]  # the free ones that it uses
    doubt: str  # how it may differ from the user's model; empty if it does not

    @property
    def has_ordered_sets(self) -> bool:
        return bool(_active(self.model, pyo.SOSConstraint))

    @property
    def expressions(self) -> list[Any]:
        return [row.body for row in self.model.rows.values()] + [self.model.goal.expr]

    def refuse_discrete(self, solver: str) -> None:
        if self.has_ordered_sets or any(variable.is_integer() for variable in self.variables):
            raise Refusal(
                f"{solver} is a local solver for continuous models, and this one has discrete "
                "choices. Fix them to compare on what remains."
            )


def flatten(block: Any, variables: Sequence[Any]) -> Flat:
    """The block is changed, so it must be a copy. `variables` are its free ones."""
    _refuse_callbacks(block)
    model = pyo.ConcreteModel()
    model.rows = pyo.ConstraintList()
    model.choices = pyo.VarList(domain=pyo.Integers)
    for variable in variables:
        if variable.is_numeric_type():
            _close_gaps(variable, model)
    try:
        doubt = _transform(block)
    except Exception as error:  # a transformation may raise anything
        cause = " ".join(str(error).split())
        raise Refusal(f"Pyomo cannot turn the model into plain constraints: {cause:.300}") from None

    for constraint in _active(block, pyo.Constraint):
        _add_rows(constraint, model.rows)
    objectives = _active(block, pyo.Objective)
    model.goal = pyo.Objective(
        expr=objectives[0].expr if objectives else 0,
        sense=objectives[0].sense if objectives else pyo.minimize,
    )
    used = {id(v): v for v in get_vars_from_components(model, (pyo.Constraint, pyo.Objective))}
    for number, ordered_set in enumerate(_active(block, pyo.SOSConstraint)):
        ordered_set_items = sorted(ordered_set.get_items(), key=lambda item: item[1])
        members = pyo.Reference([member for member, _ in ordered_set_items])
        model.add_component(f"members{number}", members)
        model.add_component(f"set{number}", pyo.SOSConstraint(var=members, sos=ordered_set.level))
        used |= {id(member): member for member in members.values()}
    for variable in used.values():
        if variable.fixed:  # its value holds, whatever its bounds and its domain say
            variable.domain, variable.bounds = pyo.Reals, (None, None)
    if used:  # the older writers look for variables in the model itself
        model.variables = pyo.Reference(list(used.values()))
    return Flat(model, [variable for variable in used.values() if not variable.fixed], doubt)


def _active(block: Any, kind: type) -> list[Any]:
    return list(block.component_data_objects(kind, active=True, descend_into=(pyo.Block, Disjunct)))


def _refuse_callbacks(block: Any) -> None:
    expressions = [constraint.body for constraint in _active(block, pyo.Constraint)]
    for node in operations(expressions + [goal.expr for goal in _active(block, pyo.Objective)]):
        if isinstance(getattr(node, "_fcn", None), pyo.ExternalFunction):
            kind = "Python" if isinstance(node._fcn, PythonCallbackFunction) else "compiled"
            raise Refusal(f"It needs equations, and '{node.getname()}' is a {kind} function.")
    if any(map(is_grey_box, block.collect_ctypes(active=True))):
        raise Refusal("It needs equations, and the model has an ExternalGreyBoxBlock.")


def _transform(block: Any) -> str:
    doubt = ""
    if _active(block, Arc):
        pyo.TransformationFactory("network.expand_arcs").apply_to(block)
    if _active(block, Complementarity):
        doubt = "complementarity conditions were rewritten as products"
        pyo.TransformationFactory("mpec.simple_nonlinear").apply_to(block)
    doubt = doubt or doubt_about_logic(_active(block, pyo.LogicalConstraint))
    if _active(block, Disjunction) or _active(block, Disjunct):
        doubt = doubt or doubt_about_disjunctions(block)
        _apply_big_m(block)
        for disjunct in _active(block, Disjunct):  # whose rows would otherwise always bind
            raise Refusal(f"disjunct '{disjunct.name}' belongs to no active disjunction.")
    if _active(block, pyo.LogicalConstraint):
        pyo.TransformationFactory("core.logical_to_linear").apply_to(block)
    return doubt


def _apply_big_m(block: Any) -> None:
    big_m = pyo.TransformationFactory("gdp.bigm")
    try:
        big_m.apply_to(block, assume_fixed_vars_permanent=True)
    except GDP_Error as error:
        if "estimate M" not in str(error):
            raise
        raise Refusal(
            "a constraint in a disjunct has no finite big-M. Give its variables bounds."
        ) from None


def _add_rows(constraint: Any, rows: Any) -> None:
    """A range becomes two rows: Pyomo's SCIP interface misreads one whose body has a constant."""
    lower, body, upper = constraint.lb, constraint.body, constraint.ub
    if not hasattr(body, "is_potentially_variable") or not body.is_potentially_variable():
        value = pyo.value(body)
        misses = [0 if lower is None else lower - value, 0 if upper is None else value - upper]
        if max(misses) > NEGLIGIBLE:
            raise Refusal(f"Constraint '{constraint.name}' has no variable, and does not hold.")
    elif lower is not None and lower == upper:
        rows.add(body == lower)
    else:
        if lower is not None and lower > -_NO_BOUND:
            rows.add(body >= lower)
        if upper is not None and upper < _NO_BOUND:
            rows.add(body <= upper)


def _close_gaps(variable: Any, model: Any) -> None:
    """Make the variable real or integer, with rows that keep it to its domain."""
    domain = variable.domain
    if domain is pyo.Any:
        variable.domain = pyo.Reals
    lower, upper = variable.bounds
    lower = None if lower is None or lower <= -_NO_BOUND else lower
    upper = None if upper is None or upper >= _NO_BOUND else upper
    variable.bounds = lower, upper
    if variable.is_integer() or variable.is_continuous():
        return
    if not domain.isfinite() or len(domain) > _MOST_MEMBERS:
        raise Refusal(
            f"The domain of '{variable.name}' has gaps, and is not a short list. "
            "Write it with integer variables."
        )
    variable.domain = pyo.Reals
    choices = [(member, model.choices.add()) for member in domain]
    for member, choice in choices:
        choice.bounds = 0, 1
        choice.set_value(int(member == variable.value))
    model.rows.add(sum(choice for _, choice in choices) == 1)
    model.rows.add(sum(member * choice for member, choice in choices) == variable)
