"""Presolve must keep every feasible point, and carry points back unchanged in meaning."""

import logging
import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from evominlp.metaheur._core.points import Scorer
from evominlp.translate._presolve.chain import Presolved
from evominlp.translate._reading.formulation import formulate
from evominlp.translate._symbolic.lowering import lower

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
]


def planted_model(seed):
    """Random rows, made to hold at the point that the variables are left at."""
    rng, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(9))
    for x in model.x.values():
        whole = rng.random() < 0.3
        value = rng.randint(-2, 3) if whole or rng.random() < 0.2 else rng.uniform(-2, 3)
        x.domain = pyo.Integers if whole else pyo.Reals
        x.set_value(value)
        x.setlb(rng.choice([None, value, value - 1, value - 5]))
        x.setub(rng.choice([None, value, value + 1, value + 5]))
    model.rows = pyo.ConstraintList()
    while len(model.rows) < 7:
        a, b, c = rng.sample(list(model.x.values()), 3)
        body = rng.choice([rng.choice(SHAPES)(a, b) + rng.choice([0, 1, -2]) * c, 1.5 * a - b])
        value = pyo.value(body, exception=False) if _is_defined(body) else None
        if value is not None:
            low, high = rng.choice([(value, value), (None, value), (value - 1, None)])
            model.rows.add(body == value if low == high else (low, body, high))
    model.cost = pyo.Objective(expr=sum(rng.random() * x + 0.1 * x**2 for x in model.x.values()))
    return model


def _is_defined(body):
    try:
        return math.isfinite(pyo.value(body))
    except (ArithmeticError, TypeError, ValueError):
        return False


def presolved(model):
    formulation = formulate(model)
    return formulation, Presolved(formulation.symbolic)


@pytest.mark.parametrize("batch", range(10))
def test_a_feasible_point_survives_with_its_objective(batch, caplog):
    caplog.set_level(logging.CRITICAL, logger="pyomo")
    for seed in range(30 * batch, 30 * batch + 30):
        model = planted_model(seed)
        formulation, reduced = presolved(model)
        problem, x = lower(reduced.model), reduced.reduce(formulation.start)
        # A root magnifies the rounding error of a bound at zero.
        assert (problem.space.lower <= x + 1e-6).all(), seed
        assert (x <= problem.space.upper + 1e-6).all(), seed
        scores = Scorer(problem)(x[None])
        assert scores.violation[0] <= 1e-6, seed
        assert scores.objective[0] == pytest.approx(pyo.value(model.cost), abs=1e-6), seed
        assert_allclose(reduced.restore(x), formulation.start, atol=1e-6, err_msg=str(seed))


def test_bounds_pass_through_nonlinear_rows_and_round_for_integers():
    model = pyo.ConcreteModel()
    model.x, model.y, model.n = pyo.Var(), pyo.Var(), pyo.Var(domain=pyo.Integers)
    model.disc = pyo.Constraint(expr=model.x**2 + model.n**2 <= 6.25)
    model.growth = pyo.Constraint(expr=pyo.log(model.y) <= model.x)
    formulation, reduced = presolved(model)
    names = reduced.reduce(np.array([variable.name for variable in formulation.variables]))
    found = dict(
        zip(names, zip(reduced.model.lower, reduced.model.upper, strict=True), strict=True)
    )
    assert_allclose([found["x"], found["n"]], [(-2.5, 2.5), (-2, 2)])
    assert_allclose(found["y"], (0, math.exp(2.5)))
    assert model.x.bounds == (None, None)


def test_fixed_aliased_and_defined_variables_and_idle_rows_go():
    model = pyo.ConcreteModel()
    model.flow, model.copy = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(1, 7))
    model.feed, model.cost = pyo.Var(), pyo.Var()
    model.given = pyo.Constraint(expr=2 * model.feed == 6)
    model.same = pyo.Constraint(expr=model.copy == 2 * model.flow + 1)
    model.idle = pyo.Constraint(expr=model.flow + model.feed <= 100)
    model.price = pyo.Constraint(expr=model.cost == model.feed * pyo.exp(model.copy) - model.flow)
    model.objective = pyo.Objective(expr=model.cost)
    formulation, reduced = presolved(model)
    assert (len(reduced.model.variables), reduced.model.rows) == (1, [])
    for variable, value in formulation.assignments(reduced.restore(reduced.model.upper)):
        variable.set_value(value)
    assert_allclose(
        [model.feed(), model.flow(), model.copy(), model.cost()], [3, 3, 7, 3 * math.exp(7) - 3]
    )


def test_terms_that_cancel_to_rounding_noise_fix_nothing():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 10))
    model.first = pyo.Constraint(expr=model.x[1] == 0.1 * model.x[0])
    model.second = pyo.Constraint(expr=model.x[2] == 0.2 * model.x[0])
    model.balance = pyo.Constraint(expr=model.x[1] + model.x[2] == 0.3 * model.x[0])
    _, reduced = presolved(model)
    assert_allclose(reduced.restore(reduced.model.upper).max(), 10)
