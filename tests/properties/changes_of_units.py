"""The same model in other units. Only Pyomo's own substitution is used."""

import random
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr.visitor import replace_expressions

KINDS = ("row", "variable", "objective", "shift", "offset", "order", "all")
SHIFT, OFFSET = 1e6, 1e9


class Changed(NamedTuple):
    model: pyo.ConcreteModel
    variables: dict  # old name: (new variable, factor, shift), with new = factor * old + shift
    rows: dict  # old name: (new constraint, factor)
    objective_factor: float

    def design(self):
        return {name: (new.value - shift) / k for name, (new, k, shift) in self.variables.items()}

    def duals(self, result):
        return {
            name: result.duals[new.name] * k / self.objective_factor
            for name, (new, k) in self.rows.items()
        }


def changed(model, kind, seed):
    """With "all", everything gets a factor of its own. Otherwise one thing or several do."""
    rng = random.Random(seed)
    variables = list(model.component_data_objects(pyo.Var))
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    [objective] = model.component_data_objects(pyo.Objective, active=True)
    if kind in ("order", "all"):
        rng.shuffle(variables), rng.shuffle(rows)

    def factor():
        return 10 ** rng.choice([-8, 8, rng.uniform(-8, 8)])

    def some(components, wanted):
        if kind == "all" and wanted != "shift":
            return set(map(id, components))
        count = rng.choice([1, rng.randint(1, len(components))]) if components else 0
        return set(map(id, rng.sample(components, count))) if kind == wanted else set()

    real = [each for each in variables if each.is_continuous()]
    scaled, shifted, weighted = some(real, "variable"), some(real, "shift"), some(rows, "row")
    new = pyo.ConcreteModel()
    new.x, new.rows = pyo.VarList(), pyo.ConstraintList()
    result, substitution = Changed(new, {}, {}, 1.0), {}
    for old in variables:
        k, shift = factor() if id(old) in scaled else 1, SHIFT if id(old) in shifted else 0
        x = new.x.add()
        x.domain = pyo.Reals if old.is_continuous() else old.domain
        x.bounds = [None if bound is None else k * bound + shift for bound in old.bounds]
        x.set_value(None if old.value is None else k * old.value + shift, skip_validation=True)
        x.fixed = old.fixed
        substitution[id(old)] = (x - shift) / k
        result.variables[old.name] = x, k, shift
    for old in rows:
        k = factor() if id(old) in weighted else 1
        low, high = (None if bound is None else k * bound for bound in (old.lb, old.ub))
        body = k * replace_expressions(old.body, substitution)
        result.rows[old.name] = new.rows.add(body == low if old.equality else (low, body, high)), k
    k = factor() if kind in ("objective", "all") else 1.0
    goal = k * replace_expressions(objective.expr, substitution) + OFFSET * (kind == "offset")
    new.goal = pyo.Objective(expr=goal, sense=objective.sense)
    return result._replace(objective_factor=k)
