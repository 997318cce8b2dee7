"""Presolve keeps a point that a random model was built around."""

import math
import random

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from evominlp._solving.preparing import prepare
from evominlp.metaheur._core.points import Scorer
from evominlp.translate import formulate

SHAPES = [
    lambda a, b: a * b,
    lambda a, b: a / b,
    lambda a, b: a * a - b,
    lambda a, b: 2 * a - 3 * b,
    lambda a, b: a**2 + b**3,
    lambda a, b: a**-2 + b**-1,
    lambda a, b: a**0.6 - b,
    lambda a, b: pyo.exp(a / 3) + b,
    lambda a, b: pyo.log(a) + pyo.sqrt(b),
    lambda a, b: pyo.log10(a / b),
    lambda a, b: abs(a) + pyo.sin(b),
    lambda a, b: MaxExpression((a, b)) + pyo.floor(a),
    lambda a, b: MinExpression((a, b)) * a,
    lambda a, b: (a + 4) ** b,
    lambda a, b: pyo.Expr_if(a <= b, a, 2 * b),
    # These split a range in two, and the point is where one part ends.
    lambda a, b: (a - 0.3) ** 2,
    lambda a, b: (a + 0.7) ** 4,
    lambda a, b: abs(a - 0.1),
    lambda a, b: (a - b) ** 2,
    lambda a, b: 1 / (a - 0.45),
    lambda a, b: (a - 0.2) * (b + 0.6),
    lambda a, b: pyo.sqrt(a - a.value),
]


def planted_model(seed):
    """Random rows, made to hold at the point that the variables are left at."""
    rng, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(rng.choice([3, 9])))
    for x in model.x.values():
        whole = rng.random() < 0.3
        digits = 0 if whole else rng.choice([0, 1, 1, 15])
        x.domain = pyo.Integers if whole else pyo.Reals
        x.set_value(value := round(rng.uniform(-2, 3), digits))
        x.setlb(rng.choice([None, value, value - 1, value - 5]))
        x.setub(rng.choice([None, value, value + 1, value + 5]))
    model.rows, count = pyo.ConstraintList(), rng.randint(1, len(model.x))
    while len(model.rows) < count:
        a, b, c = rng.sample(list(model.x.values()), 3)
        body = rng.choice([rng.choice(SHAPES)(a, b)] * 2 + [1.5 * a - b])
        body += rng.choice([0, 0, 1, -2]) * c
        if (value := _value(body)) is not None:
            sides = [(value, value), (None, value), (value, None), (value - 1, None)]
            low, high = rng.choice(sides)
            model.rows.add(body == value if low == high else (low, body, high))
    model.cost = pyo.Objective(expr=sum(rng.random() * x + 0.1 * x**2 for x in model.x.values()))
    return model


def _value(body):
    try:
        with LoggingIntercept():
            value = pyo.value(body)
        return value if abs(value) < 1e6 and math.isfinite(value) else None
    except (ArithmeticError, TypeError, ValueError):
        return None


def fault(seed):
    model = planted_model(seed)
    prepared = prepare(formulate(model))
    space = prepared.problem.space
    x = np.clip(prepared.start, space.lower, space.upper)
    # A root magnifies the rounding error of a bound at zero.
    if not np.allclose(prepared.presolved.restore(x), prepared.formulation.start, 0, 1e-6):
        return "it is outside the new bounds"
    scores = Scorer(prepared.problem)(x[None])
    if not scores.violation[0] <= 1e-6:
        return f"it misses a row by {scores.violation[0]:g}"
    if not abs(prepared.to_user(scores.objective[0]) - pyo.value(model.cost)) <= 1e-6:
        return "its objective has changed"
    return None
