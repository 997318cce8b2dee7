"""Random nonconvex designs: the same in any units, with duals that are derivatives."""

import random

import pyomo.environ as pyo
import pytest
from properties.changes_of_units import KINDS, changed

import evominlp

SETTINGS = {"max_evaluations": 20_000, "threads": 1}
TERMS = [
    lambda a, b: a * b,
    lambda a, b: a**2 - b,
    lambda a, b: a / (1 + b),
    lambda a, b: pyo.exp(a / 2) - b,
    lambda a, b: pyo.log(a + b),
    lambda a, b: a**0.6 + 2 * b,
    lambda a, b: 2 * a - b,
]


def random_design(seed):
    """Every variable has a cost of its own, so two designs are never equally good."""
    rng, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(5), bounds=(0.2, 4))
    model.units = pyo.Var(bounds=(0, 3), domain=pyo.Integers)
    variables = list(model.x.values())
    for x in variables:
        x.value = rng.uniform(0.5, 3)
    model.units.value = rng.randint(0, 3)
    model.limit = pyo.Param(range(4), mutable=True, initialize=0)
    model.rows = pyo.Constraint(range(4))
    for i in model.rows.index_set():
        a, b, c = rng.sample(variables, 3)
        body = (
            rng.choice(TERMS)(a, b) + rng.uniform(-1, 1) * c + rng.choice([0, 0.37]) * model.units
        )
        model.limit[i] = pyo.value(body)
        model.rows[i] = body == model.limit[i] if i < 2 else body <= model.limit[i]
    squares = sum(rng.uniform(0.5, 2) * (x - rng.uniform(0, 4)) ** 2 for x in variables)
    cost = squares + rng.uniform(-1, 1) * model.units + rng.choice(TERMS)(*variables[:2])
    sense = rng.choice([pyo.minimize, pyo.maximize])
    model.cost = pyo.Objective(expr=int(sense) * cost, sense=sense)
    if rng.random() < 0.5:
        for x in variables:
            x.value = None
    return model


def fault_of_units(seed):
    kind, model = KINDS[seed % len(KINDS)], random_design(seed)
    other = changed(model, kind, seed)
    plain, result = (evominlp.solve(each, **SETTINGS) for each in (model, other.model))
    if not plain.status == result.status == "locally_optimal":
        return f"{kind}: {plain.status} became {result.status}"
    if other.design() != pytest.approx(plain.variables, rel=1e-5):
        return f"{kind}: the design changed"
    if other.duals(result) != pytest.approx(plain.duals, rel=1e-4, abs=1e-6):
        return f"{kind}: the duals changed"
    return None


def fault_of_duals(seed):
    model, step = random_design(seed), 1e-6
    result, row = evominlp.solve(model, **SETTINGS), seed % len(model.rows)
    slopes, limit = [], model.limit[row].value
    for change in step, -step:
        model.limit[row] = limit + change
        moved = evominlp.solve(model.clone(), method="local")
        rise = moved.objective - result.objective if moved.feasible else int(model.cost.sense) * 1e9
        slopes.append(rise / change)
    # At a degenerate vertex the two sides differ, and any dual between them is right.
    dual, margin = result.duals[f"rows[{row}]"], 1e-4 * max(abs(min(slopes, key=abs)), 0.1)
    return None if min(slopes) - margin <= dual <= max(slopes) + margin else f"{dual}, {slopes}"
